import { parse, serialize } from 'parse5'
import { decodeDeclared } from '../../files/text.js'
import { Page, type Element } from './document.js'

/** Vite takes `vite-ignore` off an element, so this stands beside it. */
export const IGNORED = 'data-modweave-ignore'

/** The faults that even Vite 6 forgives. */
const HARMLESS = /missing-doctype|abandoned-head|duplicate-attribute|trailing-solidus|question-mark/

export function decodePage(bytes: Buffer, file: string): string {
  // Browsers look for the declaration in the first 1024 bytes.
  const { elements } = new Page(bytes.toString('latin1', 0, 1024))
  return decodeDeclared(bytes, elements.map(declaredCharset).find(Boolean), file)
}

export function declaredCharset(element: Element): string | undefined {
  if (element.tagName !== 'meta') return undefined
  if (element.get('http-equiv')?.toLowerCase() !== 'content-type') return element.get('charset')
  return /charset\s*=\s*["']?([\w:.-]+)/i.exec(element.get('content') ?? '')?.[1]
}

/** @param isStrict The bundler fails on faults that browsers forgive, so a page with those is written anew. */
export function preparePage(bytes: Buffer, file: string, isStrict: boolean): string {
  const decoded = decodePage(bytes, file)
  const text = isStrict ? withoutFaults(decoded) : decoded
  if (!text.includes('vite-ignore')) return text
  const page = new Page(text)
  for (const element of page.elements)
    if (element.get('vite-ignore') !== undefined) element.set(IGNORED, '')
  return page.toString()
}

function withoutFaults(text: string): string {
  let hasFaults = false
  const document = parse(text, {
    onParseError: ({ code }) => void (hasFaults ||= !HARMLESS.test(code)),
  })
  if (!hasFaults) return text
  const doctype = /^\s*(?:<!--[^]*?-->\s*)*(<!doctype[^>]*>)/i.exec(text)?.[1]
  return (
    serialize(document)
      // With the short doctype, an old page would change its layout mode.
      .replace('<!DOCTYPE html>', (short) => doctype ?? short)
      // A parser drops the first line break in these, and the serializer does not put it back.
      .replaceAll(/<(?:pre|textarea|listing)(?:\s[^>]*)?>(?=\n)/g, '$&\n')
  )
}
