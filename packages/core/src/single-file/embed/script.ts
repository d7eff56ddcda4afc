import { basename } from 'node:path'
import type { MagicString } from 'magic-string'
import { ModweaveError, type Place } from '../../base/errors.js'
import { show } from '../../base/settings.js'
import { relative, resolve, slash, splitQuery } from '../../files/paths.js'
import { isInstalled } from '../../resolve/packages.js'
import { quote } from '../../syntax/codegen.js'
import { editsOn } from '../../syntax/edits.js'
import { shareErrorsInCycles } from '../lazy/cycle-errors.js'
import { eagerModules } from '../lazy/graph.js'
import { builtUrl, splitUrl, type Mark, type ScriptRole } from '../marks.js'
import { tiedToPlatform } from '../node/addons.js'
import { select } from '../node/select.js'
import { STARTED } from '../order/transform.js'
import {
  holdsIgnored,
  holdsSecrets,
  needsServer,
  notEmbeddable,
  OR_LEAVE,
  serviceWorker,
} from '../problems.js'
import { kindOfType } from './assets.js'
import type { Chunk } from './built.js'
import { isPrivateName } from './contents.js'
import { addAsset, embedCss } from './css.js'
import { Definitions } from './definitions.js'
import type { Embedding } from './embedding.js'
import { findMarks } from './find-marks.js'
import { HELPERS, newUrl } from './helpers.js'
import { NodeMarks } from './node-marks.js'
import { nodeAdditions } from './node-script.js'
import { replaceUrls } from './replace-urls.js'
import type { Located } from './site.js'
import { isOnlyForUse } from './sprites.js'
import { asClassicWorker } from './worker.js'

export interface EmbeddedScript {
  edits: MagicString
  /** Functions to put after the code, where they move none of it. Assets are tokens in their strings. */
  definitions: string
  /** In a page: the styles of the modules that run at the start, in their order. */
  styles: string[]
}

/** Stands where a worker's code is to start with the page's files, if the page turns out to have any. */
export const WORKER_PRELUDE = '/*modweave-prelude*/'

/** Replaces the marks in one script. */
export class ScriptEmbedder {
  readonly definitions = new Definitions()
  readonly #embedding: Embedding
  /** The workers that lead to this script, itself last. None for the main script. */
  readonly #trail: readonly string[]
  #format: string | undefined

  constructor(embedding: Embedding, trail: readonly string[] = []) {
    this.#embedding = embedding
    this.#trail = trail
  }

  /** @param extraStyles Stylesheets that a plugin emitted beside the script. */
  async embed(chunk: Chunk, extraStyles: () => string[] = () => []): Promise<EmbeddedScript> {
    const { site, page } = this.#embedding
    const edits = editsOn(chunk.code)
    const found = findMarks(chunk.code)
    this.#format = chunk.format
    const node = new NodeMarks(this.#embedding, {
      chunk,
      marks: found.flatMap((each) => ('mark' in each ? each.mark : [])),
      definitions: this.definitions,
      bundle: (file) => (this.#trail.includes(file) ? undefined : this.#programOf(file)),
    })
    const { files } = node
    // A thread gets its own copy of them, so only if it may ask for one.
    if (this.#trail.length === 0 || node.hasGaps) files?.addWanted()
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
      edits.overwrite(start, end, isMoved ? '0' : await this.#expressionFor(mark, node))
    }
    replaceUrls(
      edits,
      found.filter((each) => 'url' in each),
      (url) => this.#builtUrl(url, undefined),
    )

    this.definitions.addHelpersOf(chunk.code)
    if (shareErrorsInCycles(edits, chunk, this.#embedding.warn))
      this.definitions.addHelpersOf(HELPERS.cycles.name)
    awaitEntry(edits, chunk.format)
    if (this.#trail.length === 0) files?.checkWanted()
    files?.reportMissing()
    const forNode = files && nodeAdditions(edits, chunk, files, node)
    const addons = files?.addons ?? []
    if (addons.length > 0) this.#embedding.warn(tiedToPlatform(this.#embedding.fileName, addons))
    const ignored = (this.#trail.length === 0 && files?.ignoredFiles) || []
    if (ignored.length > 0) this.#embedding.warn(holdsIgnored(ignored))
    const prelude =
      (forNode?.prelude ?? '') +
      extraStyles()
        .map((css) => `${this.#applyStyle(css)};`)
        .join('')
    if (prelude !== '')
      edits.appendLeft(/^(?:#!.*\n)?(?:\s*(["'])use \w+\1;)*/.exec(chunk.code)![0].length, prelude)
    return {
      edits,
      definitions: this.definitions.toString() + (forNode?.definitions ?? ''),
      styles: [...styles.values()].filter((css) => css !== undefined),
    }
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
      ? this.definitions.define(
          `${HELPERS.blob.name}(${HELPERS.bytes.name}("${token}"),"${type}")`,
          true,
        )
      : this.definitions.define(`"${token}"`)
    return fragment ? `(${url}${fragment})` : url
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
    if (this.#embedding.page !== undefined)
      return `${newUrl(quote(url), 'globalThis.document.baseURI')}.href`
    return this.#format === 'es' ? `${newUrl(quote(url), 'import.meta.url')}.href` : quote(url)
  }

  async #expressionFor(mark: Mark, node: NodeMarks): Promise<string> {
    const { site } = this.#embedding
    const place = mark.place && { ...mark.place, file: resolve(site.root, mark.place.file) }
    switch (mark.kind) {
      case 'file': {
        const source = {
          name: resolve(site.root, mark.file),
          fragment: mark.fragment ?? '',
          isForNode: Boolean(node.files),
        }
        this.#warnOfSecrets(mark.file, place)
        if (mark.isRead)
          return this.definitions.define(`"${this.#embedding.assets.add(source, place).token}"`)
        if (mark.isJson)
          return this.definitions.define(
            `${HELPERS.readJson.name}("${this.#embedding.assets.add(source, place).token}")`,
            true,
          )
        const isPath =
          mark.mayBePath && node.files && !site.report.isLeftOutside(undefined, source.name)
        if (isPath) return `(${node.files!.urlOf(source.name, place)}+${quote(source.fragment)})`
        return (
          this.#leftOutside(source.name, source.fragment) ??
          this.urlOf(source, place, mark.isFetched ? 'fetch' : undefined)
        )
      }
      case 'path':
        return (
          (node.files
            ? node.files.pathOf(mark, mark.written, place)
            : this.#urlInPage(mark, place)) ?? '0'
        )
      case 'require':
      case 'own-place':
      case 'own-name':
      case 'installed':
      case 'main':
      case 'meta':
      case 'module':
      case 'program':
      case 'start':
        return node.expressionFor(mark, place)
      case 'built':
        return this.#builtUrl(builtUrl(mark.fileName), place)
      case 'style':
        return this.#applyStyle(this.#embedStyle(mark))
      case 'script':
        return this.#scriptUrl(resolve(site.root, mark.file), mark.role, place, node)
      case 'link':
        return (await this.#follow(mark, place)) ?? quote(mark.url)
      case 'problem':
        if (!site.report.isLeftOutside(mark.value, place?.file))
          site.report.add(new ModweaveError(mark.code, { ...mark, place }))
        return '0'
    }
  }

  /** @param path From the root, of a file that the code names in full. */
  #warnOfSecrets(path: string, place: Place | undefined): void {
    const { site, options, warn } = this.#embedding
    const file = resolve(site.root, path)
    if (!isPrivateName(basename(path)) || isInstalled(file, site.root)) return
    if (![options.embed].flat().includes(path) && !site.report.isLeftOutside(undefined, file))
      warn(holdsSecrets(path, place))
  }

  /** For `new URL('./images/' + name, import.meta.url)`. The page finds its files from `file:///`. */
  #urlInPage(mark: Mark & { kind: 'path' }, place: Place | undefined): string | undefined {
    const { site, page, guessed } = this.#embedding
    const { files } = select(mark, site.root)
    if (page !== undefined && files.length > 0 && !mark.whole.startsWith('..')) {
      guessed.push(...files.map((name) => ({ name, place })))
      const url = quote(`file:///${encodeURI(mark.path)}`)
      return mark.form === 'url' ? newUrl(url) : url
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

  /** Bundles a script that this one starts, and replaces its marks. */
  async #embedStarted(
    file: string,
    isForNode: boolean,
  ): Promise<EmbeddedScript & { chunk: Chunk }> {
    const chunk = await this.#embedding.bundleScript(file)
    const embedder = new ScriptEmbedder({ ...this.#embedding, isForNode }, [...this.#trail, file])
    return { ...(await embedder.embed(chunk)), chunk }
  }

  async #programOf(file: string): Promise<{ code: string; chunk: Chunk }> {
    const { edits, definitions, chunk } = await this.#embedStarted(file, true)
    return { code: `${edits.toString()}\n${definitions}`, chunk }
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

  async #scriptUrl(
    file: string,
    role: ScriptRole,
    place: Place | undefined,
    node?: NodeMarks,
  ): Promise<string> {
    const { site, page, loads } = this.#embedding
    if (this.#trail.includes(file)) {
      const path = relative(site.root, file)
      if (!site.report.isLeftOutside(undefined, file))
        site.report.add(
          notEmbeddable(
            path,
            'it starts a worker that starts it again',
            `Start both from the ${role === 'thread' ? 'main thread' : 'page'}, ${OR_LEAVE}`,
            place,
          ),
        )
      return quote(path)
    }
    const { edits, definitions, chunk } = await this.#embedStarted(file, role === 'thread')

    if (role === 'worker') {
      loads.sources.push(['worker', 'blob:'])
      const code = `${asClassicWorker(edits.toString(), chunk)}\n${definitions}`
      const prelude =
        page !== undefined && /fetch|XMLHttpRequest|importScripts|Worker/.test(code)
          ? WORKER_PRELUDE
          : ''
      return this.definitions.define(
        `${HELPERS.blob.name}(${prelude}${quote(code)},"text/javascript")`,
        true,
      )
    }
    // A worklet cannot load a `blob:` URL from a `file:` page, and Node cannot at all.
    loads.sources.push(['script', 'data:'])
    const code = `${edits.toString().replace(/^#!.*/, '')}\n${definitions}`
    const text = role === 'thread' && node ? node.threadCode(code, chunk) : quote(code)
    const url = `"data:text/javascript;charset=utf-8,"+globalThis.encodeURIComponent(${text})`
    return this.definitions.define(role === 'thread' ? newUrl(url) : url)
  }

  #embedStyle({ css, module }: Mark & { kind: 'style' }): string {
    return embedCss(css, splitQuery(resolve(this.#embedding.site.root, module))[0], this.#embedding)
  }

  #applyStyle(css: string): string {
    this.#embedding.loads.styles.push(css)
    return this.definitions.define(`${HELPERS.style.name}(${quote(css)})`)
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
