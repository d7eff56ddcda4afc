import { attempt, ModweaveError } from '../base/errors.js'
import { memo } from '../base/memo.js'
import type { Member, Writer } from '../folder/index.js'
import type { Foreign } from './authorship.js'
import type { Block } from './block.js'
import type { CodeStyle } from './code-style.js'
import { handWritten, type IndexFile } from './index-file.js'
import {
  hasConflict,
  isEmptyExport,
  linesOf,
  linesOfBlock,
  statementFor,
  type Line,
  type Lines,
} from './lines.js'
import { differenceOf, type Difference } from './meaning.js'

/** What an index's block is to be. */
export interface Revision extends Difference {
  block: string
  /** The hand-written statements inside it. */
  kept: string[]
  warnings: ModweaveError[]
}

export interface Planner {
  writer: Writer
  style: CodeStyle
  /** @param kept Hand-written statements inside the block, whose names win as those outside it do. */
  plan(kept: readonly string[]): Block
  foreignIn(lines: readonly Line[]): Foreign[]
}

/** Leaves a block that is right as it is. Otherwise it keeps the order, comments and hand-written lines that it has. */
export function revise(index: IndexFile, planner: Planner): Revision {
  const { file, block: old } = index
  const { quote, semicolon } = planner.style
  const lineEnd = /^\r\n|^\r/.exec(old)?.[0] ?? '\n'
  const generated = (block: Block, order: readonly Member[]): string[] =>
    block.render(order).map((each) => each + semicolon)
  const joined = (statements: readonly string[]): string =>
    lineEnd +
    (statements.length > 0 ? statements : [`export {}${semicolon}`])
      .map((each) => each + lineEnd)
      .join('')
  const unchanged = { block: old, added: [], removed: [], kept: [] }

  // Most blocks are empty or as we wrote them, and need no parser.
  const plain = attempt(() => planner.plan([]))
  if (!(plain instanceof ModweaveError)) {
    const block = joined(generated(plain, plain.order.preferred))
    const isNew = index.original === undefined
    if (block === old || isNew) return { ...unchanged, block, warnings: plain.warnings }
  }

  const written = linesOfBlock(file, old, index.before)
  const members = plain instanceof ModweaveError ? [] : generated(plain, plain.members)
  const wanted = new Set(members.map(withoutPunctuation))
  const foreign = planner
    .foreignIn(written.lines)
    .filter(({ line }) => !wanted.has(withoutPunctuation(line.text)))
  const textsOf = ({ line, facts }: Foreign): string[] =>
    facts?.map((fact) => statementFor(fact, quote(line.specifier!)) + semicolon) ?? [line.text]
  const kept = foreign.flatMap(textsOf)
  if (kept.length === 0 && plain instanceof ModweaveError) throw plain
  const block = kept.length === 0 ? (plain as Block) : planner.plan(kept)

  const present = inPresentOrder(block, written.lines, planner.writer)
  const isSafe = block.order.isSafe(present)
  const ours = generated(block, isSafe ? present : block.order.preferred)
  const { lines } = linesOf(file, ours.join('\n'))
  const difference = differenceOf(written.lines, [
    ...lines,
    ...linesOf(file, kept.join('\n')).lines,
  ])
  const isModule =
    written.lines.length > 0 ||
    (!index.isAskedFor && /^\s*(?:import|export)\b/m.test(handWritten(index)))
  const isRight = difference.added.length + difference.removed.length === 0 && isSafe && isModule
  if (isRight && !hasConflict(old)) return { ...unchanged, warnings: block.warnings }

  const statements = interleave(
    written,
    lines,
    new Map(foreign.map((each) => [each.line, textsOf(each)])),
  )
  // An empty line keeps a sorter from taking a marker for the comment of a statement.
  const gap = written.lines.length > 0 && /^\s*\n\s*\n/.test(old) ? lineEnd : ''
  const end = written.lines.length > 0 && /\n[ \t\r]*\n$/.test(old) ? lineEnd : ''
  return { ...difference, block: gap + joined(statements) + end, kept, warnings: block.warnings }
}

const withoutPunctuation = (statement: string): string => statement.replaceAll(/['";]/g, '')

/** The members as the block has them, and each new one behind its neighbour in the preferred order. */
function inPresentOrder({ order }: Block, lines: readonly Line[], writer: Writer): Member[] {
  const bySpecifier = new Map(order.preferred.map((member) => [writer.specifierOf(member), member]))
  const loads = ({ facts }: Line): boolean => !facts?.every(({ isType }) => isType)
  const loading = new Set(lines.filter(loads).map(({ specifier }) => specifier))
  const placed = lines.filter((line) => loads(line) || !loading.has(line.specifier))
  const present = new Set(placed.flatMap(({ specifier = '' }) => bySpecifier.get(specifier) ?? []))
  const followers = new Map<Member | undefined, Member[]>()
  let last: Member | undefined
  for (const member of order.preferred) {
    if (present.has(member)) last = member
    else memo(followers, last, () => []).push(member)
  }
  return [undefined, ...present].flatMap((member) =>
    [member ?? [], followers.get(member) ?? []].flat(),
  )
}

/** The new statements, with each comment above its module's first, and each hand-written line behind its old neighbour. */
function interleave(
  written: Lines,
  fresh: readonly Line[],
  foreign: ReadonlyMap<Line, string[]>,
): string[] {
  const lastOf = new Map(fresh.map((line) => [line.specifier, line]))
  const above = new Map<string | undefined, string[]>()
  const below = new Map<Line | undefined, string[]>()
  let anchor: Line | undefined
  for (const line of written.lines) {
    const own = foreign.get(line)
    const counterpart = own || isEmptyExport(line) ? undefined : lastOf.get(line.specifier)
    anchor = counterpart ?? anchor
    const list = counterpart ? memo(above, line.specifier, () => []) : memo(below, anchor, () => [])
    list.push(...line.comments, ...(own ?? []))
  }
  const statements = fresh.flatMap((line) => {
    const comments = above.get(line.specifier) ?? []
    above.delete(line.specifier)
    return [...comments, line.text, ...(below.get(line) ?? [])]
  })
  const isEmpty = fresh.length + foreign.size === 0
  return [
    ...(below.get(undefined) ?? []),
    ...statements,
    ...written.comments,
    ...(isEmpty && written.comments.length + (below.get(undefined)?.length ?? 0) > 0
      ? ['export {}']
      : []),
  ]
}
