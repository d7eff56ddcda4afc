import { MagicString, type SourceMap } from 'magic-string'
import type { Comment, Program, Span } from 'oxc-parser'
import { placeIn, type Place } from '../base/errors.js'
import type { Language } from '../files/languages.js'
import { startOf } from './bindings.js'
import { parse, walk } from './parse.js'

export interface Edited {
  code: string
  /** `null` where no position has moved. */
  map:
    | (Pick<SourceMap, 'toString'> & {
        version: number
        mappings: string
        names: string[]
        sources: string[]
      })
    | null
}

export function editedFrom(edits: MagicString, file: string): Edited | undefined {
  if (!edits.hasChanged()) return undefined
  return {
    code: edits.toString(),
    map: edits.generateMap({ source: file, hires: 'boundary', includeContent: true }),
  }
}

/** One file, parsed once, with the edits that all capabilities make to it. */
export class SourceModule {
  readonly file: string
  readonly code: string
  readonly program: Program
  readonly comments: readonly Comment[]
  readonly edits: MagicString
  readonly #imports: string[] = []
  readonly #replaced = new Set<string>()
  readonly #prefix: string
  #ignores: Comment[] | undefined
  #names = 0
  #statementStarts: Set<number> | undefined

  constructor(file: string, code: string, language?: Language) {
    const { program, comments } = parse(file, code, language)
    this.file = file
    this.code = code
    this.program = program
    this.comments = comments
    this.edits = new MagicString(code)
    let prefix = '__modweave_'
    while (code.includes(prefix)) prefix += '$'
    this.#prefix = prefix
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
    this.#ignores ??= this.comments.filter(({ value }) => value.includes('@vite-ignore'))
    return this.#ignores.some((each) => each.start > start && each.start < end)
  }

  /** Whether another edit has replaced exactly this text. */
  wasEdited({ start, end }: Span): boolean {
    return this.#replaced.has(`${start} ${end}`)
  }

  /** Replaces a node, in a way that `wasEdited` knows of. */
  replace({ start, end }: Span, text: string): void {
    this.#replaced.add(`${start} ${end}`)
    this.edits.overwrite(start, end, text)
  }

  /** An identifier that the file does not use. */
  newName(): string {
    return this.#prefix + this.#names++
  }

  /** Adds a statement that runs before the file's own imports. */
  addImport(statement: string): void {
    this.#imports.push(statement)
  }

  /** Puts any expression in the place of another, keeping the meaning of the code around it. */
  replaceExpression({ start, end }: Span, expression: string): void {
    // After a line without a semicolon, a leading parenthesis would make a call of that line.
    const guard = this.#startsStatement(start) ? 'void 0, ' : ''
    // The lines that follow keep their numbers, for tools that ignore source maps.
    const lineBreaks = this.code.slice(start, end).replaceAll(/[^\n]/g, '')
    this.replace({ start, end }, `${guard}(${expression}${lineBreaks})`)
  }

  finish(): Edited | undefined {
    if (this.#imports.length > 0) {
      this.edits.appendLeft(this.#startOfBody(), `;${this.#imports.join(';')};`)
    }
    return editedFrom(this.edits, this.file)
  }

  #startsStatement(offset: number): boolean {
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
    const first = this.program.body.find((node) => !('directive' in node && node.directive))
    return first ? startOf(first) : this.code.length
  }
}
