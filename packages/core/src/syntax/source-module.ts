import type { MagicString } from 'magic-string'
import type { Comment, ParseResult, Program, Span } from 'oxc-parser'
import { placeIn, type Place } from '../base/errors.js'
import { languageOf, type Language } from '../files/languages.js'
import { startOf } from './bindings.js'
import { textAfter, type Change } from './changes.js'
import { editedFrom, editsOn, type Edited } from './edits.js'
import { LARGE_SCRIPT, parseAround } from './outline.js'
import { parse, walk } from './parse.js'

const AWAITS_OPERAND = /(?:[=(,[]|=>|\b(?:default|return) ) ?$/
const LEADING_COMMENTS = /^\uFEFF?(?:#!.*)?(?:\s+|\/\/.*|\/\*[^]*?\*\/)*/

/** One file, parsed at the first look, with the edits that all capabilities make to it. */
export class SourceModule {
  readonly file: string
  readonly code: string
  readonly language: Language
  #imports: string[] | undefined
  #replaced: Set<string> | undefined
  #prefix: string | undefined
  #focus: RegExp | undefined
  #parsed: ParseResult | undefined
  #edits: MagicString | undefined
  /** The replacements so far, until `edits` is asked for. Most modules need no more than these. */
  readonly #changes: Change[] = []
  #ignores: Comment[] | undefined
  #names = 0
  #statementStarts: Set<number> | undefined

  /** @param focus Where it is given, the functions without this text may be empty in the tree. */
  constructor(file: string, code: string, language = languageOf(file), focus?: RegExp) {
    this.file = file
    this.code = code
    this.language = language
    this.#focus = focus
  }

  get edits(): MagicString {
    if (!this.#edits) {
      this.#edits = editsOn(this.code)
      for (const { start, end, text } of this.#changes) this.#edits.overwrite(start, end, text)
    }
    return this.#edits
  }

  get program(): Program {
    return this.#parse().program
  }

  get comments(): readonly Comment[] {
    return this.#parse().comments
  }

  /** Brings the functions with this text into the tree too. Nodes from before are not in the new one. */
  widenFocus(text: RegExp): void {
    if (!this.#focus || this.code.length <= LARGE_SCRIPT) return
    this.#focus = new RegExp(`${this.#focus.source}|${text.source}`)
    this.#parsed = this.#ignores = this.#statementStarts = undefined
  }

  placeOf({ start }: Pick<Span, 'start'>): Place {
    return placeIn(this.file, this.code, start)
  }

  textOf({ start, end }: Span): string {
    return this.code.slice(start, end)
  }

  /** A node's text, cut to fit in a message. */
  excerpt(span: Span): string {
    const text = this.textOf(span).replaceAll(/\s+/g, ' ')
    return text.length > 60 ? `${text.slice(0, 59)}…` : text
  }

  /** Whether a `@vite-ignore` comment stands in this text. */
  isIgnored({ start, end }: Span): boolean {
    this.#ignores ??= (this.code.includes('@vite-ignore') ? this.comments : []).filter(
      ({ value }) => value.includes('@vite-ignore'),
    )
    return this.#ignores.some((each) => each.start > start && each.start < end)
  }

  /** Whether another edit has replaced exactly this text. */
  wasEdited({ start, end }: Span): boolean {
    return this.#replaced?.has(`${start} ${end}`) ?? false
  }

  /** Replaces a node, in a way that `wasEdited` knows of. */
  replace({ start, end }: Span, text: string): void {
    ;(this.#replaced ??= new Set()).add(`${start} ${end}`)
    if (this.#edits) this.#edits.overwrite(start, end, text)
    else this.#changes.push({ start, end, text })
  }

  /** An identifier that the file does not use. */
  newName(): string {
    if (this.#prefix === undefined)
      for (this.#prefix = '__modweave_'; this.code.includes(this.#prefix);) this.#prefix += '$'
    return this.#prefix + this.#names++
  }

  /** Adds a statement that runs before the file's own imports. */
  addImport(statement: string): void {
    ;(this.#imports ??= []).push(statement)
  }

  /** Puts any expression in the place of another, keeping the meaning of the code around it. */
  replaceExpression({ start, end }: Span, expression: string): void {
    // After a line without a semicolon, a leading parenthesis would make a call of that line.
    const guard = this.startsStatement(start) ? 'void 0, ' : ''
    // The lines that follow keep their numbers, for tools that ignore source maps.
    const lineBreaks = this.code.slice(start, end).replaceAll(/[^\n]/g, '')
    this.replace({ start, end }, `${guard}(${expression}${lineBreaks})`)
  }

  finish(withMap = true): Edited | undefined {
    const at = this.#imports ? this.#startOfBody() : 0
    const imports = {
      start: at,
      end: at,
      text: this.#imports ? `;${this.#imports.join(';')};` : '',
    }
    if (!this.#edits) {
      const changes = [imports, ...this.#changes].sort((a, b) => a.start - b.start)
      if (changes.length === 1 && imports.text === '') return undefined
      if (
        !withMap &&
        changes.every(({ start }, index) => start >= (changes[index - 1]?.end ?? 0))
      ) {
        const code = textAfter(this.code, changes)
        return code === this.code ? undefined : { code, map: null }
      }
    }
    return editedFrom(this.edits.appendLeft(at, imports.text), this.file, withMap)
  }

  #parse(): ParseResult {
    const { file, code, language } = this
    return (this.#parsed ??= this.#focus
      ? parseAround(file, code, this.#focus, language)
      : parse(file, code, language))
  }

  startsStatement(offset: number): boolean {
    if (AWAITS_OPERAND.test(this.code.slice(Math.max(0, offset - 9), offset))) return false
    if (!this.#statementStarts) {
      const starts = (this.#statementStarts = new Set())
      walk(this.program, (node) => {
        if (node.type === 'ExpressionStatement') starts.add(node.start)
      })
    }
    return this.#statementStarts.has(offset)
  }

  /** After the shebang, directives and pragma comments, all of which must stay on top. */
  #startOfBody(): number {
    const { length } = LEADING_COMMENTS.exec(this.code)![0]
    if (/^[a-z]/.test(this.code.slice(length, length + 1))) return length
    const first = this.program.body.find((node) => !('directive' in node && node.directive))
    return first ? startOf(first) : this.code.length
  }
}
