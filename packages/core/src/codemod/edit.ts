import { memo } from '../base/memo.js'
import { takesOnlyNames, type Taken } from '../direct/index.js'
import type { Change } from '../syntax/changes.js'
import { clauseFor, isDefaultValue, nameIn, type Layout } from './clause.js'
import { isTypeStatement, movesWhole, type Move, type Source, type Statement } from './model.js'

/** What one statement is to take from a module. */
interface Group {
  specifier: string
  names: Taken[]
  above: string[]
  behind: string[]
}

const COMMENT = /\/\*[^]*?\*\/|\/\/.*/g
/** Braces with a name on each line. It captures what stands before the first, and after the last. */
const WRAPPED = /\{\s*?((?:\r\n?|\n)[ \t]*)[^\s}][^}]*?(,?\s*)\}/
const ON_ONE_LINE = /^[ \t]*import\b[^{\r\n]*\{[^}\r\n]+\}/m
const REST_OF_LINE = /[ \t]*(\/\/.*)?(?:\r\n?|\n|$)/y
/** Line comments that follow an import or an export at once. After a blank line they would be a heading for several. */
const COMMENT_LINES = /['"];?[ \t]*(?:\r\n?|\n)((?:[ \t]*\/\/.*(?:\r\n?|\n))+)$/
/** That of most formatters. */
const LINE_WIDTH = 80

/**
 * The changes that make a source's moves, in the style of the statements that they replace.
 *
 * @param isFree Whether a module has no effects, so that others may load before it or after it.
 */
export function changesTo({ text, scripts }: Source, isFree: (file: string) => boolean): Change[] {
  if (!scripts.some((statements) => statements.some(({ moves }) => moves.length > 0))) return []
  const editor = new Editor(text, isFree)
  for (const statements of scripts)
    for (const run of betweenBareImports(statements)) editor.edit(run)
  return editor.changes.sort((a, b) => a.start - b.start || a.end - b.end)
}

/** No name is merged across a bare import, which would change its order with a stylesheet or a polyfill. */
function betweenBareImports(statements: readonly Statement[]): (readonly Statement[])[] {
  const runs: Statement[][] = [[]]
  for (const statement of statements) {
    if (statement.keyword === 'import' && statement.taken.length === 0) runs.push([])
    runs.at(-1)!.push(statement)
  }
  return runs
}

class Editor {
  readonly changes: Change[] = []
  readonly #text: string
  readonly #lineEnd: string
  readonly #isFree: (file: string) => boolean

  constructor(text: string, isFree: (file: string) => boolean) {
    this.#isFree = isFree
    this.#text = text
    this.#lineEnd = /\r\n?/.exec(text)?.[0] ?? '\n'
  }

  edit(statements: readonly Statement[]): void {
    const toSplit: Statement[] = []
    for (const statement of statements) {
      if (statement.moves.length === 0) continue
      if (statement.isPinned || movesAsOne(statement, statements)) this.#redirect(statement)
      else toSplit.push(statement)
    }
    if (toSplit.length > 0) this.#split(toSplit, statements)
  }

  /** Only the specifier changes, so the statement keeps its layout. */
  #redirect({ source, moves }: Statement): void {
    this.#overwrite(source.start, source.end, this.#quoteLike(source, moves[0]!.specifier))
  }

  /** Sorts the names into one statement for each module, which may be one that the script has. */
  #split(moving: readonly Statement[], statements: readonly Statement[]): void {
    const open = statements.filter((each) => each.moves.length === 0 && takesOnlyNames(each))
    const merged = new Map<Statement, Group>()
    const made = new Map<string, [owner: Statement, group: Group]>()
    const replaced = new Map<Statement, Group[]>()
    const newGroup = (specifier: string): Group => ({ specifier, names: [], above: [], behind: [] })

    for (const statement of moving) {
      const { keyword, source, taken, moves } = statement
      const isTypes = isTypeStatement(statement, this.#text)
      const own: Group[] = []
      const groupFor = ({ file, name, specifier, typeOnly, taken: { as } }: Move): Group => {
        // The module must load when it did: in this statement's place, or in an earlier one's.
        const keepsOrder = (other: Statement, names: readonly Taken[]): boolean =>
          typeOnly ||
          (other.start < statement.start && names.some(isValue)) ||
          !this.#hasEffectsBetween(other, statement, statements)
        const fitting = open.filter(
          (each) =>
            each.target === file &&
            each.keyword === keyword &&
            (typeOnly || !isTypeStatement(each, this.#text)) &&
            keepsOrder(each, each.taken),
        )
        const existing =
          name === '*'
            ? undefined
            : (fitting.find((each) => isTypeStatement(each, this.#text) === isTypes) ??
              (isTypes ? undefined : fitting[0]))
        if (existing) return memo(merged, existing, () => newGroup(specifier))
        const key = `${keyword} ${isTypes} ${name === '*' ? as : ''}\0${file}`
        const [owner, known] = made.get(key) ?? []
        if (owner && known && keepsOrder(owner, known.names)) return known
        own.push(newGroup(specifier))
        made.set(key, [statement, own.at(-1)!])
        return own.at(-1)!
      }

      const staying = newGroup(source.value)
      const homes = new Map<Taken, Group>()
      for (const move of moves) {
        const group = groupFor(move)
        group.names.push({ imported: move.name, as: move.taken.as, typeOnly: move.typeOnly })
        homes.set(move.taken, group)
      }
      staying.names = taken.filter((each) => !homes.has(each))
      for (const [name, comment, isBehind] of this.#commentsIn(statement))
        (homes.get(name) ?? staying)[isBehind ? 'behind' : 'above'].push(comment)
      const groups = staying.names.length > 0 ? [staying, ...own] : own
      if (groups.length > 0) replaced.set(statement, groups)
      else homes.get(taken[0]!)!.above.push(...this.#remove(statement))
    }

    for (const [statement, groups] of replaced) this.#replace(statement, groups)
    for (const [statement, group] of merged) this.#merge(statement, group)
  }

  #hasEffectsBetween(a: Statement, b: Statement, all: readonly Statement[]): boolean {
    const [from, to] = [Math.min(a.start, b.start), Math.max(a.start, b.start)]
    return all.some(
      ({ start, target, taken }) =>
        start > from && start < to && taken.some(isValue) && !this.#isFree(target ?? ''),
    )
  }

  /** Gives the comments that were about the statement, which go with its names. */
  #remove(statement: Statement): string[] {
    const { start, end } = statement
    const lineStart = start - this.#indentOf(statement).length
    REST_OF_LINE.lastIndex = end
    const [rest, behind] = REST_OF_LINE.exec(this.#text) ?? []
    if (rest === undefined || !this.#startsLine(lineStart)) {
      const blank = /^[ \t]*(?=[^\s])/.exec(this.#text.slice(end, end + 80))?.[0] ?? ''
      this.#overwrite(start, end + blank.length, '')
      return []
    }
    const above =
      COMMENT_LINES.exec(this.#text.slice(Math.max(0, lineStart - 1000), lineStart))?.[1] ?? ''
    this.#overwrite(lineStart - above.length, end + rest.length, '')
    return [...(above.match(COMMENT) ?? []), ...(behind ? [behind] : [])]
  }

  #replace(statement: Statement, groups: readonly Group[]): void {
    const { start, end, keyword, source } = statement
    const indent = this.#indentOf(statement)
    const semicolon = this.#text[end - 1] === ';' ? ';' : ''
    const [inline, wrapped] = this.#layoutsOf(statement)
    const lines: string[] = []
    for (const group of groups) {
      const { specifier, names, above, behind } = group
      const lineIn = (layout: Layout): string =>
        `${keyword} ${clauseFor(statement, names, layout)} from ${this.#quoteLike(source, specifier)}${semicolon}`
      const isLong = names.length > 1 && indent.length + lineIn(inline).length > LINE_WIDTH
      const line = lineIn(isLong && wrapped ? wrapped : inline)
      // A line comment behind the last would swallow what follows the statement.
      const fitsBehind =
        behind.length === 1 &&
        (group !== groups.at(-1) || /^[ \t]*(?:[\r\n]|$)/.test(this.#text.slice(end, end + 80)))
      lines.push(...above, ...(fitsBehind ? [`${line} ${behind[0]}`] : [...behind, line]))
    }
    this.#overwrite(start, end, lines.join(this.#lineEnd + indent))
  }

  #merge(statement: Statement, { names, above, behind }: Group): void {
    const { start, source, keyword, taken } = statement
    const head = this.#text
      .slice(start, source.start)
      .replaceAll(COMMENT, (comment) => ' '.repeat(comment.length))
    const isTypes = isTypeStatement(statement, this.#text)
    const [open, close] = [head.indexOf('{'), head.lastIndexOf('}')]
    const hasDefault = open === -1 || head.slice(0, open).includes(',')
    const main =
      keyword === 'import' && !hasDefault && !isTypes ? names.find(isDefaultValue) : undefined
    const list = names.filter((each) => each !== main).map((each) => nameIn(each, isTypes))
    const indent = this.#indentOf(statement)
    for (const comment of [...above, ...behind])
      this.#insert(start, comment + this.#lineEnd + indent)
    if (main) this.#insert(start + open, `${main.as}, `)
    if (list.length === 0) return

    if (open === -1) {
      const from = head.search(/\s+from\s*$/)
      const padding = paddingIn(ON_ONE_LINE.exec(this.#text)?.[0] ?? '')
      const braces = (all: string[]): string => `{${padding}${all.join(', ')}${padding}}`
      // `import type A, { B }` is not allowed.
      if (isTypes)
        this.#overwrite(
          start,
          start + from,
          `import type ${braces([`default as ${taken[0]!.as}`, ...list])}`,
        )
      else this.#insert(start + from, `, ${braces(list)}`)
      return
    }
    const last = head.slice(0, close).trimEnd().length
    const [lineStart] = /[\r\n]+[ \t]*(?=\S)/.exec(head.slice(open, close)) ?? []
    const hasComma = head[last - 1] === ','
    if (lineStart === undefined) {
      this.#insert(start + last, `${hasComma || last === open + 1 ? '' : ','} ${list.join(', ')}`)
      return
    }
    // Behind the comment that the last name may have.
    const end = this.#text.slice(start, start + close).trimEnd().length
    const separator = this.#lineEnd + lineStart.replace(/^[\r\n]+/, '')
    if (!hasComma) this.#insert(start + last, ',')
    this.#insert(start + end, separator + list.join(`,${separator}`) + (hasComma ? ',' : ''))
  }

  /** Each comment inside a statement, with the name that it is about, and whether it follows that on its line. */
  *#commentsIn({ start, end, source, taken }: Statement): Generator<[Taken, string, boolean]> {
    for (const [comment] of this.#text.slice(source.end, end).matchAll(COMMENT))
      yield [taken.at(-1)!, comment, true]
    const head = this.#text.slice(start, source.start)
    if (!head.includes('/')) return
    const bare = head.replaceAll(COMMENT, (comment) => ' '.repeat(comment.length))
    for (const { 0: comment, index } of head.matchAll(COMMENT)) {
      const before = bare.slice(0, index)
      const line = /[^\r\n]*$/.exec(before)![0]
      const isBehind =
        /\S/.test(line) &&
        !/\{\s*$/.test(line) &&
        (comment.startsWith('//') || !/,\s*$/.test(line) || /^\s*[\r\n]/.test(bare.slice(index)))
      const commas = before.split(',').length - 1 - Number(isBehind && /,\s*$/.test(line))
      yield [taken[Math.min(commas, taken.length - 1)]!, comment, isBehind]
    }
  }

  #quoteLike({ start }: Statement['source'], specifier: string): string {
    const quote = this.#text[start]!
    return quote + specifier.replaceAll(quote, `\\${quote}`) + quote
  }

  #overwrite(start: number, end: number, text: string): void {
    this.changes.push({ start, end, text })
  }

  #insert(offset: number, text: string): void {
    this.#overwrite(offset, offset, text)
  }

  /** The layouts of a statement's names: on one line, and on several where it has them so. */
  #layoutsOf({ start, source }: Statement): [inline: Layout, wrapped: Layout | undefined] {
    const head = this.#text.slice(start, source.start)
    const [, open, close] = WRAPPED.exec(head.replaceAll(COMMENT, '')) ?? []
    // A statement that is wrapped does not show whether braces are padded.
    const model = open === undefined ? head : (ON_ONE_LINE.exec(this.#text)?.[0] ?? '')
    const padding = paddingIn(model)
    return [
      { open: padding, between: ', ', close: padding },
      open === undefined
        ? undefined
        : { open, between: `,${open}`, close: close!.replaceAll(/ +(?=[\r\n])/g, '') },
    ]
  }

  #indentOf({ start }: Statement): string {
    let from = start
    while (this.#text[from - 1] === ' ' || this.#text[from - 1] === '\t') from--
    return this.#text.slice(from, start)
  }

  #startsLine(offset: number): boolean {
    return offset === 0 || /[\r\n\uFEFF]/.test(this.#text[offset - 1]!)
  }
}

const paddingIn = (clause: string): string => (/\{[^\s}]/.test(clause) ? '' : ' ')

const isValue = ({ typeOnly }: Taken): boolean => !typeOnly

/** Whether it moves whole and as it is written to a module that no other statement takes from. */
function movesAsOne(statement: Statement, all: readonly Statement[]): boolean {
  const { file } = statement.moves[0]!
  const leadsThere = (other: Statement): boolean =>
    other !== statement && (other.target === file || other.moves.some((move) => move.file === file))
  const keepsClause = statement.hasInlineTypes || statement.taken.some(isValue)
  return movesWhole(statement) && keepsClause && !all.some(leadsThere)
}
