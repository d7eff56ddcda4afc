import {
  defaultTreeAdapter as tree,
  html,
  parse,
  serialize,
  type DefaultTreeAdapterTypes as Html,
} from 'parse5'
import { decodeDeclared } from '../../files/text.js'

export type Element = Html.Element

export function decodePage(bytes: Buffer, file: string): string {
  // Browsers look for the declaration in the first 1024 bytes.
  const start = parse(bytes.toString('latin1', 0, 1024))
  const declared = elementsIn(start).map(declaredCharset).find(Boolean)
  return decodeDeclared(bytes, declared, file)
}

export function parsePage(text: string): Html.Document {
  // Without scripting, the inside of <noscript> is markup too.
  return parse(text, { scriptingEnabled: false })
}

export function declaredCharset(element: Element): string | undefined {
  if (element.tagName !== 'meta') return undefined
  if (attribute(element, 'http-equiv')?.toLowerCase() !== 'content-type')
    return attribute(element, 'charset')
  return /charset\s*=\s*["']?([\w:.-]+)/i.exec(attribute(element, 'content') ?? '')?.[1]
}

/** In document order, with the contents of templates. */
export function elementsIn(root: Html.ParentNode): Element[] {
  const elements: Element[] = []
  const pending: Html.Node[] = [root]
  for (let node = pending.pop(); node; node = pending.pop()) {
    if ('tagName' in node) elements.push(node)
    const holder = 'content' in node ? node.content : node
    if ('childNodes' in holder)
      for (const each of holder.childNodes.toReversed()) pending.push(each)
  }
  return elements
}

/** Whether a script that runs while the page is parsed can reach the element. */
export function isLive(element: Element): boolean {
  let node: Html.ParentNode = element
  while ('parentNode' in node && node.parentNode && node.nodeName !== 'noscript')
    node = node.parentNode
  return node.nodeName === '#document'
}

export function attribute(element: Element, name: string): string | undefined {
  return element.attrs.find((each) => each.name === name)?.value
}

export function setAttribute(element: Element, name: string, value: string): void {
  const known = element.attrs.find((each) => each.name === name)
  if (known) known.value = value
  else element.attrs.push({ name, value })
}

export function removeAttributes(element: Element, ...names: string[]): void {
  element.attrs = element.attrs.filter(({ name }) => !names.includes(name))
}

export function textOf(element: Element): string {
  return element.childNodes.map((node) => ('value' in node ? node.value : '')).join('')
}

export function setText(element: Element, text: string): void {
  element.childNodes = []
  tree.insertText(element, text)
}

export function createElement(
  tagName: string,
  parent: Element,
  index = parent.childNodes.length,
): Element {
  const element = tree.createElement(tagName, html.NS.HTML, [])
  element.parentNode = parent
  parent.childNodes.splice(index, 0, element)
  return element
}

export const remove = (element: Element): void => tree.detachNode(element)

/** @param source The text that the document was parsed from. */
export function serializePage(document: Html.Document, source: string): string {
  // A parser drops the first line break in these, and the serializer does not put it back.
  for (const element of elementsIn(document).filter(({ tagName }) =>
    /^(?:pre|textarea|listing)$/.test(tagName),
  )) {
    const [first] = element.childNodes
    if (first && 'value' in first && first.value.startsWith('\n')) first.value = `\n${first.value}`
  }
  const doctype = /^\s*(?:<!--[^]*?-->\s*)*(<!doctype[^>]*>)/i.exec(source)?.[1]
  // The serializer shortens a doctype, and with that an old page would change its layout mode.
  return serialize(document, { scriptingEnabled: false }).replace(
    '<!DOCTYPE html>',
    (short) => doctype ?? short,
  )
}

/** A page without the faults that browsers forgive and some bundlers do not. One that has none stays as it is. */
export function tidyPage(text: string): string {
  let isSloppy = false
  const document = parse(text, {
    scriptingEnabled: false,
    onParseError: ({ code }) => void (isSloppy ||= !code.includes('missing-doctype')),
  })
  return isSloppy ? serializePage(document, text) : text
}
