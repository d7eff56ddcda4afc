import { parseSrcset, stringifySrcset } from 'srcset'
import { isRecord } from '../../base/settings.js'
import { embedCss, readCss } from '../embed/css.js'
import type { Embedding } from '../embed/script.js'
import { bytesOf, placeOfText, type Located } from '../embed/site.js'
import { isLocalUrl } from '../marks.js'
import { notEmbeddable } from '../problems.js'
import {
  attribute,
  remove,
  removeAttributes,
  setAttribute,
  setText,
  textOf,
  type Element,
} from './document.js'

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

/** Puts a token in the place of each local file that an element loads. Scripts and `<use>` are not its business. */
export function embedElement(element: Element, page: string, embedding: Embedding): void {
  const { site, assets, loads } = embedding
  const tokenOf = (source: Located, kind: string): string => {
    loads.sources.push([kind, 'data:'])
    return assets.add(source, { file: page }).token + source.fragment
  }
  function embed(url: string, kind: string, from = page): string {
    if (!isLocalUrl(url)) return url
    const source = site.get(url, from)
    if (/\.html?$/i.test(source.name)) {
      throw notEmbeddable(
        url,
        'it is a page of its own',
        'Put its markup in srcdoc, or give it a full URL.',
        placeOfText(url, page),
      )
    }
    return tokenOf(source, kind)
  }

  for (const each of element.attrs) {
    const kind = LOADS[element.tagName]?.[each.name]
    if (each.name === 'style') {
      each.value = embedCss(each.value, page, embedding)
    } else if (kind !== undefined && each.name === 'srcset') {
      const candidates = parseSrcset(each.value)
      if (candidates.some(({ url }) => isLocalUrl(url))) {
        each.value = stringifySrcset(
          candidates.map((one) => ({ ...one, url: embed(one.url, kind) })),
        )
      }
    } else if (kind !== undefined) {
      each.value = embed(each.value, kind)
    }
  }

  if (element.tagName === 'style') setText(element, embedCss(textOf(element), page, embedding))
  const href = attribute(element, 'href') ?? ''
  if (element.tagName === 'meta' && attribute(element, 'content')?.startsWith('modweave:')) {
    setAttribute(element, 'content', embed(attribute(element, 'content')!, 'none'))
  }
  if (element.tagName === 'a' && attribute(element, 'download') !== undefined && isLocalUrl(href)) {
    const source = site.get(href, page)
    setAttribute(
      element,
      'download',
      attribute(element, 'download') || source.name.split('/').at(-1)!,
    )
    setAttribute(element, 'href', tokenOf(source, 'none'))
  }
  if (element.tagName !== 'link') return

  const rel = attribute(element, 'rel')?.toLowerCase() ?? ''
  if (
    /preload|prefetch/.test(rel) &&
    isLocalUrl(href || (attribute(element, 'imagesrcset') ?? ''))
  ) {
    // The pattern that preloads a stylesheet and then switches it on is a stylesheet.
    if (!attribute(element, 'onload')?.includes('stylesheet')) return remove(element)
    removeAttributes(element, 'onload', 'as')
  } else if (!isLocalUrl(href)) {
    return
  } else if (rel.includes('manifest')) {
    const source = site.get(href, page)
    const json = JSON.stringify(
      JSON.parse(new TextDecoder().decode(bytesOf(source))),
      (_, value: unknown) =>
        isRecord(value) && typeof value.src === 'string'
          ? { ...value, src: assets.fill(embed(value.src, 'image', source.name)) }
          : value,
    )
    return setAttribute(
      element,
      'href',
      tokenOf({ ...source, bytes: Buffer.from(json) }, 'manifest'),
    )
  } else if (!rel.includes('stylesheet')) {
    if (/icon|image/.test(rel) || href.startsWith('modweave:'))
      setAttribute(element, 'href', embed(href, 'image'))
    return
  }

  const source = site.get(href, page)
  const css = embedCss(readCss(source), source.name, embedding)
  removeAttributes(element, 'integrity', 'crossorigin')
  // A <style> cannot start out switched off.
  if (rel.includes('alternate') || attribute(element, 'disabled') !== undefined) {
    const bytes = Buffer.from(assets.fill(css))
    return setAttribute(
      element,
      'href',
      tokenOf({ ...source, bytes, type: 'text/css;charset=utf-8' }, 'style'),
    )
  }
  removeAttributes(element, 'rel', 'href', 'type')
  element.tagName = element.nodeName = 'style'
  setText(element, css)
}
