import { posix } from 'node:path'
import { placeIn, type ModweaveError, type Place } from '../../base/errors.js'
import { isFile, readBytes } from '../../files/disk.js'
import { isScript } from '../../files/languages.js'
import { contains, dirname, relative, resolve } from '../../files/paths.js'
import { isInstalled } from '../../resolve/packages.js'
import { entryFileOf } from '../lazy/graph.js'
import { BUILT_URL, fileNameIn, isTemplate, splitUrl } from '../marks.js'
import { missingFile, notEmbeddable, OR_LEAVE } from '../problems.js'
import type { Report } from '../report.js'
import { TABLE } from '../syntax.js'
import type { Source } from './assets.js'
import type { Chunk, Emitted } from './built.js'
import { filesBelow } from './contents.js'
import { Searches } from './searches.js'

export interface Located extends Source {
  fragment: string
  /** Set for a public or an emitted file: its path in the output of an ordinary build. */
  sitePath?: string | undefined
}

export interface SiteSettings {
  root: string
  publicFolder?: string | undefined
  /** The URL that the output is served from. */
  base?: string | undefined
  outputFolder?: string | undefined
}

/** The files that a URL can name: the emitted ones, those in `public/`, and those below the root. */
export class Site {
  readonly root: string
  readonly publicFolder: string
  readonly base: string
  readonly report: Report
  readonly emitted = new Map<string, Emitted>()
  /** The stylesheets that scripts import. */
  readonly stylesheets = new Set<string>()
  /** The emitted files and the files on disk that have gone inside. */
  readonly used = new Set<string>()
  /** What stays outside and is to be written beside the output, by its name there. */
  readonly beside = new Map<string, Source>()
  readonly searches = new Searches(
    (path) =>
      (this.#ownsOutputFolder && contains(this.#outputFolder, path)) || this.staysOutside(path),
  )
  readonly #outputFolder: string
  readonly #outputs = new Set<string>()
  /** No entry lies there, so a watch mode overlooks it: a name with a new hash would start another build. */
  #ownsOutputFolder: boolean
  #publicFiles: string[] | undefined

  constructor(
    { root, publicFolder = resolve(root, 'public'), base = '/', outputFolder = root }: SiteSettings,
    report: Report,
  ) {
    this.root = root
    this.publicFolder = publicFolder
    this.base = base
    this.#outputFolder = outputFolder
    this.#ownsOutputFolder = outputFolder !== root
    this.report = report
  }

  /** Their paths from the public folder, without hidden ones. */
  get publicFiles(): string[] {
    return (this.#publicFiles ??= filesBelow(this.publicFolder).map((path) =>
      relative(this.publicFolder, path),
    ))
  }

  /** Takes note of a script that the build writes, so that none goes into its own successor. */
  addOutput({ fileName, graph }: Chunk): void {
    const file = resolve(this.#outputFolder, fileName)
    this.#outputs.add(file).add(`${file}.map`)
    this.#ownsOutputFolder &&= !contains(this.#outputFolder, entryFileOf(graph) ?? this.root)
  }

  /** Whether the `outside` option names a path, or the path is a single file of this build or of another. */
  staysOutside(path: string): boolean {
    if (this.report.isLeftOutside(undefined, path) || this.#outputs.has(path)) return true
    const script = path.replace(/\.map$/, '')
    const mayBeOutput =
      contains(this.#outputFolder, path) && isScript(script) && !isInstalled(script, this.root)
    return mayBeOutput && isFile(script) && readBytes(script).includes(TABLE)
  }

  /** @param from The file that the URL stands in. */
  find(url: string, from: string): Located | undefined {
    const [path, fragment] = splitUrl(url)
    const isBuilt = path.startsWith(BUILT_URL)
    const beside = resolve(dirname(from), path)
    const home = contains(this.publicFolder, from) ? this.publicFolder : this.root
    const fromBase = path.startsWith(this.base) ? path.slice(this.base.length - 1) : path
    const sitePath = posix.normalize(
      isBuilt ? fileNameIn(path) : path.startsWith('/') ? `.${fromBase}` : relative(home, beside),
    )

    const emitted = this.emitted.get(sitePath)
    if (emitted) {
      const name = emitted.source ?? resolve(this.root, sitePath)
      return { name, bytes: emitted.bytes, fragment, sitePath }
    }
    const served = [resolve(this.publicFolder, sitePath), resolve(this.root, sitePath)]
    const name = (isBuilt || path.startsWith('/') ? served : [beside, ...served]).find(isFile)
    if (name === undefined) return this.#findBesideOrigins(url, from)
    const isPublic = contains(this.publicFolder, name)
    return { name, fragment, sitePath: isPublic ? relative(this.publicFolder, name) : undefined }
  }

  /** The file for a URL, where that is to go inside. Otherwise it is left, or reported. */
  take(url: string, from: string, place?: Place): Located | undefined {
    if (isTemplate(url)) return undefined
    const found = this.find(url, from)
    if (this.#isLeftOutside(url, found)) {
      this.leave(url, from)
      return undefined
    }
    if (found) return this.use(found)
    const written = this.#asWritten(url)
    const at = place ?? placeOfText(written, from)
    this.report.add(
      url.startsWith(BUILT_URL) && written.startsWith('/') && /\.[cm]?js$/.test(written)
        ? notEmbeddable(
            written,
            'it belongs to another output of this build',
            `Keep it beside the page, ${OR_LEAVE}`,
            at,
          )
        : missingFile(written, at),
    )
    return undefined
  }

  use(found: Located): Located {
    this.used.add(found.bytes ? found.sitePath! : found.name)
    return found
  }

  /** Keeps a URL's file outside. The problem is reported unless the `outside` option names that. */
  leave(url: string, from: string, problem?: (written: string) => ModweaveError): void {
    const found = this.find(url, from)
    if (found?.sitePath !== undefined) this.beside.set(found.sitePath, found)
    if (problem && !this.#isLeftOutside(url, found)) this.report.add(problem(this.#asWritten(url)))
  }

  /** What to write in an output file for a URL that stays outside. */
  urlOutside(url: string, fileName: string): string {
    if (!url.startsWith(BUILT_URL)) return url
    const [path, fragment] = splitUrl(url)
    const name = fileNameIn(path)
    const isServed = isFile(resolve(this.publicFolder, name)) && !this.base.startsWith('.')
    const start = isServed ? this.base : '../'.repeat(fileName.split('/').length - 1) || './'
    return start + name.split('/').map(encodeURIComponent).join('/') + fragment
  }

  #asWritten(url: string): string {
    return url.startsWith(BUILT_URL) ? `/${fileNameIn(splitUrl(url)[0])}` : url
  }

  #isLeftOutside(url: string, found: Located | undefined): boolean {
    return this.report.isLeftOutside(this.#asWritten(url), found?.name)
  }

  /** A plugin that joins stylesheets may leave their relative URLs, so each original's folder is tried. Two matches count as none. */
  #findBesideOrigins(url: string, from: string): Located | undefined {
    const [path, fragment] = splitUrl(url)
    const origins = from.endsWith('.css') && !isFile(from) ? [...this.stylesheets] : []
    const [name, other] = new Set(
      origins.map((origin) => resolve(dirname(origin), path)).filter(isFile),
    )
    return name === undefined || other !== undefined ? undefined : { name, fragment }
  }
}

/** Finds a reference in its source file, since positions in compiled code would mislead. */
export function placeOfText(text: string, file: string): Place {
  const source = isFile(file) ? readBytes(file).toString() : ''
  const at = source.indexOf(text)
  return at === -1 ? { file } : placeIn(file, source, at)
}

export function bytesOf({ name, bytes }: Source): Buffer {
  return bytes ? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length) : readBytes(name)
}
