import { ModweaveError } from '../base/errors.js'
import { memo } from '../base/memo.js'
import { show } from '../base/settings.js'
import { isFile, readBytes } from '../files/disk.js'
import { isAbsolute, relative, resolve, slash } from '../files/paths.js'
import { isInstalled } from '../resolve/packages.js'
import { Resolver } from '../resolve/resolver.js'
import type { SingleFileOptions } from './api.js'
import { filesBeside } from './beside.js'
import { Assets, formatSize } from './embed/assets.js'
import { buildEntry, type Built, type Chunk, type NestedBuilder } from './embed/built.js'
import { embedCss, readCss } from './embed/css.js'
import { shareRepeated } from './embed/definitions.js'
import type { Embedding } from './embed/embedding.js'
import { ScriptEmbedder } from './embed/script.js'
import type { Searches } from './embed/searches.js'
import { Site, type SiteSettings } from './embed/site.js'
import { mapAfter, mapComment, splitMapComment } from './embed/source-map.js'
import { packageNamesIn, searchedFolders, wantedFiles } from './embed/wanted.js'
import { externalFiles } from './lazy/graph.js'
import { BUILT_URL, builtUrl, fileNameIn, splitUrl } from './marks.js'
import { notEmbeddable, OR_LEAVE } from './problems.js'
import { Report } from './report.js'
import { STYLESHEET } from './syntax.js'

/** What assembling needs from a bundler. */
export interface Assembly extends NestedBuilder, SiteSettings {
  options: SingleFileOptions
  isForNode: boolean | undefined
  warn(warning: ModweaveError): void
}

export interface Assembled {
  /** Everything to write, by file name. */
  files: Map<string, string | Uint8Array>
  /** The new source map of each script among them. */
  maps: Map<string, string>
  /** One line for each single file. A plain one says no more than its size. */
  sizes: { line: string; isPlain: boolean }[]
  /** The files on disk that went into them, and that the bundler does not know. */
  sources: string[]
  searches: Searches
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
  readonly #resolver = new Resolver()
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
    this.#site = new Site(assembly, new Report(assembly.root, assembly.options))
  }

  async assemble(builds: readonly Built[]): Promise<Assembled> {
    const { root, options } = this.#assembly
    const { html } = options
    const site = this.#site
    for (const built of builds) this.#register(built)
    for (const { chunk } of builds) if (chunk) site.addOutput(chunk)
    site.searches.add(searchedFolders(options, root), () =>
      wantedFiles(options, root, packageNamesIn(options, root)),
    )

    const inPages = new Set<Built>()
    if (html !== undefined) {
      const file = resolve(root, html)
      if (!isFile(file)) {
        const reason = `The page ${show(html)} does not exist.`
        throw new ModweaveError('FILE_NOT_FOUND', {
          reason,
          hint: 'Give its path from the root.',
          value: html,
        })
      }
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

    const { files } = this.#result
    for (const [name, content] of filesBeside(builds, site, files)) files.set(name, content)
    const report = site.report.summary()
    if (report && options.strict) throw report
    if (report) this.#assembly.warn(report)

    const sources = [...site.used].filter((each) => !site.emitted.has(each))
    const inputs = [...this.#inputs, ...sources, ...this.#assets.flatMap(({ names }) => names)]
    return { ...this.#result, sources, searches: site.searches, inputs }
  }

  #register(built: Built): Built {
    for (const id of built.chunk?.graph.modules.keys() ?? [])
      if (STYLESHEET.test(id)) this.#site.stylesheets.add(id)
    for (const [id, file] of built.chunk ? externalFiles(built.chunk.graph) : []) {
      const { root, report } = this.#site
      const path = isAbsolute(id) ? relative(root, slash(id)) : id
      // Rolldown makes an external of an absent file that is required in a `try`.
      const isAbsent =
        isInstalled(slash(file), root) && !this.#resolver.fileFor(id, slash(file), 'require')
      if (!isAbsent && !report.isLeftOutside(path))
        report.add(
          notEmbeddable(
            path,
            'it is marked as external',
            `Take it off the list of externals, ${OR_LEAVE}`,
            { file },
          ),
        )
    }
    for (const id of built.inputs) this.#inputs.add(id)
    for (const [fileName, emitted] of built.emitted) {
      this.#site.emitted.set(fileName, emitted)
      if (emitted.source) this.#inputs.add(emitted.source)
    }
    return built
  }

  #embeddingFor(fileName: string, page?: string): Embedding {
    const { isForNode } = this.#assembly
    // A thread may have the same addon or asset as the program.
    const said = new Set<string>()
    const warn = (warning: ModweaveError): void => {
      if (!said.has(warning.message)) this.#assembly.warn(warning)
      said.add(warning.message)
    }
    const assets = new Assets(this.#site.root, warn)
    this.#assets.push(assets)
    return {
      site: this.#site,
      assets,
      options: this.#assembly.options,
      fileName,
      page,
      texts: [],
      requested: [],
      guessed: [],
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
      .flatMap((fileName) => {
        this.#loose.add(fileName)
        const source = this.#site.take(builtUrl(fileName), this.#site.root)
        return source ? embedCss(readCss(source), source.name, embedding) : []
      })
  }

  async #addScript(built: Built): Promise<void> {
    const { chunk } = built
    // Without a chunk, the entry is a stylesheet.
    const fileName =
      chunk?.fileName ?? [...built.emitted.keys()].find((each) => each.endsWith('.css'))
    if (fileName === undefined) return
    const embedding = this.#embeddingFor(fileName)
    if (!chunk)
      return this.#add(
        fileName,
        embedding.assets.fill(this.#looseStyles(built, embedding).join('\n')),
      )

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
    const tail = definitions && embedding.assets.fill(`\n;${declarations}${finish(definitions)}\n`)
    this.#add(
      chunk.fileName,
      isUntouched ? chunk.code : edits.toString() + tail + mapComment(url, map),
      largestIn(embedding),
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
      import('./page/source.js'),
    ])
    const embedding = this.#embeddingFor(fileName, file)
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
    const { html, maps, unpackedSize } = await embedPage(
      { file, text, chunkFor, extraStyles },
      embedding,
      this.#assembly.options,
    )
    for (const built of used) inPages.add(built)
    this.#add(
      fileName,
      html,
      unpackedSize === undefined ? '' : `${formatSize(unpackedSize)} unpacked`,
    )
    for (const [name, map] of maps) this.#result.files.set(name, map)
  }

  #add(fileName: string, content: string, note = ''): void {
    this.#result.files.set(fileName, content)
    const line = `${fileName}  ${formatSize(Buffer.byteLength(content))}${note && ` (${note})`}`
    this.#result.sizes.push({ line, isPlain: note === '' })
  }
}

function largestIn({ assets, site }: Embedding): string {
  const largest = assets.all.toSorted((a, b) => b.bytes.length - a.bytes.length).slice(0, 3)
  const names = largest.map(
    ({ name, bytes }) =>
      `${isAbsolute(name) ? relative(site.root, name) : name} ${formatSize(bytes.length)}`,
  )
  return names.length > 0 ? `largest inside: ${names.join(', ')}` : ''
}
