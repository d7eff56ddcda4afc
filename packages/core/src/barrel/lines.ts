import type { Node } from 'oxc-parser'
import { attempt, ModweaveError, placeIn } from '../base/errors.js'
import { nameOf } from '../syntax/bindings.js'
import { exportName } from '../syntax/codegen.js'
import { parse } from '../syntax/parse.js'

/** One name that a statement takes from a module and exports. */
export interface Fact {
  /** `*` for a namespace or a star. */
  imported: string
  /** Nothing for a star. */
  name: string | undefined
  isType: boolean
}

/** A statement of an index, apart from its layout. */
export interface Line {
  node: Node
  text: string
  /** Those above it, inside it, and behind it on its line. */
  comments: string[]
  /** The module that it loads. */
  specifier: string | undefined
  /** Set for a re-export. */
  facts: Fact[] | undefined
}

export interface Lines {
  lines: Line[]
  /** Those below the last statement. */
  comments: string[]
}

const CONFLICT = /^<{7}.*\r?\n([^]*?)(?:^\|{7}[^]*?)?^={7}.*\r?\n([^]*?)^>{7}.*$/gm

/**
 * The statements of a block. After a merge conflict, those of both sides.
 *
 * @param before What stands above it in the file, for the position of an error.
 */
export function linesOfBlock(file: string, block: string, before = ''): Lines {
  const sides = [...new Set(['$1', '$2'].map((side) => block.replaceAll(CONFLICT, side)))]
  const all = sides.map((side) => attempt(() => linesOf(file, side)))
  const error = all.find((each) => each instanceof ModweaveError)
  if (error) {
    const { line } = placeIn(file, before, before.length)
    throw new ModweaveError(error.code, {
      reason: error.reason,
      hint: 'Correct the block, or empty it to have it written anew.',
      place: { file, line: line + (error.line ?? 1) - 1, column: error.column },
    })
  }
  const [ours, theirs] = all as [Lines, Lines?]
  if (!theirs) return ours
  const lines = new Map([...ours.lines, ...theirs.lines].map((line) => [line.text, line]))
  return {
    lines: [...lines.values()],
    comments: [...new Set([...ours.comments, ...theirs.comments])],
  }
}

export const hasConflict = (block: string): boolean => block.search(CONFLICT) !== -1

export function linesOf(file: string, code: string): Lines {
  const { program, comments } = parse(file, code)
  let next = 0
  const commentsUpTo = (end: number): string[] => {
    const taken: string[] = []
    for (let each; (each = comments[next]) && each.start < end; next++)
      taken.push(code.slice(each.start, each.end))
    return taken
  }
  const lineEnd = /[\r\n]|$/g
  const lines = program.body
    .filter(({ type }) => type !== 'EmptyStatement')
    .map((node): Line => {
      const facts = factsOf(node)
      const above = commentsUpTo(node.start)
      const inside = commentsUpTo(node.end)
      lineEnd.lastIndex = node.end
      const behind = commentsUpTo(lineEnd.exec(code)!.index)
      return {
        node,
        text: code.slice(node.start, node.end),
        // A re-export is written anew from its facts, and any other statement is kept as its text.
        comments: [...above, ...(facts ? inside : []), ...behind],
        specifier: 'source' in node ? (node.source?.value as string | undefined) : undefined,
        facts,
      }
    })
  return { lines, comments: commentsUpTo(Infinity) }
}

function factsOf(node: Node): Fact[] | undefined {
  const isReexport = node.type === 'ExportAllDeclaration' || node.type === 'ExportNamedDeclaration'
  if (!isReexport || !node.source || node.attributes.length > 0) return undefined
  const isType = node.exportKind === 'type'
  if (node.type === 'ExportAllDeclaration')
    return [{ imported: '*', name: node.exported ? nameOf(node.exported) : undefined, isType }]
  return node.specifiers.map(({ local, exported, exportKind }) => ({
    imported: nameOf(local),
    name: nameOf(exported),
    isType: isType || exportKind === 'type',
  }))
}

/** `export {}`, which only makes a file a module. */
export function isEmptyExport({ node, specifier }: Line): boolean {
  const isBare = node.type === 'ExportNamedDeclaration' && !node.declaration
  return isBare && node.specifiers.length === 0 && specifier === undefined
}

/** Without a semicolon. */
export function statementFor({ imported, name, isType }: Fact, quoted: string): string {
  const as = name === undefined || name === imported ? '' : ` as ${exportName(name)}`
  const clause = imported === '*' ? `*${as}` : `{ ${exportName(imported)}${as} }`
  return `export ${isType ? 'type ' : ''}${clause} from ${quoted}`
}
