import { parseSrcset, stringifySrcset } from 'srcset'
import { isRecord } from '../../base/settings.js'
import { addAsset, embedCss, embedCssUrls, readCss } from '../embed/css.js'
import type { Embedding } from '../embed/embedding.js'
import { bytesOf, placeOfText, type Located } from '../embed/site.js'
import { BUILT_URL, BUILT_URLS, isLocalUrl, isTemplate } from '../marks.js'
import { notEmbeddable, OR_LEAVE } from '../problems.js'
import type { Element } from './document.js'

/** The attributes that load a file, each with the kind of load that it is to a security policy. */
const LOADS: Record<string, Record<string, string>> = {
  img: { src: 'image', srcset: 'image' },
  source: { src: 'media', srcset: 'image' },
  video: { src: 'media', poster: 'image' },
  audio: { src: 'media' },
  track: { src: 'media' },
  input: { src: 'image' },
  image: { href: 'image' },
  feImage: { href: 'image' },
  iframe: { src: 'frame' },
  embed: { src: 'object' },
  object: { data: 'object' },
  body: { background: 'image' },
  table: { background: 'image' },
  td: { background: 'image' },
}

/** Puts a token in the place of each local file that a page's elements load. Scripts and `<use>` are not its business. */
export class Markup {
  /** The `<link>` elements that become a `<style>`, each with its CSS. */
  readonly sheets = new Map<Element, string>()
  readonly #page: string
  readonly #embedding: Embedding

  constructor(page: string, embedding: Embedding) {
    this.#page = page
    this.#embedding = embedding
  }

  embed(element: Element): void {
    const { tagName } = element
    for (const [name, value] of element.attributes) {
      const kind = LOADS[tagName]?.[name]
      if (name === 'style') element.set(name, embedCssUrls(value, this.#page, this.#embedding))
      else if (kind && name === 'srcset') element.set(name, this.#srcset(value, kind))
      else if (kind) element.set(name, this.#url(value, kind))
      else if (/^(?:data-|on)/.test(name))
        this.#embedding.texts.push({ text: `"${value}"`, file: this.#page })
    }
    if (tagName === 'style') element.text = embedCss(element.text, this.#page, this.#embedding)
    if (tagName === 'link') this.#link(element)
    if (tagName === 'a' && element.get('download') !== undefined) this.#download(element)
  }

  /** For an element with `vite-ignore`. */
  leave(element: Element): void {
    for (const name of ['src', 'href', 'poster', 'data']) {
      const url = element.get(name)
      if (url !== undefined && isLocalUrl(url)) this.#embedding.site.leave(url, this.#page)
    }
  }

  /** The bundler may have put an emitted file's URL into any attribute. */
  embedBuiltUrls(element: Element): void {
    const { site, fileName } = this.#embedding
    for (const [name, value] of element.attributes) {
      const embed = (url: string): string =>
        site.beside.has(site.find(url, this.#page)?.sitePath ?? '')
          ? site.urlOutside(url, fileName)
          : this.#url(url, 'none')
      if (value.includes(BUILT_URL)) element.set(name, value.replaceAll(BUILT_URLS, embed))
    }
  }

  #url(url: string, kind: string, from = this.#page): string {
    const { site, fileName } = this.#embedding
    if (!isLocalUrl(url)) return url
    if (/\.html?$/i.test(site.find(url, from)?.name ?? '')) {
      site.leave(url, from, (written) =>
        notEmbeddable(
          written,
          'it is a page of its own',
          `Put its markup in srcdoc, ${OR_LEAVE}`,
          placeOfText(written, from),
        ),
      )
      return site.urlOutside(url, fileName)
    }
    const source = site.take(url, from)
    return source ? this.#token(source, kind) : site.urlOutside(url, fileName)
  }

  #token(source: Located, kind: string): string {
    this.#embedding.loads.sources.push([kind, 'data:'])
    return addAsset(source, { file: this.#page }, this.#embedding).token + source.fragment
  }

  #srcset(value: string, kind: string): string {
    const candidates = isTemplate(value) ? [] : parseSrcset(value)
    const embedded = candidates.map((each) => ({ ...each, url: this.#url(each.url, kind) }))
    return embedded.some(({ url }, at) => url !== candidates[at]!.url)
      ? stringifySrcset(embedded)
      : value
  }

  #download(element: Element): void {
    const href = element.get('href') ?? ''
    const source = isLocalUrl(href) ? this.#embedding.site.take(href, this.#page) : undefined
    if (!source) return
    element.set('download', element.get('download') || source.name.split('/').at(-1)!)
    element.set('href', this.#token(source, 'none'))
  }

  #link(element: Element): void {
    const { site } = this.#embedding
    const href = element.get('href') ?? ''
    const rel = element.get('rel')?.toLowerCase() ?? ''
    const isPreload = /preload|prefetch/.test(rel)
    const url = href || (isPreload && element.get('imagesrcset')) || ''
    if (!isLocalUrl(url) || isTemplate(url)) return
    // The pattern that preloads a stylesheet and then switches it on is a stylesheet.
    if (isPreload && !element.get('onload')?.includes('stylesheet')) {
      if (!site.report.isLeftOutside(url, site.find(url, this.#page)?.name))
        element.replacement = ''
    } else if (rel.includes('manifest')) {
      const source = site.take(href, this.#page)
      if (source)
        element.set('href', this.#token({ ...source, bytes: this.#manifest(source) }, 'manifest'))
    } else if (isPreload || rel.includes('stylesheet')) {
      const source = site.take(href, this.#page)
      if (source) this.#stylesheet(element, source)
    } else if (/icon|image/.test(rel)) {
      element.set('href', this.#url(href, 'image'))
    }
  }

  #manifest(source: Located): Buffer {
    const { assets } = this.#embedding
    const withIcons = (_: string, value: unknown): unknown =>
      isRecord(value) && typeof value.src === 'string'
        ? { ...value, src: assets.fill(this.#url(value.src, 'image', source.name)) }
        : value
    try {
      return Buffer.from(
        JSON.stringify(JSON.parse(new TextDecoder().decode(bytesOf(source))), withIcons),
      )
    } catch (error) {
      // The browser says what is wrong with it.
      if (error instanceof SyntaxError) return bytesOf(source)
      throw error
    }
  }

  #stylesheet(element: Element, source: Located): void {
    element.remove('integrity', 'crossorigin')
    // A <style> cannot start out switched off.
    if (element.get('rel')!.includes('alternate') || element.get('disabled') !== undefined)
      return element.set('href', this.#token(source, 'style'))
    if (element.get('as') !== undefined) element.remove('onload', 'as')
    element.remove('rel', 'href', 'type')
    this.sheets.set(element, embedCss(readCss(source), source.name, this.#embedding))
  }
}
