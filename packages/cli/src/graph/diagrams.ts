import type { Edge, Graph, GraphNode } from '#core/graph'
import { labelOf, marksOf, printable, problemOf, shortId } from './labels.js'

interface Diagram {
  nodes: { name: string; label: string; isFaulty: boolean; isOwn: boolean }[]
  edges: { from: string; to: string; label: string; isDashed: boolean }[]
}

/** Nodes get plain names, so that a file's name only ever stands in a label. */
function diagramOf({ nodes }: Graph): Diagram {
  const names = new Map([...nodes.keys()].map((id, at) => [id, `n${at}`]))
  const edgeLabel = (edge: Edge, { id }: GraphNode): string =>
    [
      ...marksOf(edge),
      ...(edge.position
        ? [`not found at ${shortId(id)}:${edge.position.line}:${edge.position.column}`]
        : []),
    ].join(', ')
  return {
    nodes: [...nodes.values()].map((node) => ({
      name: names.get(node.id)!,
      label: printable(problemOf(node) ?? labelOf(node)),
      isFaulty: node.kind === 'missing' || node.error !== undefined,
      isOwn: node.kind === 'own',
    })),
    edges: [...nodes.values()].flatMap((node) =>
      node.imports.map((edge) => ({
        from: names.get(node.id)!,
        to: names.get(edge.id)!,
        label: printable(edgeLabel(edge, node)),
        isDashed: edge.isLazy || edge.kind === 'type',
      })),
    ),
  }
}

export function* mermaidLines(graph: Graph): Generator<string> {
  // Mermaid reads markup, Markdown and its own entities in a label, so all but plain letters are entities.
  const text = (label: string): string =>
    `"${label.replaceAll(/[^\p{L}\p{N} ./,@-]/gu, (each) => `#${each.codePointAt(0)};`)}"`
  const { nodes, edges } = diagramOf(graph)
  yield 'flowchart LR'
  for (const { name, label, isOwn, isFaulty } of nodes) {
    yield `  ${name}${isOwn ? `[${text(label)}]` : `([${text(label)}])`}`
    if (isFaulty) yield `  style ${name} stroke:red`
  }
  for (const { from, to, label, isDashed } of edges)
    yield `  ${from} ${isDashed ? '-.->' : '-->'}${label && `|${text(label)}|`} ${to}`
}

export function* dotLines(graph: Graph): Generator<string> {
  const text = (label: string): string =>
    `"${label.replaceAll(/["\\]/g, '\\$&').replaceAll('&', '&amp;')}"`
  const { nodes, edges } = diagramOf(graph)
  yield* ['digraph modules {', '  rankdir=LR']
  for (const { name, label, isOwn, isFaulty } of nodes) {
    yield `  ${name} [label=${text(label)} shape=${isOwn ? 'box' : 'ellipse'}${isFaulty ? ' color=red' : ''}]`
  }
  for (const { from, to, label, isDashed } of edges) {
    const attributes = [label && `label=${text(label)}`, isDashed && 'style=dashed'].filter(Boolean)
    yield `  ${from} -> ${to}${attributes.length > 0 ? ` [${attributes.join(' ')}]` : ''}`
  }
  yield '}'
}
