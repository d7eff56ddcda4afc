import convertSprites from '../../runtime/browser/sprites.js?minified'
import { quote } from '../../syntax/codegen.js'
import type { SingleFileOptions } from '../api.js'
import { kindOfType, type Asset } from '../embed/assets.js'
import type { Chunk } from '../embed/built.js'
import { shareRepeated } from '../embed/definitions.js'
import type { Embedding } from '../embed/embedding.js'
import { ScriptEmbedder, WORKER_PRELUDE } from '../embed/script.js'
import { isLocalUrl } from '../marks.js'
import { Packer, shrinks } from './compress.js'
import { Page, type Element } from './document.js'
import { PageFiles } from './files.js'
import { LateValues } from './late.js'
import { Markup } from './markup.js'
import { extendPolicy, type Need } from './policy.js'
import { embedScript, typeOf, type PageScript } from './scripts.js'
import { declaredCharset, IGNORED } from './source.js'
import { Writer } from './writer.js'

export interface PageInput {
  /** The source file, from which its URLs are found. */
  file: string
  text: string
  /** The chunk that a script's URL names. */
  chunkFor: (url: string) => Chunk | undefined
  /** Stylesheets that a plugin emitted beside the scripts, and that the page does not link. */
  extraStyles(): string[]
}

export interface EmbeddedPage {
  html: string
  /** The source maps of its scripts, by file name. */
  maps: Map<string, string>
  /** Set where it is compressed. */
  unpackedSize: number | undefined
}

export async function embedPage(
  input: PageInput,
  embedding: Embedding,
  options: SingleFileOptions,
): Promise<EmbeddedPage> {
  const embedder = new PageEmbedder(input, embedding, options)
  await embedder.collect()
  return embedder.write()
}

/** First every file is found and gets a token. Only then is it known which are used twice, and the page can be written. */
class PageEmbedder {
  readonly #input: PageInput
  readonly #embedding: Embedding
  readonly #options: SingleFileOptions
  readonly #page: Page
  readonly #markup: Markup
  readonly #scripts = new Map<Element, PageScript>()
  readonly #late = new LateValues()
  /** Holds what the script at the start of the page needs. */
  readonly #boot: ScriptEmbedder

  constructor(input: PageInput, embedding: Embedding, options: SingleFileOptions) {
    this.#input = input
    this.#embedding = embedding
    this.#options = options
    this.#page = new Page(input.text)
    this.#markup = new Markup(input.file, embedding)
    this.#boot = new ScriptEmbedder(embedding)
  }

  async collect(): Promise<void> {
    const { file, chunkFor } = this.#input
    for (const element of this.#page.elements) {
      const href = element.get('href') ?? ''
      if (element.get(IGNORED) !== undefined || element.get('vite-ignore') !== undefined) {
        element.remove(IGNORED, 'vite-ignore')
        this.#markup.leave(element)
      } else if (element.tagName === 'use' && isLocalUrl(href)) {
        const source = this.#embedding.site.take(href, file)
        if (source) element.remove('href')
        if (source) this.#late.set(element, 'href', this.#boot.urlOf(source, { file }, 'sprite'))
      } else if (element.tagName === 'script') {
        const script = await embedScript(element, file, this.#embedding, chunkFor)
        if (script) this.#scripts.set(element, script)
        if (script) element.remove('src')
      } else {
        this.#markup.embed(element)
      }
      if (element.replacement === undefined) this.#markup.embedBuiltUrls(element)
    }
  }

  write(): EmbeddedPage {
    const { assets, loads } = this.#embedding
    const page = this.#page
    const scripts = [...this.#scripts.values()]
    const imported = [...scripts.flatMap(({ styles }) => styles), ...this.#input.extraStyles()]
    // One element each, since an `@import` counts only at the start of a sheet.
    const headSheets = (
      imported.some((css) => css.includes('@import')) ? imported : [imported.join('\n')]
    ).filter(Boolean)
    const sheets = new Map(this.#markup.sheets)
    for (const element of page.elements)
      if (element.tagName === 'style' && element.hasNewText) sheets.set(element, element.text)

    const files = new PageFiles(this.#input.file, this.#embedding, this.#options)
    const served =
      files.script(scripts.some(({ definitions }) => definitions.includes(WORKER_PRELUDE))) +
      this.#spriteScript()
    const attributes = page.elements.flatMap((each) => each.attributes.map(([, value]) => value))
    const allCss = [...sheets.values(), ...headSheets]
    const shared = assets.repeatedIn([
      ...attributes,
      ...allCss,
      served,
      this.#boot.definitions.toString(),
      ...scripts.map(({ definitions }) => definitions),
    ])
    const { finish, declarations } = shareRepeated(assets, shared)
    const withFiles = (code: string): string =>
      finish(code.replaceAll(WORKER_PRELUDE, files.isEmpty ? '' : '__modweave_files__()+'))

    const policies = page.elements.filter(
      (each) => each.get('http-equiv')?.toLowerCase() === 'content-security-policy',
    )
    const needs: Need[] | undefined = policies.length > 0 ? this.#needsOfLoads(allCss) : undefined
    const packer = this.#options.compress ? new Packer(assets) : undefined
    const writer = new Writer({
      assets,
      packer,
      needs,
      hasDeferredScripts: page.elements.some((each) => this.#isDeferred(each)),
    })
    for (const css of loads.styles) writer.allow('style', css)

    // A stylesheet with a shared asset is empty until the script at the start fills it in.
    const isShared = (text: string): boolean =>
      assets.usedIn(text).some((asset) => shared.has(asset))
    for (const element of page.elements)
      this.#moveToBootScript(
        element,
        (asset) => shared.has(asset) || Boolean(packer && shrinks(asset)),
      )
    for (const [element, css] of sheets) {
      if (!element.isLive || !isShared(css)) continue
      this.#late.set(element, '', quote(css))
      writer.allow('style', css)
      sheets.set(element, '')
    }
    const headMarkup = headSheets.map((css) => {
      if (!isShared(css)) return () => writer.style(css)
      writer.allow('style', css)
      writer.allow('style', '')
      const markup = this.#late.style(quote(css))
      return () => markup
    })

    const start = this.#declareCharset()
    const bootCode =
      declarations + withFiles(this.#boot.definitions.toString() + this.#late.script() + served)
    if (bootCode !== '') page.insert(start, writer.bootScript(bootCode))
    const { headEnd } = page
    const writeHeadSheets = (): void =>
      page.insert(
        headEnd,
        headMarkup
          .splice(0)
          .map((write) => write())
          .join(''),
      )
    for (const element of page.elements) {
      if (element.start >= headEnd && headMarkup.length > 0) writeHeadSheets()
      const script = this.#scripts.get(element)
      if (sheets.has(element)) element.replacement = writer.style(sheets.get(element)!, element)
      if (!script) continue
      const { code, definitions, map } = script
      const text = code + (definitions && `\n;${withFiles(definitions)}`) + (map?.comment ?? '')
      // All that is left of a script which only imported styles. A search in `code` would copy it once more.
      const isEmpty = /^[\s0;,]*$/.test(text.slice(0, code.length))
      element.replacement = isEmpty ? '' : writer.script(script, text)
    }
    writeHeadSheets()
    for (const meta of policies)
      meta.set('content', extendPolicy(meta.get('content') ?? '', needs!))

    const html = assets.fill(page.toString())
    const maps = scripts.flatMap(({ map }) =>
      map && !map.isInline ? [[map.fileName, map.json] as const] : [],
    )
    return {
      html,
      maps: new Map(maps),
      unpackedSize: packer && Buffer.byteLength(html) + packer.saved,
    }
  }

  /** An image that a script has may be meant for `<use>` too, which needs another kind of URL. */
  #spriteScript(): string {
    const { loads, texts } = this.#embedding
    if (!loads.hasSymbols || !texts.some(({ text }) => /["'`]use["'`]|<use\b/.test(text))) return ''
    loads.sources.push(['image', 'blob:'])
    return `;${convertSprites}()`
  }

  #needsOfLoads(sheets: readonly string[]): Need[] {
    const { assets, loads } = this.#embedding
    const inline = this.#page.elements.map((each) => each.get('style') ?? '')
    const inCss = [...loads.styles, ...sheets, ...inline].flatMap((css) => assets.usedIn(css))
    const kindOf = ({ type }: Asset): string =>
      type.startsWith('text/css') ? 'style' : kindOfType(type) === 'font' ? 'font' : 'image'
    return [...loads.sources, ...inCss.map((asset): Need => [kindOf(asset), 'data:'])]
  }

  #isDeferred(element: Element): boolean {
    const isOutside = element.get('src') !== undefined && element.get('defer') !== undefined
    return element.tagName === 'script' && (typeOf(element) === 'module' || isOutside)
  }

  #moveToBootScript(element: Element, isMoved: (asset: Asset) => boolean): void {
    for (const [name, value] of element.isLive ? element.attributes : []) {
      if (!this.#embedding.assets.usedIn(value).some(isMoved)) continue
      element.remove(name)
      this.#late.set(element, name, quote(value))
    }
  }

  /** The declaration must come before all that grows. Gives the offset after it. */
  #declareCharset(): number {
    const { elements, headStart } = this.#page
    const growing = elements.find(
      (each) =>
        each.get('http-equiv')?.toLowerCase() === 'content-security-policy' ||
        !/^(?:html|head|meta|title|base)$/.test(each.tagName),
    )
    const declarations = elements.filter((each) => declaredCharset(each) !== undefined)
    const kept = declarations.find(
      (each) =>
        /^utf-?8$/i.test(declaredCharset(each)!) &&
        each.end < 1024 &&
        each.start < (growing?.start ?? Infinity),
    )
    for (const each of declarations) if (each !== kept) each.replacement = ''
    if (!kept) this.#page.insert(headStart, '<meta charset="utf-8">')
    return kept?.end ?? headStart
  }
}
