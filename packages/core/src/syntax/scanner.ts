import type { Language } from '../files/languages.js'
import { JsxElement } from './jsx.js'

/** Text that is not code. A template has one for each of its parts, from `` ` `` or `}` to `` ` `` or `${`. So has JSX, around its braces. */
export type Literal = 'string' | 'template' | 'tagged-template' | 'regexp' | 'comment' | 'jsx'

export interface ScanListener {
  literal?(kind: Literal, start: number, end: number): void
  /** The span includes the braces. */
  functionBody?(start: number, end: number): void
}

/** The last run of comments, and the offset of the character of code before it. */
interface Comments {
  start: number
  end: number
  before: number
}

interface Bracket {
  start: number
  closer: string
  /** An element goes on behind its braces. */
  role: 'function' | 'template' | 'tagged-template' | JsxElement | undefined
  /** As they were at its start. */
  comments: Comments
}

const STRINGS: Record<string, RegExp> = {
  '"': /[^"\\\n\r]*(?:\\(?:\r\n|[^])[^"\\\n\r]*)*"/y,
  "'": /[^'\\\n\r]*(?:\\(?:\r\n|[^])[^'\\\n\r]*)*'/y,
}
const TEMPLATE_PART = /[^`\\$]*(?:(?:\\[^]|\$(?!\{))[^`\\$]*)*(?:`|\$\{)/y
const REGEXP = /(?:[^/\\[\n]|\\.|\[(?:[^\]\\\n]|\\.)*\])+\//y
const LINE = /.*/y
const HEADS = new Set('if for while with switch catch'.split(' '))
const OPERATORS = new Set(
  'await case default delete do else extends in instanceof new return throw typeof void yield'.split(
    ' ',
  ),
)

/** The pattern for a `Scanner` that stops at these words. A comma may be one of them. */
export const stopAt = (words: string): RegExp => new RegExp(`[{}()[\\]'"\`/<]|${words}`, 'g')
const NO_WORDS = stopAt('$^')

/**
 * Finds words in a script, and knows the brackets around each. It tells code from strings, comments
 * and regular expressions, and no more, which is about fifty times faster than building a tree.
 * It fails where a bracket, a literal or a JSX element does not end. The caller then needs the parser.
 */
export class Scanner {
  /** Where the scan goes on. */
  end = 0
  /** Where the last word starts. */
  start = 0
  hasFailed = false
  readonly #code: string
  readonly #stops: RegExp
  readonly #mayHaveJsx: boolean
  readonly #listener: ScanListener
  readonly #open: Bracket[] = []
  #functions = 0
  #lastClosed: Bracket | undefined
  #regExpEnd = 0
  #comments: Comments = { start: 0, end: 0, before: -1 }

  constructor(code: string, language: Language, stops = NO_WORDS, listener: ScanListener = {}) {
    this.#code = code
    this.#stops = stops
    this.#mayHaveJsx = language.endsWith('x')
    this.#listener = listener
    if (/^\uFEFF?#!/.test(code)) this.#comment(0, this.#endOf(LINE, 0))
  }

  /** How many brackets are open. */
  get depth(): number {
    return this.#open.length
  }

  /** The offset of the last character of code before the last word. */
  get previous(): number {
    return this.#before(this.start)
  }

  /** It is false in a function that the scanner cannot tell, such as one with a return type. */
  get isInFunction(): boolean {
    return this.#functions > 0
  }

  /** The next word that is code and no property's name after a dot. Nothing at the end. */
  next(): string | undefined {
    try {
      return this.#nextWord()
    } catch (error) {
      // A pattern runs out of stack on a string with millions of escapes.
      if (!(error instanceof RangeError)) throw error
      this.hasFailed = true
      return undefined
    }
  }

  #nextWord(): string | undefined {
    const code = this.#code
    const stops = this.#stops
    while (!this.hasFailed) {
      stops.lastIndex = this.end
      if (code === '' || !stops.test(code)) break
      const at = (this.end = stops.lastIndex) - 1
      if (this.#step(code[at]!, at)) continue
      this.start = code[at] === ',' ? at : this.#startOfWord(at)
      if (code[at] === ',' || !this.#followsDot(this.start)) return code.slice(this.start, this.end)
    }
    this.hasFailed ||= this.#open.length > 0
    return undefined
  }

  /** Says that a statement ends where the scan goes on, so that an expression may start there. */
  endStatement(): void {
    this.#comments = { start: 0, end: this.end, before: -1 }
  }

  /** Scans the rest, and tells whether that succeeded. */
  finish(): boolean {
    while (this.next() !== undefined);
    return !this.hasFailed
  }

  /** Whether the character was punctuation, and not the end of a word. */
  #step(character: string, at: number): boolean {
    switch (character) {
      case '(':
        this.#push(at, ')')
        return true
      case '[':
        this.#push(at, ']')
        return true
      case '{': {
        const isBody = this.#startsFunctionBody(at)
        if (isBody) this.#functions++
        this.#push(at, '}', isBody ? 'function' : undefined)
        return true
      }
      case ')':
      case ']':
      case '}':
        this.#close(character, at)
        return true
      case '"':
      case "'":
        this.#literal('string', at, STRINGS[character]!)
        return true
      case '`':
        this.#templatePart(this.#startsExpression(at) ? 'template' : 'tagged-template', at)
        return true
      case '/':
        this.#slash(at)
        return true
      case '<':
        if (this.#mayHaveJsx && this.#code[at - 1] !== '<' && this.#startsExpression(at))
          this.#jsxPart(new JsxElement(this.#code), at, at)
        return true
      default:
        return false
    }
  }

  #push(start: number, closer: string, role?: Bracket['role']): void {
    this.#open.push({ start, closer, role, comments: this.#comments })
  }

  /** Whether it is the parenthesis of an `if`, a loop or the like. Few are asked about. */
  #isHead(bracket: Bracket | undefined): boolean {
    if (bracket?.closer !== ')') return false
    const { start, comments } = bracket
    const last = this.#before(start, comments)
    const word = this.#keywordEndingAt(last, comments)
    return word === 'await'
      ? this.#keywordEndingAt(this.#before(last - 4, comments), comments) === 'for'
      : HEADS.has(word)
  }

  #close(character: string, at: number): void {
    const bracket = (this.#lastClosed = this.#open.pop())
    if (bracket?.closer !== character) {
      this.hasFailed = true
    } else if (bracket.role === 'function') {
      this.#functions--
      this.#listener.functionBody?.(bracket.start, at + 1)
    } else if (bracket.role === 'template' || bracket.role === 'tagged-template') {
      this.#templatePart(bracket.role, at)
    } else if (bracket.role instanceof JsxElement) {
      this.#jsxPart(bracket.role, at, at + 1)
    }
  }

  #slash(at: number): void {
    const next = this.#code[at + 1]
    if (next === '/') {
      this.#comment(at, this.#endOf(LINE, at))
    } else if (next === '*') {
      const close = this.#code.indexOf('*/', at + 2)
      if (close === -1) this.hasFailed = true
      else this.#comment(at, close + 2)
    } else if (this.#startsExpression(at)) {
      this.#literal('regexp', at, REGEXP)
      this.#regExpEnd = this.end
    }
  }

  #comment(start: number, end: number): void {
    this.#comments = { start, end, before: this.#before(start) }
    this.end = end
    this.#listener.literal?.('comment', start, end)
  }

  #templatePart(role: 'template' | 'tagged-template', at: number): void {
    this.#literal(role, at, TEMPLATE_PART)
    if (this.#code[this.end - 1] === '{') this.#push(this.end - 1, '}', role)
  }

  #jsxPart(element: JsxElement, start: number, from: number): void {
    const end = element.advance(from)
    if (end === undefined) return void (this.hasFailed = true)
    this.end = end
    this.#listener.literal?.('jsx', start, end)
    if (this.#code[end - 1] === '{') this.#push(end - 1, '}', element)
  }

  #literal(kind: Literal, start: number, rest: RegExp): void {
    this.end = this.#endOf(rest, start + 1)
    if (!this.hasFailed) this.#listener.literal?.(kind, start, this.end)
  }

  #endOf(pattern: RegExp, from: number): number {
    pattern.lastIndex = from
    if (!pattern.test(this.#code)) this.hasFailed = true
    return pattern.lastIndex
  }

  #startsFunctionBody(at: number): boolean {
    const before = this.#before(at)
    if (this.#code[before] === '>') return this.#code[before - 1] === '='
    // After a line break, `f()` may be a whole statement, and this a block.
    return (
      this.#code[before] === ')' &&
      (at === before + 1 || (at === before + 2 && this.#code[before + 1] === ' ')) &&
      !this.#isHead(this.#lastClosed)
    )
  }

  /** Whether an operand may stand here, so that `/` starts a regular expression and is no division. */
  #startsExpression(at: number): boolean {
    const code = this.#code
    let before = this.#before(at)
    // TypeScript's `a! / 2`.
    while (code[before] === '!' && code.charCodeAt(before - 1) > 32) before = this.#before(before)
    switch (code[before]) {
      case ')':
        return this.#isHead(this.#lastClosed)
      case ']':
      case '"':
      case "'":
      case '`':
        return false
      case '/':
        return before + 1 !== this.#regExpEnd
      case '.':
        return code[before - 1] === '.'
      case '+':
      case '-':
        return code[before - 1] !== code[before]
      default: {
        if (!isWordPart(code.charCodeAt(before))) return true
        const word = this.#keywordEndingAt(before)
        return OPERATORS.has(word) || (word === 'of' && this.#isHead(this.#open.at(-1)))
      }
    }
  }

  /** The offset of the last character of code before this one. */
  #before(at: number, comments = this.#comments): number {
    let before = at - 1
    while (before >= 0 && isSpace(this.#code.charCodeAt(before))) before--
    return before >= comments.start && before < comments.end ? comments.before : before
  }

  #startOfWord(last: number): number {
    let start = last + 1
    while (start > 0 && isWordPart(this.#code.charCodeAt(start - 1))) start--
    return start
  }

  #keywordEndingAt(last: number, comments = this.#comments): string {
    const start = this.#startOfWord(last)
    return last - start > 9 || this.#followsDot(start, comments)
      ? ''
      : this.#code.slice(start, last + 1)
  }

  #followsDot(at: number, comments = this.#comments): boolean {
    const before = this.#before(at, comments)
    if (this.#code[before] !== '.' || this.#code[before - 1] === '.') return false
    // The dot of `1.` ends a number, and the second of `1.5.toFixed` does not.
    const start = this.#startOfWord(before - 1)
    return !/^\d[\d_]*$/.test(this.#code.slice(start, before)) || this.#code[start - 1] === '.'
  }
}

function isSpace(code: number): boolean {
  return code <= 32 || code === 0xa0 || code === 0xfeff || code === 0x2028 || code === 0x2029
}

/** A letter, a digit, `_`, `$`, or the `#` of a private name. */
function isWordPart(code: number): boolean {
  if (code > 127) return !isSpace(code)
  return (
    (code >= 97 && code <= 122) ||
    (code >= 65 && code <= 90) ||
    (code >= 48 && code <= 57) ||
    code === 95 ||
    code === 36 ||
    code === 35
  )
}
