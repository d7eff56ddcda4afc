import blobUrl from './blob-url.js'
import bytesOf from './bytes.js'
import type { Find } from './serve-requests.js'

type Method = (this: Element, ...args: unknown[]) => unknown

const URL_ATTRIBUTE = /^(?:src|(?:xlink:)?href|poster|data)$/i
const ELEMENTS =
  'Image Source Media Video Track Script Link Anchor Input IFrame Embed Object'.split(' ')

/** Gives elements the files that are inside the page, wherever a script hands them a URL. */
export default function serveToElements(find: Find): void {
  const blobs = new Map<string, string>()

  function urlFor(given: unknown, tagName?: string): unknown {
    const found = find(given)
    // These refuse a `data:` URL.
    if (!found || !/^(?:use|a|iframe|embed|object)$/i.test(tagName ?? '')) return found ?? given
    const [url = '', fragment] = found.split('#')
    if (!blobs.has(url))
      blobs.set(url, blobUrl(bytesOf(url), url.slice('data:'.length, url.indexOf(';base64'))))
    return blobs.get(url) + (fragment ? `#${fragment}` : '')
  }

  const inText = (
    text: unknown,
    pattern: RegExp,
    replace: (...parts: string[]) => string,
  ): unknown => (typeof text === 'string' ? text.replace(pattern, replace) : text)
  const inCss = (css: unknown): unknown =>
    inText(css, /(url\(\s*["']?)([^"')]+)/g, (whole, start, url) =>
      find(url) ? start + find(url)! : whole,
    )

  function inAttribute(tagName: string, name: string, value: unknown): unknown {
    if (name === 'style') return inCss(value)
    if (name === 'srcset') return inText(value, /[^\s,]+/g, (url) => find(url) ?? url)
    return URL_ATTRIBUTE.test(name) ? urlFor(value, tagName) : value
  }

  const inMarkup = (markup: unknown): unknown =>
    inText(markup, /<(\w+)\s[^>]*/g, (tag, tagName) =>
      tag.replace(
        /(\s([\w:]+)=)(?:(["'])(.*?)\3|(\S+))/g,
        (_, start: string, name: string, quote = '', quoted?: string, bare?: string) =>
          start +
          String(quote) +
          String(inAttribute(tagName, name, quoted ?? bare)) +
          String(quote),
      ),
    )

  function wrapSetter(
    prototype: object,
    name: string,
    change: (element: Element, value: unknown) => unknown,
  ): void {
    const property = Object.getOwnPropertyDescriptor(prototype, name) as
      | { set?: Method }
      | undefined
    const set = property?.set
    if (!set) return
    Object.defineProperty(prototype, name, {
      ...property,
      set(this: Element, value: unknown) {
        set.call(this, change(this, value))
      },
    })
  }

  /** @param at The argument to change. */
  function wrapMethod(
    prototype: object,
    name: string,
    at: number,
    change: (element: Element, args: unknown[]) => unknown,
  ): void {
    const methods = prototype as Record<string, Method>
    const method = methods[name]!
    methods[name] = function (...args) {
      if (at < args.length) args[at] = change(this, args)
      return method.apply(this, args)
    }
  }

  const globals = globalThis as unknown as Record<
    string,
    (new (...args: unknown[]) => object) & { prototype: object }
  >
  function wrapConstructor(name: string, at: number, change: (value: unknown) => unknown): void {
    globals[name] = new Proxy(globals[name]!, {
      construct: (type, args: unknown[], target) =>
        Reflect.construct(
          type,
          args.map((each, index) => (index === at ? change(each) : each)),
          target,
        ) as object,
    })
  }

  for (const type of ELEMENTS) {
    for (const name of ['src', 'srcset', 'href', 'poster', 'data'])
      wrapSetter(globals[`HTML${type}Element`]!.prototype, name, ({ localName }, value) =>
        inAttribute(localName, name, value),
      )
  }
  for (const type of [Element, ShadowRoot])
    for (const name of ['innerHTML', 'outerHTML'])
      wrapSetter(type.prototype, name, (_, markup) => inMarkup(markup))
  wrapMethod(Element.prototype, 'insertAdjacentHTML', 1, (_, args) => inMarkup(args[1]))
  wrapMethod(Element.prototype, 'setAttribute', 1, ({ localName }, args) =>
    inAttribute(localName, String(args[0]), args[1]),
  )
  wrapMethod(Element.prototype, 'setAttributeNS', 2, ({ localName }, args) =>
    inAttribute(localName, String(args[1]), args[2]),
  )
  for (const name of ['insertRule', 'replace', 'replaceSync'])
    wrapMethod(CSSStyleSheet.prototype, name, 0, (_, args) => inCss(args[0]))
  wrapConstructor('Audio', 0, urlFor)
  wrapConstructor('FontFace', 1, inCss)

  // Styles have too many setters. They load nothing before the next frame, so they can be corrected afterwards.
  function correct(node: Node): void {
    const isSheet = node instanceof HTMLStyleElement
    const css = isSheet ? node.textContent : (node as Partial<HTMLElement>).style?.cssText
    const changed = css?.includes('url(') ? (inCss(css) as string) : css
    if (changed === css) return
    if (isSheet) node.textContent = changed!
    else (node as HTMLElement).style.cssText = changed!
  }
  new MutationObserver((records) => {
    for (const { target, addedNodes } of records) {
      correct(target)
      for (const node of addedNodes) {
        correct(node)
        ;(node as Partial<Element>).querySelectorAll?.('style, [style*="url("]').forEach(correct)
      }
    }
  }).observe(document, { subtree: true, childList: true, attributeFilter: ['style'] })
}
