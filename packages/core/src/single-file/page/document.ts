import {
  html,
  parse,
  parseFragment,
  type DefaultTreeAdapterTypes as Html,
  type Token,
} from 'parse5'

interface Edit {
  start: number
  end: number
  text: string
}

/** One element of a page's text, with the changes to make to it. */
export class Element {
  readonly tagName: string
  readonly isHtml: boolean
  /** A script that runs while the page is parsed can reach it: it is in no `<template>` or `<noscript>`. */
  readonly isLive: boolean
  readonly start: number
  readonly end: number
  /** Takes the place of the whole element. */
  replacement: string | undefined
  readonly #source: string
  readonly #tagEnd: number
  readonly #contentEnd: number
  readonly #attributes = new Map<string, { value: string; start: number; end: number }>()
  readonly #changes = new Map<string, string | undefined>()
  #text: string | undefined

  /** @param offset Where the text that the node was parsed from starts in the source. */
  constructor(node: Html.Element, source: string, offset: number, isLive: boolean) {
    const {
      startTag,
      endTag,
      attrs = {},
      ...whole
    } = node.sourceCodeLocation as Token.ElementLocation
    this.tagName = node.tagName
    this.isHtml = node.namespaceURI === html.NS.HTML
    this.isLive = isLive
    this.#source = source
    this.start = offset + whole.startOffset
    this.#tagEnd = offset + startTag!.endOffset
    this.end = Math.max(this.#tagEnd, offset + (endTag ?? whole).endOffset)
    this.#contentEnd = endTag ? offset + endTag.startOffset : this.end
    for (const { name, prefix, value } of node.attrs) {
      const place = attrs[(prefix ? `${prefix}:${name}` : name).toLowerCase()]
      if (place)
        this.#attributes.set(name, {
          value,
          start: offset + place.startOffset,
          end: offset + place.endOffset,
        })
    }
  }

  get attributes(): [name: string, value: string][] {
    return [...new Set([...this.#attributes.keys(), ...this.#changes.keys()])].flatMap((name) => {
      const value = this.get(name)
      return value === undefined ? [] : [[name, value] as [string, string]]
    })
  }

  get(name: string): string | undefined {
    return this.#changes.has(name) ? this.#changes.get(name) : this.#attributes.get(name)?.value
  }

  set(name: string, value: string | undefined): void {
    if (value === this.#attributes.get(name)?.value) this.#changes.delete(name)
    else this.#changes.set(name, value)
  }

  remove(...names: string[]): void {
    for (const name of names) this.set(name, undefined)
  }

  /** Its content as it is written, for a script or a style. */
  get text(): string {
    return this.#text ?? this.#source.slice(this.#tagEnd, this.#contentEnd)
  }

  set text(text: string) {
    if (text !== this.text) this.#text = text
  }

  get hasNewText(): boolean {
    return this.#text !== undefined
  }

  /** Where its content starts and ends. */
  get inside(): [start: number, end: number] {
    return [this.#tagEnd, this.#contentEnd]
  }

  /** The start tag, with the attributes that have not changed as they were written. */
  startTag(tagName?: string): string {
    const source = this.#source
    const nameEnd = this.start + 1 + this.tagName.length
    const edits: Edit[] = tagName ? [{ start: this.start + 1, end: nameEnd, text: tagName }] : []
    const last = Math.max(nameEnd, ...[...this.#attributes.values()].map(({ end }) => end))
    for (const [name, value] of this.#changes) {
      const { start = last, end = last } = this.#attributes.get(name) ?? {}
      const written = start < end ? /^[^\s=]+/.exec(source.slice(start, end))![0] : ` ${name}`
      const space = /\s*$/.exec(source.slice(this.start, start))![0].length
      if (value === undefined) edits.push({ start: start - space, end, text: '' })
      else
        edits.push({
          start,
          end,
          text: value === '' ? written : `${written}="${escapeAttribute(value)}"`,
        })
    }
    const tag = applyEdits(source, edits, this.start, this.#tagEnd)
    return tagName ? tag.replace(/\s*(?<=["'\s])\/>$|(?<=^<\w+)\/>$/, '>') : tag
  }

  get edits(): Edit[] {
    if (this.replacement !== undefined)
      return [{ start: this.start, end: this.end, text: this.replacement }]
    return [
      this.#changes.size > 0 ? { start: this.start, end: this.#tagEnd, text: this.startTag() } : [],
      this.#text === undefined
        ? []
        : { start: this.#tagEnd, end: this.#contentEnd, text: this.#text },
    ].flat()
  }
}

/** A page that is edited in place, so that every other byte stays as it was written. */
export class Page {
  /** In the order of the text, with the contents of templates. */
  readonly elements: Element[]
  readonly #source: string
  readonly #insertions: Edit[] = []

  constructor(source: string) {
    this.#source = source
    const found = new Map<number, Element>()
    const pending: [Html.ParentNode, offset: number, isLive: boolean][] = [
      [parse(source, { sourceCodeLocationInfo: true }), 0, true],
    ]
    for (const [node, offset, isLive] of pending) {
      // An element that the parser has implied has no place, and one that it has repeated has the first one's.
      const element =
        'tagName' in node && node.sourceCodeLocation?.startTag
          ? new Element(node, source, offset, isLive)
          : undefined
      if (element && !found.has(element.start)) found.set(element.start, element)
      if (element?.tagName === 'noscript')
        pending.push([
          parseFragment(element.text, { sourceCodeLocationInfo: true, scriptingEnabled: false }),
          element.inside[0],
          false,
        ])
      else if ('content' in node) pending.push([node.content, offset, false])
      else
        for (const child of node.childNodes)
          if ('childNodes' in child) pending.push([child, offset, isLive])
    }
    this.elements = [...found.values()].sort((a, b) => a.start - b.start)
  }

  /** Where the head's content starts. The parser misses the tag after text, such as a template's. */
  get headStart(): number {
    const tag = this.elements.find(({ tagName }) => tagName === 'head')?.inside[0]
    const patterns = [/<head(?:\s[^>]*)?>/i, /<html(?:\s[^>]*)?>/i, /<!doctype[^>]*>/i]
    const before = this.#source.slice(
      0,
      this.elements.find(({ tagName }) => /^(?:script|style|body)$/.test(tagName))?.inside[0],
    )
    const match = patterns.map((each) => each.exec(before)).find(Boolean)
    return tag ?? (match ? match.index + match[0].length : 0)
  }

  /** Where the head's content ends, as far as its stylesheets go. */
  get headEnd(): number {
    const first = this.elements.findIndex(
      ({ tagName, isLive }) =>
        isLive &&
        !/^(?:html|head|meta|title|base|link|style|script|noscript|template)$/.test(tagName),
    )
    const inHead = this.elements
      .slice(0, first === -1 ? undefined : first)
      .filter(({ tagName, isLive }) => isLive && !/^(?:html|head)$/.test(tagName))
    return Math.max(this.headStart, inHead.at(-1)?.end ?? 0)
  }

  insert(at: number, text: string): void {
    this.#insertions.push({ start: at, end: at, text })
  }

  toString(): string {
    return applyEdits(this.#source, [
      ...this.#insertions,
      ...this.elements.flatMap(({ edits }) => edits),
    ])
  }
}

function applyEdits(source: string, edits: Edit[], from = 0, to = source.length): string {
  let text = ''
  let done = from
  for (const edit of edits.sort((a, b) => a.start - b.start || a.end - b.end)) {
    text += source.slice(done, Math.max(done, edit.start)) + edit.text
    done = Math.max(done, edit.end)
  }
  return text + source.slice(done, to)
}

export const escapeAttribute = (value: string): string =>
  value.replaceAll('&', '&amp;').replaceAll('"', '&quot;')
