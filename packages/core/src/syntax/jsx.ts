const NAME = String.raw`[\w$\x80-\uffff][\w$.:\x80-\uffff-]*`
const OPENING = new RegExp(String.raw`<\s*(${NAME}|(?=>))`, 'y')
const CLOSING = new RegExp(String.raw`<\s*/\s*(${NAME}|)\s*>`, 'y')
/** Up to a tag's end, or to the `{` of a value or a spread. */
const ATTRIBUTES = new RegExp(
  String.raw`(?:\s+|${NAME}|=\s*(?:"[^"]*"|'[^']*'|(?=\{))|//.*|/\*[^]*?\*/)*`,
  'y',
)
/** JSX allows no `>` or `}` in text. */
const TEXT = /[^<>{}]*/y

/**
 * Passes over one JSX element and all in it, apart from the code in its braces. It checks every
 * closing tag, so that TypeScript's `<T>(value: T) => …` fails and is not taken for an element.
 */
export class JsxElement {
  readonly #code: string
  /** The names of the elements that are open. */
  readonly #open: string[] = []
  #isInTag = false

  constructor(code: string) {
    this.#code = code
  }

  /**
   * @param at Its `<` at first, and later the offset behind a `}`.
   * @returns The offset behind the next `{`, or behind the element. Nothing where this is no JSX.
   */
  advance(at: number): number | undefined {
    let next: number | undefined = at
    do {
      next = this.#endOf(this.#isInTag ? ATTRIBUTES : TEXT, next)
      if (this.#code[next] === '{') return next + 1
      next = this.#isInTag ? this.#endTag(next) : this.#startTag(next)
    } while (next !== undefined && this.#open.length > 0)
    return next
  }

  #startTag(at: number): number | undefined {
    OPENING.lastIndex = CLOSING.lastIndex = at
    const opened = OPENING.exec(this.#code)?.[1]
    if (opened === undefined) {
      const closed = CLOSING.exec(this.#code)?.[1]
      return closed !== undefined && closed === this.#open.pop() ? CLOSING.lastIndex : undefined
    }
    this.#open.push(opened)
    this.#isInTag = true
    return OPENING.lastIndex
  }

  #endTag(at: number): number | undefined {
    this.#isInTag = false
    if (this.#code[at] === '>') return at + 1
    this.#open.pop()
    return this.#code.startsWith('/>', at) ? at + 2 : undefined
  }

  #endOf(pattern: RegExp, from: number): number {
    pattern.lastIndex = from
    pattern.test(this.#code)
    return pattern.lastIndex
  }
}
