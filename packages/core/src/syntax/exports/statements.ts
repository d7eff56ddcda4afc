import type { Language } from '../../files/languages.js'
import { Scanner, stopAt } from '../scanner.js'
import type { Kind } from './shape.js'

/** One name of an import or an export statement. `*` stands for a namespace. */
export interface Taken {
  imported: string
  /** The local name of an import, or the exported name of an export. */
  as: string
  typeOnly: boolean
}

/** An import, a re-export or `export { a }`. */
export interface Clause {
  keyword: 'import' | 'export'
  start: number
  end: number
  source: { value: string; start: number; end: number } | undefined
  /** None for a bare import, and for a star. */
  taken: Taken[]
  isStar: boolean
  /** `type` stands on the whole statement. */
  typeOnly: boolean
}

export type SourcedClause = Clause & { source: NonNullable<Clause['source']> }

/** The imports and re-exports among a module's statements. */
export const sourcedClausesIn = ({ all }: Statements): SourcedClause[] =>
  all.filter((each): each is SourcedClause => 'source' in each && each.source !== undefined)

/** `export const a`, `export default …` and the like. */
export interface Declared {
  name: string
  local: string | undefined
  /** Nothing for `export default a`, where that depends on what `a` is. */
  kind: Kind | undefined
}

export interface Statements {
  /** In source order. */
  all: (Clause | Declared)[]
  /** There is other text than clauses and comments. */
  hasMore: boolean
  /** It may have an `import()`, `import.meta`, `require` or a top-level await. */
  hasCalls: boolean
}

/** Unlike `\b`, it does not take `enum$` for a keyword. */
const END = String.raw`(?![\w$\\\x80-\uffff])`
const NAME = String.raw`[\w$]+${END}`
const BLOCK_COMMENT = String.raw`/\*[^*]*\*+(?:[^*/][^*]*\*+)*/`
/** The source of a pattern for any white space and comments between two tokens. */
export const GAP = String.raw`(?:\s|//.*[\r\n]|${BLOCK_COMMENT})*`
const SOURCE = String.raw`('[^'\\\n]*'|"[^"\\\n]*")(?!${GAP}(?:with|assert)\b)(?:[ \t]*;)?`
const LIST = String.raw`\{([^{}'"]*)\}`
const sticky = (source: string): RegExp => new RegExp(source, 'y')

const IMPORT = sticky(
  String.raw`import${END}\s*(?:(?:(type)${END}(?!\s*(?:,|from\b))\s*)?(?:(${NAME})\s*(?:,\s*|(?=from\b)))?(?:(?:\*\s*as\s+(${NAME})|${LIST})\s*)?from\s*)?${SOURCE}`,
)
const EXPORT = sticky(
  String.raw`export${END}\s*(?:(type)\s*)?(?:(\*)(?:\s*as\s+(${NAME}))?|${LIST})(?:\s*from\s*${SOURCE}|(?!${GAP}from\b)(?:[ \t]*;)?)`,
)
const DECLARATION = sticky(
  String.raw`export\s+(default\s+(?!type\b))?(?:((?:async +)?function${END}(?:\s*\*)?|(?:abstract +)?class${END}|(?:const +)?enum${END})|(interface|type)${END}|(const|let|var)${END})\s*(${NAME}|(?=[({<]))`,
)
const DEFAULT = sticky(
  String.raw`export\s+default${END}\s*(?:(?!(?:null|true|false|this)${END}|\d)(${NAME})\s*(?:;|$|(?=\n(?:export|import)\s))|(?=[[{'"\x60\d]|\(\{|new\s|(?!async\b)${NAME}[(.]))`,
)
const SPECIFIER = /\s*(type\s+(?!as\s))?([\w$]+)(?:\s+as\s+([\w$]+))?\s*(?:,|$)/y
const NEXT_DECLARATOR = /\s*(?:[[{/]|[^\s<>()[\]{}|&.,;=:!]+\s*(?:[,;=:!/]|$))/my
const TRIVIA = sticky(String.raw`(?:[\s;]+|//.*|${BLOCK_COMMENT}|^\uFEFF?#!.*)*`)
const CALL_OR_META = /\s*[(.]/y
const USE_STRICT = /(['"])use strict\1(?:;|(?=\s*(?:import|export)\b))/y
/** What a half-written file often has. The parser then says where the error is. */
const UNFINISHED = /[=.,]\s*;|=\s*(?:[)}\]]|$)|\b(?:const(?<!\bas const)|let|var)\s*[=;]/
const STOPS = stopAt(String.raw`\b(?:import|export|require|await)\b|,`)

/**
 * Reads a module's import and export statements without a tree. It knows their usual forms, and
 * gives nothing for a module that has another, such as `export import a = b` or attributes.
 * Of errors in the other code, it notices only open brackets, literals and assignments.
 */
export function readStatements(code: string, language: Language): Statements | undefined {
  if (UNFINISHED.test(code)) return undefined
  const result: Statements = { all: [], hasMore: false, hasCalls: false }
  const scanner = new Scanner(code, language, STOPS)
  let isAfterVariable = false
  const first = endOf(TRIVIA, code, 0)
  let clausesEnd = Math.max(first, endOf(USE_STRICT, code, first))

  for (let word; (word = scanner.next()) !== undefined;) {
    const { start, end, depth } = scanner
    if (word === ',') {
      if (depth === 0 && isAfterVariable && endOf(NEXT_DECLARATOR, code, end) > 0) return undefined
    } else if (word !== 'import' && word !== 'export') {
      result.hasCalls ||= word === 'require' || (word === 'await' && !scanner.isInFunction)
    } else if (depth > 0 || endOf(CALL_OR_META, code, end) > 0) {
      result.hasCalls ||= word === 'import'
    } else {
      const afterClauses = readClauses(code, start, result.all)
      if (afterClauses > start) {
        result.hasMore ||= start > endOf(TRIVIA, code, clausesEnd)
        isAfterVariable = false
        clausesEnd = scanner.end = afterClauses
        scanner.endStatement()
        continue
      }
      const match = matchAt(DECLARATION, code, start) ?? matchAt(DEFAULT, code, start)
      const declared = match && declaredBy(match)
      if (!declared) return undefined
      result.all.push(declared)
      result.hasMore = true
      isAfterVariable = match[4] !== undefined
    }
  }
  result.hasMore ||= code.length > endOf(TRIVIA, code, clausesEnd)
  return scanner.hasFailed ? undefined : result
}

/**
 * Adds the clauses that follow one another from an offset, and gives the end of the last. A barrel
 * has thousands, which so need no scanner.
 */
function readClauses(code: string, start: number, all: Statements['all']): number {
  for (let end = start; ;) {
    const at = endOf(TRIVIA, code, end)
    const keyword = code[at] === 'i' ? 'import' : 'export'
    const match = matchAt(keyword === 'import' ? IMPORT : EXPORT, code, at)
    const clause = match && clauseOf(keyword, match)
    if (!clause) return end
    all.push(clause)
    end = clause.end
  }
}

function matchAt(pattern: RegExp, code: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at
  return pattern.exec(code)
}

/** Where a sticky pattern's match ends. It is 0 where there is none. */
function endOf(pattern: RegExp, code: string, at: number): number {
  pattern.lastIndex = at
  return pattern.test(code) ? pattern.lastIndex : 0
}

function clauseOf(keyword: Clause['keyword'], match: RegExpExecArray): Clause | undefined {
  const { 0: text, 1: type, 2: first, 3: namespace, 4: list = '', 5: quoted, index: start } = match
  const typeOnly = type !== undefined
  let taken = namesIn(list, typeOnly)
  if (!taken) return undefined
  if (namespace) taken = [{ imported: '*', as: namespace, typeOnly }]
  if (keyword === 'import' && first)
    taken = [{ imported: 'default', as: first, typeOnly }, ...taken]

  const at = quoted === undefined ? -1 : start + text.lastIndexOf(quoted)
  const source =
    quoted === undefined
      ? undefined
      : { value: quoted.slice(1, -1), start: at, end: at + quoted.length }
  if (first === '*' && !source) return undefined
  const isStar = first === '*' && !namespace
  return { keyword, start, end: start + text.length, source, taken, isStar, typeOnly }
}

/** @param list What stands between a clause's braces. */
function namesIn(list: string, typeOnly: boolean): Taken[] | undefined {
  const bare = list.includes('/') ? list.replaceAll(/\/\/.*\n|\/\*[^]*?\*\//g, ' ') : list
  const taken: Taken[] = []
  for (let at = 0, end = bare.trimEnd().length; at < end; at = SPECIFIER.lastIndex) {
    const parts = matchAt(SPECIFIER, bare, at)
    if (!parts) return undefined
    const imported = parts[2]!
    taken.push({ imported, as: parts[3] ?? imported, typeOnly: typeOnly || parts[1] !== undefined })
  }
  // An array that has grown keeps room for sixteen more, and a project has very many of these.
  return taken.slice()
}

function declaredBy(match: RegExpExecArray): Declared | undefined {
  if (match.length === 2)
    return { name: 'default', local: match[1], kind: match[1] ? undefined : 'value' }
  const { 1: isDefault, 3: type, 5: written } = match
  const local =
    written === '' || written === 'extends' || written === 'implements' ? undefined : written
  const name = isDefault ? 'default' : local
  return name === undefined ? undefined : { name, local, kind: type ? 'type' : 'value' }
}
