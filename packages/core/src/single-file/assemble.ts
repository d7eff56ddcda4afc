import { ModweaveError } from '../base/errors.js'
import { memo } from '../base/memo.js'
import { isFile, readBytes } from '../files/disk.js'
import { relative, resolve, slash } from '../files/paths.js'
import { scan } from '../files/scan.js'
import { Assets, formatSize } from './embed/assets.js'
import { buildEntry, type Built, type Chunk, type NestedBuilder } from './embed/built.js'
import { embedCss, readCss } from './embed/css.js'
import { ScriptEmbedder, shareRepeated, type Embedding } from './embed/script.js'
import { Site } from './embed/site.js'
import { mapAfter, mapComment, splitMapComment } from './embed/source-map.js'
import { BUILT_URL, builtUrl, fileNameIn, splitUrl } from './marks.js'
import { missingFile, notEmbeddable } from './problems.js'
import { STYLESHEET } from './syntax.js'

/** What tools write about a build. The output does not need it. */
const REPORT = /\.map$|\.d\.[cm]?ts$|(?:^|\/)\.vite\/|(?:LEGAL|LICENSE)\.txt$/

/** What assembling needs from a bundler. */
export interface Assembly extends NestedBuilder {
  root: string
  publicFolder?: string | undefined
  /** The page that the `html` option names. */
  html: string | undefined
  isForNode: boolean | undefined
  /** The names of emitted files that describe the build, beyond the usual ones. */
  reports?: readonly string[]
  warn(warning: ModweaveError): void
}

export interface Assembled {
  /** Everything to write, by file name. */
  files: Map<string, string | Uint8Array>
  /** The new source map of each script among them. */
  maps: Map<string, string>
  /** One line for each single file. */
  sizes: string[]
  /** The files on disk that went into them, and that the bundler does not know. */
  sources: string[]
  /** The ids or paths of all that went into them. */
  inputs: string[]
}

/** Makes one file of each entry. */
export function assemble(builds: readonly Built[], assembly: Assembly): Promise<Assembled> {
  return new Assembler(assembly).assemble(builds)
}

class Assembler {
  readonly #assembly: Assembly
  readonly #site: Site
  readonly #scripts = new Map<string, Promise<Chunk>>()
  readonly #assets: Assets[] = []
  /** The stylesheets that nothing names. Several entries may share one. */
  readonly #loose = new Set<string>()
  readonly #inputs = new Set<string>()
  readonly #result: Pick<Assembled, 'files' | 'maps' | 'sizes'> = {
    files: new Map(),
    maps: new Map(),
    sizes: [],
  }

  constructor(assembly: Assembly) {
    this.#assembly = assembly
    this.#site = new Site(assembly.root, assembly.publicFolder)
  }

  async assemble(builds: readonly Built[]): Promise<Assembled> {
    const { root, html } = this.#assembly
    const site = this.#site
    for (const built of builds) this.#register(built)

    const inPages = new Set<Built>()
    if (html !== undefined) {
      const file = resolve(root, html)
      if (!isFile(file)) throw missingFile(html)
      site.used.add(file)
      await this.#addPage(file, file.split('/').at(-1)!, readBytes(file), builds, inPages)
    }
    for (const built of builds) {
      for (const [fileName, { bytes, source, isPage }] of built.emitted) {
        if (!isPage) continue
        site.used.add(fileName)
        await this.#addPage(
          source ?? resolve(root, fileName),
          fileName,
          Buffer.from(bytes),
          builds,
          inPages.add(built),
          true,
        )
      }
    }
    for (const built of builds) if (!inPages.has(built)) await this.#addScript(built)

    this.#checkLeftovers(builds)
    const sources = [...site.used].filter((each) => !site.emitted.has(each))
    const inputs = [...this.#inputs, ...sources, ...this.#assets.flatMap(({ names }) => names)]
    return { ...this.#result, sources, inputs }
  }

  #register(built: Built): Built {
    for (const id of built.chunk?.graph.modules.keys() ?? [])
      if (STYLESHEET.test(id)) this.#site.stylesheets.add(id)
    for (const id of built.inputs) this.#inputs.add(id)
    for (const [fileName, emitted] of built.emitted) {
      this.#site.emitted.set(fileName, emitted)
      if (emitted.source) this.#inputs.add(emitted.source)
    }
    return built
  }

  #embeddingFor(page: string | undefined): Embedding {
    const { isForNode } = this.#assembly
    const warn = (warning: ModweaveError): void => this.#assembly.warn(warning)
    const assets = new Assets(warn)
    this.#assets.push(assets)
    return {
      site: this.#site,
      assets,
      page,
      isForNode: page === undefined && isForNode,
      loads: { styles: [], sources: [] },
      bundleScript: (entry) =>
        memo(
          this.#scripts,
          entry,
          async () =>
            this.#register(await buildEntry({ entry, isScript: true }, this.#assembly)).chunk!,
        ),
      warn,
    }
  }

  /** The stylesheets that were emitted with a script, and that nothing names. */
  #looseStyles({ emitted }: Built, embedding: Embedding): string[] {
    return [...emitted.keys()]
      .filter((fileName) => fileName.endsWith('.css'))
      .filter((fileName) => this.#loose.has(fileName) || !this.#site.used.has(fileName))
      .map((fileName) => {
        this.#loose.add(fileName)
        const source = this.#site.get(builtUrl(fileName), this.#site.root)
        return embedCss(readCss(source), source.name, embedding)
      })
  }

  async #addScript(built: Built): Promise<void> {
    const embedding = this.#embeddingFor(undefined)
    const { chunk } = built
    if (!chunk) {
      // The entry is a stylesheet.
      const [fileName] = [...built.emitted.keys()].filter((each) => each.endsWith('.css'))
      if (fileName !== undefined)
        this.#add(fileName, embedding.assets.fill(this.#looseStyles(built, embedding).join('\n')))
      return
    }
    const { code, url } = splitMapComment(chunk.code)
    const { edits, definitions } = await new ScriptEmbedder(embedding).embed(
      { ...chunk, code },
      () => this.#looseStyles(built, embedding),
    )
    const { declarations, finish } = shareRepeated(
      embedding.assets,
      embedding.assets.repeatedIn([definitions]),
    )
    const map = mapAfter(edits, chunk.map)
    const isUntouched = !edits.hasChanged() && definitions === '' && !chunk.code.includes(BUILT_URL)
    const tail = definitions && `\n;${declarations}${finish(definitions)}\n`
    this.#add(
      chunk.fileName,
      isUntouched ? chunk.code : edits.toString() + tail + mapComment(url, map),
    )
    if (map === undefined) return
    this.#result.maps.set(chunk.fileName, map)
    if (built.emitted.has(`${chunk.fileName}.map`))
      this.#result.files.set(`${chunk.fileName}.map`, map)
  }

  /** @param isDecoded The bundler has read the page, so it is UTF-8 whatever it declares. */
  async #addPage(
    file: string,
    fileName: string,
    bytes: Buffer,
    builds: readonly Built[],
    inPages: Set<Built>,
    isDecoded = false,
  ): Promise<void> {
    const [{ embedPage }, { decodePage }] = await Promise.all([
      import('./page/page.js'),
      import('./page/document.js'),
    ])
    const embedding = this.#embeddingFor(file)
    const used: Built[] = []
    const chunkFor = (url: string): Chunk | undefined => {
      const [path] = splitUrl(url)
      const name = path.startsWith(BUILT_URL) ? fileNameIn(path) : path.replace(/^\.?\//, '')
      const source = path.startsWith('/')
        ? resolve(this.#site.root, `.${path}`)
        : resolve(file, '..', path)
      const built =
        builds.find(
          ({ chunk }) => chunk && slash(chunk.graph.entry).replace(/\?.*/, '') === source,
        ) ??
        builds.find(
          ({ chunk }) =>
            chunk &&
            (chunk.fileName === name || (!isFile(source) && name.endsWith(`/${chunk.fileName}`))),
        )
      if (built) used.push(built)
      return built?.chunk
    }
    const text = isDecoded ? bytes.toString() : decodePage(bytes, file)
    const extraStyles = (): string[] => [
      ...new Set(used.flatMap((built) => this.#looseStyles(built, embedding))),
    ]
    const { html, maps } = await embedPage(
      { file, fileName, text, chunkFor, extraStyles },
      embedding,
    )
    for (const built of used) inPages.add(built)
    this.#add(fileName, html)
    for (const [name, map] of maps) this.#result.files.set(name, map)
  }

  #add(fileName: string, content: string): void {
    this.#result.files.set(fileName, content)
    this.#result.sizes.push(`${fileName}  ${formatSize(Buffer.byteLength(content))}`)
  }

  #checkLeftovers(builds: readonly Built[]): void {
    const { files } = this.#result
    const site = this.#site
    const ownMaps = new Set(builds.map(({ chunk }) => `${chunk?.fileName}.map`))
    for (const [fileName, { bytes, source }] of builds.flatMap(({ emitted }) => [...emitted])) {
      // An asset of a source file that nothing names any more has been shaken out with its importer.
      if (
        site.used.has(fileName) ||
        ownMaps.has(fileName) ||
        source !== undefined ||
        fileName.endsWith('.css.map')
      )
        continue
      if (REPORT.test(fileName) || this.#assembly.reports?.includes(fileName))
        files.set(fileName, bytes)
      else
        throw notEmbeddable(
          fileName,
          'a plugin emitted it, and nothing in the output names it',
          'Turn that plugin off for this build, or have it inline the file.',
        )
    }

    if (![...files.keys()].some((fileName) => fileName.endsWith('.html'))) return
    const unused: string[] = []
    scan(site.publicFolder, undefined, (entries) => {
      const own = entries.filter(
        ({ name, path, isFolder }) => !isFolder && !name.startsWith('.') && !site.used.has(path),
      )
      unused.push(...own.map(({ path }) => relative(site.publicFolder, path)))
      return entries.filter(({ isFolder }) => isFolder).map((entry) => [entry, undefined])
    })
    if (unused.length === 0) return
    const more = unused.length > 10 ? ` and ${unused.length - 10} more` : ''
    this.#assembly.warn(
      new ModweaveError('PUBLIC_FILE_UNUSED', {
        reason: `These public files are left out, because no page or script names them in full: ${unused.sort().slice(0, 10).join(', ')}${more}.`,
        hint: 'If a script computes their paths, import them instead, as with import.meta.glob.',
        value: unused,
      }),
    )
  }
}
