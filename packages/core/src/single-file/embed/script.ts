import { MagicString } from 'magic-string'
import { ModweaveError, type Place } from '../../base/errors.js'
import { show } from '../../base/settings.js'
import { relative, resolve, slash, splitQuery } from '../../files/paths.js'
import { quote } from '../../syntax/codegen.js'
import type { SingleFileOptions } from '../api.js'
import { shareErrorsInCycles } from '../lazy/cycle-errors.js'
import { eagerModules } from '../lazy/graph.js'
import { builtUrl, splitUrl, type Mark, type ScriptRole } from '../marks.js'
import { tiedToPlatform } from '../node/addons.js'
import { NodeFiles } from '../node/files.js'
import { select } from '../node/select.js'
import { STARTED } from '../order/transform.js'
import { needsServer, notEmbeddable, OR_LEAVE, serviceWorker } from '../problems.js'
import { digest, kindOfType, type Asset, type Assets } from './assets.js'
import type { Chunk } from './built.js'
import { addAsset, embedCss, type Embedding as CssEmbedding } from './css.js'
import { findMarks, splicesAt } from './find-marks.js'
import { HELPERS } from './helpers.js'
import { looksLikeNode, nodeAdditions, REAL_REQUIRE } from './node-script.js'
import type { Located } from './site.js'
import { isOnlyForUse } from './sprites.js'
import { asClassicWorker } from './worker.js'

export interface Embedding extends CssEmbedding {
  options: SingleFileOptions
  /** The page that the scripts go into, where they do. */
  page: string | undefined
  /** Nothing where the bundler does not know. */
  isForNode: boolean | undefined
  /** What the scripts load at run time, for a page's content security policy. */
  loads: Loads
  /** In a page: the texts that may name files which scripts ask for at run time. */
  texts: { text: string; file: string }[]
  /** In a page: the URLs that scripts are known to ask for at run time. */
  requested: string[]
  /** In a page: the files that a computed URL can mean. */
  guessed: { name: string; place: Place | undefined }[]
  bundleScript(file: string): Promise<Chunk>
  warn: (warning: ModweaveError) => void
}

export interface Loads {
  styles: string[]
  /** Pairs such as `['worker', 'blob:']`. */
  sources: [kind: string, scheme: string][]
  /** A script has an image that it might also give to `<use>`. */
  hasSymbols?: boolean
}

export interface EmbeddedScript {
  edits: MagicString
  /** Functions to put after the code, where they move none of it. Assets are tokens in their strings. */
  definitions: string
  /** In a page: the styles of the modules that run at the start, in their order. */
  styles: string[]
}

/** Stands where a worker's code is to start with the page's files, if the page turns out to have any. */
export const WORKER_PRELUDE = '/*modweave-prelude*/'

/** Stores each repeated asset in one function. `finish` makes definitions call it. */
export function shareRepeated(
  assets: Assets,
  repeated: ReadonlySet<Asset>,
): { declarations: string; finish: (definitions: string) => string } {
  const nameOf = ({ id }: Asset): string => `__modweave_data_${id}__`
  return {
    declarations: [...repeated]
      .map((asset) => `function ${nameOf(asset)}(){return"${asset.token}"}\n`)
      .join(''),
    finish: (definitions) =>
      assets.fill(definitions, (asset) =>
        repeated.has(asset) ? `"+${nameOf(asset)}()+"` : asset.token,
      ),
  }
}

/** Replaces the marks in one script. */
export class ScriptEmbedder {
  readonly #embedding: Embedding
  /** The workers that lead to this script, itself last. None for the main script. */
  readonly #trail: readonly string[]
  readonly #definitions = new Map<string, string>()
  #format: string | undefined
  /** Set in a script for Node. */
  #files: NodeFiles | undefined
  #usesRequire = false

  constructor(embedding: Embedding, trail: readonly string[] = []) {
    this.#embedding = embedding
    this.#trail = trail
  }

  /** @param extraStyles Stylesheets that a plugin emitted beside the script. */
  async embed(chunk: Chunk, extraStyles: () => string[] = () => []): Promise<EmbeddedScript> {
    const { site, page } = this.#embedding
    const edits = new MagicString(chunk.code)
    const found = findMarks(chunk.code)
    this.#format = chunk.format
    const needsNode = found.some(
      (each) =>
        'mark' in each &&
        (each.mark.kind === 'require' || (each.mark.kind === 'path' && each.mark.form === 'path')),
    )
    const isForNode = this.#embedding.isForNode ?? (needsNode || looksLikeNode(chunk))
    if (isForNode)
      this.#files = new NodeFiles(site, this.#embedding.assets, this.#embedding.options)
    if (this.#trail.length === 0) this.#files?.addWanted()
    for (const [at, { start }] of page === undefined
      ? []
      : [...found, { start: Infinity }].entries())
      this.#embedding.texts.push({
        text: chunk.code.slice(found[at - 1]?.end ?? 0, start),
        file: chunk.graph.entry,
      })
    const movesStyles = page !== undefined && this.#trail.length === 0
    const eager = movesStyles
      ? eagerModules(chunk.graph).map((id) => relative(site.root, slash(id)))
      : []
    const styles = new Map<string, string | undefined>(eager.map((id) => [id, undefined]))

    for (const each of found) {
      if (!('mark' in each)) continue
      const { mark, start, end } = each
      const isMoved = mark.kind === 'style' && styles.has(mark.module)
      if (isMoved) styles.set(mark.module, this.#embedStyle(mark))
      edits.overwrite(start, end, isMoved ? '0' : await this.#expressionFor(mark))
    }
    this.#embedUrls(
      chunk.code,
      found.filter((each) => 'url' in each),
      edits,
    )

    const called = shareErrorsInCycles(edits, chunk, this.#embedding.warn)
      ? HELPERS.cycles.name
      : ''
    awaitEntry(edits, chunk.format)
    const forNode = isForNode
      ? nodeAdditions(edits, chunk, this.#files, this.#usesRequire)
      : undefined
    const addons = this.#files?.addons ?? []
    if (addons.length > 0) this.#embedding.warn(tiedToPlatform(this.#embedding.fileName, addons))
    const prelude =
      (forNode?.prelude ?? '') +
      extraStyles()
        .map((css) => `${this.#applyStyle(css)};`)
        .join('')
    if (prelude !== '')
      edits.appendLeft(/^(?:#!.*\n)?(?:\s*(["'])use \w+\1;)*/.exec(chunk.code)![0].length, prelude)
    return {
      edits,
      definitions: this.definitionsFor(chunk.code, called) + (forNode?.definitions ?? ''),
      styles: [...styles.values()].filter((css) => css !== undefined),
    }
  }

  /** The definitions so far, and the helpers that they and the code call. */
  definitionsFor(...code: string[]): string {
    let text = [...this.#definitions.values()].join('\n')
    for (const helper of Object.values(HELPERS)) {
      if ([...code, text].some((each) => each.includes(helper.name))) text += `\n${helper.code}`
    }
    return text
  }

  /** An expression for the URL of a file. */
  urlOf(source: Located, place: Place | undefined, use?: 'fetch' | 'sprite'): string {
    const { loads } = this.#embedding
    const { token, type, bytes } = addAsset(source, place, this.#embedding)
    const fragment = source.fragment === '' ? '' : `+${quote(source.fragment)}`
    // `<use>` refuses a `data:` URL, and some hosts allow no other for an image.
    const svg = type === 'image/svg+xml' && use !== 'fetch' ? bytes.toString() : ''
    const isSprite = use === 'sprite' || isOnlyForUse(svg, source.fragment)
    loads.hasSymbols ||=
      !isSprite && (svg.includes('<symbol') || (svg !== '' && source.fragment !== ''))
    const kind = use === 'fetch' ? 'connect' : kindOfType(type)
    loads.sources.push([kind, isSprite ? 'blob:' : 'data:'])
    const url = isSprite
      ? this.#define(`${HELPERS.blob.name}(${HELPERS.bytes.name}("${token}"),"${type}")`, true)
      : this.#define(`"${token}"`)
    return fragment ? `(${url}${fragment})` : url
  }

  /** A URL that is a whole string is simply swapped. One that a minifier has joined with other text needs the code parsed. */
  #embedUrls(
    code: string,
    urls: { url: string; start: number; end: number }[],
    edits: MagicString,
  ): void {
    const isPlain = ({ start, end }: (typeof urls)[number]): boolean =>
      /^[ =(,:](["'`])\1[;,)}\n]$/.test(code.slice(start - 2, start) + code.slice(end, end + 2)) &&
      // In CSS or markup within a string, the quotes are not JavaScript's.
      !/url\(.$/.test(code.slice(start - 5, start))
    const hard = urls.filter((each) => !isPlain(each))
    const splices =
      hard.length > 0
        ? splicesAt(
            code,
            hard.map(({ start }) => start),
          )
        : undefined
    for (const { url, start, end } of urls) {
      const splice = splices?.get(start)
      const expression = this.#builtUrl(url, undefined)
      if (!splice) {
        edits.overwrite(start - 1, end + 1, ` ${expression}`)
        continue
      }
      edits.overwrite(start, end, splice.before + expression + splice.after)
      if (splice.string)
        edits.prependRight(splice.string.start, '(').appendLeft(splice.string.end, ')')
    }
  }

  #builtUrl(url: string, place: Place | undefined): string {
    const { site, fileName } = this.#embedding
    const source = site.take(url, site.root, place)
    return source ? this.urlOf(source, place) : this.#fromOutput(site.urlOutside(url, fileName))
  }

  /** A file of the project that the `outside` option names is written beside the output. */
  #leftOutside(file: string, fragment = ''): string | undefined {
    const { site, fileName } = this.#embedding
    if (!site.report.isLeftOutside(undefined, file)) return undefined
    const name = relative(site.root, file).replaceAll('../', '')
    site.beside.set(name, { name: file })
    return this.#fromOutput(site.urlOutside(builtUrl(name) + fragment, fileName))
  }

  #fromOutput(url: string): string {
    if (this.#embedding.page !== undefined) return `new URL(${quote(url)},document.baseURI).href`
    return this.#format === 'es' ? `new URL(${quote(url)},import.meta.url).href` : quote(url)
  }

  async #expressionFor(mark: Mark): Promise<string> {
    const { site } = this.#embedding
    const place = mark.place && { ...mark.place, file: resolve(site.root, mark.place.file) }
    switch (mark.kind) {
      case 'file': {
        const source = { name: resolve(site.root, mark.file), fragment: mark.fragment ?? '' }
        if (mark.isJson)
          return this.#define(
            `${HELPERS.readJson.name}("${this.#embedding.assets.add(source, place).token}")`,
            true,
          )
        const isPath =
          mark.mayBePath && this.#files && !site.report.isLeftOutside(undefined, source.name)
        if (isPath) return `(${this.#files!.urlOf(source.name, place)}+${quote(source.fragment)})`
        return (
          this.#leftOutside(source.name, source.fragment) ??
          this.urlOf(source, place, mark.isFetched ? 'fetch' : undefined)
        )
      }
      case 'path':
        return (
          (this.#files
            ? this.#files.pathOf(mark, mark.written, place)
            : this.#urlInPage(mark, place)) ?? '0'
        )
      case 'require':
        return this.#require(mark, place)
      case 'built':
        return this.#builtUrl(builtUrl(mark.fileName), place)
      case 'style':
        return this.#applyStyle(this.#embedStyle(mark))
      case 'script':
        return this.#scriptUrl(resolve(site.root, mark.file), mark.role, place)
      case 'link':
        return (await this.#follow(mark, place)) ?? quote(mark.url)
      case 'problem':
        if (!site.report.isLeftOutside(mark.value, place?.file))
          site.report.add(new ModweaveError(mark.code, { ...mark, place }))
        return '0'
    }
  }

  /** For `new URL('./images/' + name, import.meta.url)`. The page finds its files from `file:///`. */
  #urlInPage(mark: Mark & { kind: 'path' }, place: Place | undefined): string | undefined {
    const { site, page, guessed } = this.#embedding
    const { files } = select(mark, site.root)
    if (page !== undefined && files.length > 0 && !mark.whole.startsWith('..')) {
      guessed.push(...files.map((name) => ({ name, place })))
      const url = quote(`file:///${encodeURI(mark.path)}`)
      return mark.form === 'url' ? `new URL(${url})` : url
    }
    // A URL that is computed in full is seldom one of the module's own.
    if (
      /[^/\0]/.test(mark.whole.slice(mark.module.lastIndexOf('/') + 1)) ||
      mark.written.includes('./')
    ) {
      const hint = `Pick it from import.meta.glob(…, { query: '?url', import: 'default', eager: true }), or add this file to singleFile.outside.`
      if (!site.report.isLeftOutside(undefined, place?.file))
        site.report.add(
          notEmbeddable(mark.written, 'its path is only known at run time', hint, place),
        )
    }
    return undefined
  }

  #require(
    { file, isWhole = false }: Mark & { kind: 'require' },
    place: Place | undefined,
  ): string {
    const { site } = this.#embedding
    if (this.#files) {
      this.#usesRequire = true
      return file === undefined
        ? REAL_REQUIRE
        : this.#files.moduleAt(resolve(site.root, file), isWhole, place)
    }
    if (file !== undefined && !site.report.isLeftOutside(undefined, resolve(site.root, file)))
      site.report.add(
        notEmbeddable(file, 'only Node can load it', `Build for Node, ${OR_LEAVE}`, place),
      )
    return '0'
  }

  /** Nothing where the URL stays as it is written. */
  async #follow(
    { url, use }: Mark & { kind: 'link' },
    place: Place | undefined,
  ): Promise<string | undefined> {
    const { site, page, loads } = this.#embedding
    const from = this.#trail.at(-1) ?? page
    const leave = (problem?: (written: string) => ModweaveError): undefined => {
      site.leave(url, from ?? resolve(site.root, 'index.html'), problem)
    }
    if (use === 'ignored') return leave()
    if (use === 'service-worker') return leave(() => serviceWorker(url, place))
    if (page === undefined && use === 'fetch') return undefined
    if (from === undefined)
      return leave(() =>
        notEmbeddable(
          url,
          'it is found from a page that this build does not know',
          `Write new URL(${show(url)}, import.meta.url), ${OR_LEAVE}`,
          place,
        ),
      )
    if (use === 'fetch' && !/\.\w+$/.test(splitUrl(url)[0]) && !site.find(url, from))
      return leave(() => needsServer(url, place))

    const source = site.take(url, from, place)
    if (!source) return undefined
    if (use === 'importScripts') loads.sources.push(['script', 'data:'])
    if (use === 'fetch' || use === 'importScripts') return this.urlOf(source, place, 'fetch')
    return this.#scriptUrl(source.name, use, place)
  }

  async #scriptUrl(file: string, role: ScriptRole, place: Place | undefined): Promise<string> {
    const { site, page } = this.#embedding
    if (this.#trail.includes(file)) {
      const path = relative(site.root, file)
      if (!site.report.isLeftOutside(undefined, file))
        site.report.add(
          notEmbeddable(
            path,
            'it starts a worker that starts it again',
            `Start both from the page, ${OR_LEAVE}`,
            place,
          ),
        )
      return quote(path)
    }
    const chunk = await this.#embedding.bundleScript(file)
    const embedding = { ...this.#embedding, isForNode: role === 'thread' }
    const { edits, definitions } = await new ScriptEmbedder(embedding, [
      ...this.#trail,
      file,
    ]).embed(chunk)

    if (role === 'worker') {
      embedding.loads.sources.push(['worker', 'blob:'])
      const code = `${asClassicWorker(edits.toString(), chunk)}\n${definitions}`
      const prelude =
        page !== undefined && /fetch|XMLHttpRequest|importScripts|Worker/.test(code)
          ? WORKER_PRELUDE
          : ''
      return this.#define(`${HELPERS.blob.name}(${prelude}${quote(code)},"text/javascript")`, true)
    }
    // A worklet cannot load a `blob:` URL from a `file:` page, and Node cannot at all.
    embedding.loads.sources.push(['script', 'data:'])
    const url = `"data:text/javascript;charset=utf-8,"+encodeURIComponent(${quote(`${edits.toString()}\n${definitions}`)})`
    return this.#define(role === 'thread' ? `new URL(${url})` : url)
  }

  #embedStyle({ css, module }: Mark & { kind: 'style' }): string {
    return embedCss(css, splitQuery(resolve(this.#embedding.site.root, module))[0], this.#embedding)
  }

  #applyStyle(css: string): string {
    this.#embedding.loads.styles.push(css)
    return this.#define(`${HELPERS.style.name}(${quote(css)})`)
  }

  /** Names come from the content, so two single files that share a global scope cannot disagree. */
  #define(expression: string, once = false): string {
    const name = `__modweave_${digest(expression).slice(0, 10)}__`
    const value = once ? `${name}.url||(${name}.url=${expression})` : expression
    this.#definitions.set(name, `function ${name}(){return ${value}}`)
    return `${name}()`
  }
}

/** An ES module ends when its entry has. In another format, the entry's failure is an unhandled rejection. */
function awaitEntry(edits: MagicString, format: string): void {
  const code = edits.original
  if (!code.includes(STARTED)) return
  if (format === 'es') return void edits.append(`\n;var ${STARTED};await ${STARTED};\n`)
  for (const { 0: text, index } of code.matchAll(new RegExp(`${STARTED}\\s*=`, 'g')))
    edits.update(index, index + text.length, 'void ')
}
