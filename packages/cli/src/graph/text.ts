import type { Edge, Graph, Step } from '#core/graph'
import { paint } from '../output.js'
import { labelOf, marksOf, printable, problemOf, shortId } from './labels.js'

/** Deeper than this, a branch goes on as a tree of its own, so that output stays linear in a long chain. */
const MAX_DEPTH = 40
const COLOURS = { package: 'cyan', builtin: 'magenta', missing: 'red' } as const

function describe({ nodes }: Graph, id: string, edge?: Edge, from?: string): string {
  const node = nodes.get(id)!
  const label = printable(edge?.position ? edge.specifier : labelOf(node))
  const marks = edge ? marksOf(edge) : []
  const position =
    edge?.position && `not found at ${shortId(from!)}:${edge.position.line}:${edge.position.column}`
  const problem = position ?? problemOf(node)
  return [
    node.kind === 'own' ? label : paint(COLOURS[node.kind], label),
    marks.length > 0 && paint('dim', `(${marks.join(', ')})`),
    problem && paint('red', `✗ ${printable(problem)}`),
  ]
    .filter(Boolean)
    .join(' ')
}

export function* treeLines(graph: Graph): Generator<string> {
  const expanded = new Set<string>()
  const roots = [...graph.entries]
  for (const [at, root] of roots.entries()) {
    if (at > 0) yield ''
    const pending: {
      id: string
      edge?: Edge
      from?: string
      indent: string
      branch: string
      depth: number
    }[] = [{ id: root, indent: '', branch: '', depth: 0 }]
    const isContinued = at >= graph.entries.length
    for (let next = pending.pop(); next; next = pending.pop()) {
      const { id, edge, from, indent, branch, depth } = next
      const { imports } = graph.nodes.get(id)!
      const isRepeat = expanded.has(id) && !(isContinued && depth === 0)
      const isCut = !isRepeat && depth === MAX_DEPTH
      const note =
        imports.length === 0
          ? ''
          : isRepeat
            ? ' (shown elsewhere)'
            : isCut
              ? ' (continued below)'
              : ''
      yield paint('dim', indent + branch) + describe(graph, id, edge, from) + paint('dim', note)
      expanded.add(id)
      if (isCut && imports.length > 0) roots.push(id)
      if (isRepeat || isCut) continue

      const inner = indent + (depth === 0 ? '' : branch.startsWith('└') ? '   ' : '│  ')
      for (const [index, each] of imports.toReversed().entries()) {
        pending.push({
          id: each.id,
          edge: each,
          from: id,
          indent: inner,
          branch: index === 0 ? '└─ ' : '├─ ',
          depth: depth + 1,
        })
      }
    }
  }
}

export function* chainLines(graph: Graph, chains: readonly Step[][]): Generator<string> {
  for (const [at, chain] of chains.entries()) {
    if (at > 0) yield ''
    yield describe(graph, chain[0]!.from)
    for (const { from, edge } of chain) {
      const names =
        edge.names.length > 0 ? paint('dim', ` { ${printable(edge.names.join(', '))} }`) : ''
      yield `${paint('dim', '  → ')}${describe(graph, edge.id, edge, from)}${names}`
    }
  }
}
