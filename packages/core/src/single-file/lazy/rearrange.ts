import type { MagicString } from 'magic-string'
import lazyModules from '../../runtime/lazy-modules.js?minified'
import { makeLive, namespaceIn, toAssignments } from './hoist.js'
import type { Layout, Piece } from './sections.js'

/** Runs one record by its number. */
export const RUN = '__modweave_run__'

interface ModuleRecord {
  pieces: Piece[]
  deps: number[]
}

/** Moves the wrapped modules to the top: first what is inert, then the table of their functions. */
export function rearrange(
  edits: MagicString,
  layout: Layout,
  inert: readonly Piece[],
  records: readonly ModuleRecord[],
  callsBefore: (id: string | undefined) => string,
): void {
  const moved = [...inert, ...records.flatMap(({ pieces }) => pieces)]
  if (moved.length === 0) return
  for (const { node, isGenerated } of inert) {
    const namespace = isGenerated && namespaceIn(node)
    if (namespace) makeLive(namespace, edits)
  }
  const names = records.flatMap(({ pieces }) =>
    pieces.flatMap(({ node }) => toAssignments(node, edits)),
  )

  // Text that belongs to no statement is hung on the next one that moves.
  let text = ''
  const put = ({ start, node }: Piece): void => {
    edits
      .prependRight(start, `${text}\n`)
      .appendLeft(node.end, edits.original[node.end - 1] === ';' ? '' : ';')
    text = ''
  }
  inert.forEach(put)
  if (records.length > 0) {
    text = `\n${names.length > 0 ? `var ${[...new Set(names)].join(', ')};\n` : ''}var ${RUN} = ${lazyModules}([`
    for (const { pieces, deps } of records) {
      text += `\n[() => {`
      pieces.forEach(put)
      text += `\n}${deps.map((number) => `, ${number}`).join('')}],`
    }
    edits.appendLeft(moved.at(-1)!.node.end, `${text}\n]);\n`)
  }

  const movedSet = new Set(moved)
  const all = [...layout.pieces.values()].flat()
  const order = [...moved, ...all.filter((each) => !movedSet.has(each))]
  for (const [id, [first]] of layout.pieces)
    if (first && !movedSet.has(first)) edits.prependRight(first.start, `${callsBefore(id)}\n`)
  edits.appendLeft(order.at(-1)!.node.end, callsBefore(undefined))
  // Past the line break that follows the modules, since a piece cannot be moved to its own end.
  for (const { start, node } of order) edits.move(start, node.end, layout.end + 1)
}
