import type { Node, Program } from 'oxc-parser'
import { childrenOf } from '../../syntax/parse.js'

export interface Rendered {
  id: string
  code: string
}

/** A top-level statement with the comments and space before it, which move with it. */
export interface Piece {
  node: Node
  start: number
  /** The bundler wrote it, as it does a namespace object. */
  isGenerated: boolean
}

export interface Layout {
  /** For each module that has code, in order. */
  pieces: Map<string, Piece[]>
  end: number
}

/** Finds each module's statements in a scope-hoisted chunk. */
export function layOut(program: Program, code: string, modules: readonly Rendered[]): Layout {
  let cursor = 0
  const spans = modules.flatMap(({ id, code: own }) => {
    const text = own.trim()
    if (text === '') return []
    const start = code.indexOf(text, cursor)
    if (start === -1)
      throw new Error(
        `modweave cannot find ${id} in its chunk. A plugin may have changed the chunk before.`,
      )
    return [{ id, start, end: (cursor = start + text.length) }]
  })
  const from = spans[0]?.start ?? 0
  const statements = statementsAround(program, from, cursor)

  const pieces = new Map<string, Piece[]>(spans.map(({ id }) => [id, []]))
  let end = from
  let at = 0
  for (const node of statements.filter((each) => each.end > from)) {
    while (spans[at + 1] && spans[at + 1]!.start <= node.start) at++
    const span = spans[at]
    const isGenerated = !span || node.start >= span.end
    // After the last module and its namespace come the chunk's exports.
    if (!span || (isGenerated && at === spans.length - 1 && node.type !== 'VariableDeclaration'))
      break
    pieces.get(span.id)!.push({ node, start: end, isGenerated })
    end = node.end
  }
  return { pieces, end }
}

/** The statements that hold the modules: the program's, or those of the function that a format wraps around them. */
function statementsAround(program: Program, start: number, end: number): Node[] {
  let statements: Node[] = program.body
  let node: Node | undefined = program
  while ((node = childrenOf(node).find((each) => each.start < start && each.end > end))) {
    if (node.type === 'BlockStatement') statements = node.body
  }
  return statements
}
