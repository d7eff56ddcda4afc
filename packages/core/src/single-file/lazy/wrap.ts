import type { MagicString } from 'magic-string'
import type { Node, Program } from 'oxc-parser'
import { postOrder } from '../../base/cycles.js'
import { editsOn } from '../../syntax/edits.js'
import { stringOf } from '../../syntax/literal.js'
import { parseAround } from '../../syntax/outline.js'
import { walk } from '../../syntax/parse.js'
import { importsIn, lazyModules, type ModuleGraph } from './graph.js'
import { isInert, namespaceIn } from './hoist.js'
import { rearrange, RUN } from './rearrange.js'
import { layOut, type Layout, type Piece, type Rendered } from './sections.js'
import { LAZY_IMPORT } from './tag-imports.js'
import { planUnits } from './units.js'

export interface InlinedChunk {
  code: string
  /** In the order of the code. */
  modules: Rendered[]
  graph: ModuleGraph
  /** The module that a tagged `import()` leads to. */
  targetOf(tag: string): string | undefined
}

/**
 * Rollup inlines a lazy module by running it at the start. This gives each module that must wait a
 * function, which the linker runs when Node would have. Their variables stay in the shared scope,
 * so bindings stay live and the code stays nearly as small as Rollup made it.
 */
export function wrapLazyModules(chunk: InlinedChunk): MagicString {
  const { code, graph } = chunk
  const { program } = parseAround('chunk.js', code, new RegExp(LAZY_IMPORT), 'js')
  const edits = editsOn(`${code}\n`)
  const layout = layOut(program, code, chunk.modules)
  const importsOf = importsIn(graph)
  const wrapped = new Set(lazyModules(graph))
  const deferred = (id: string): Piece[] =>
    wrapped.has(id) ? (layout.pieces.get(id) ?? []).filter(mustWait) : []

  const calls = eagerCalls(graph, wrapped, layout)
  const started = new Set([
    ...[...calls.values()].flat(),
    ...[...graph.modules.values()].flatMap(({ lazyImports }) => lazyImports),
  ])
  const units = planUnits(wrapped, {
    importsOf,
    hasBody: (id) => deferred(id).length > 0,
    isStarted: (id) => started.has(id),
  })
  const numbers = new Map([...units.values()].map((unit, number) => [unit, number]))
  const numbersOf = (ids: readonly string[]): number[] => [
    ...new Set(ids.flatMap((id) => numbers.get(units.get(id)!) ?? [])),
  ]

  untagImports(program, edits, (tag) => numbersOf([chunk.targetOf(tag) ?? ''])[0])

  const records = [...units.values()].map(({ members, deps }) => ({
    pieces: members.flatMap(deferred),
    deps: deps.map((dep) => numbers.get(dep)!),
  }))
  const inert = [...layout.pieces].flatMap(([id, pieces]) =>
    wrapped.has(id) ? pieces.filter((each) => !mustWait(each)) : [],
  )
  rearrange(edits, layout, inert, records, (id) =>
    numbersOf(calls.get(id) ?? [])
      .map((number) => `\n${RUN}(${number});`)
      .join(''),
  )
  return edits
}

function mustWait({ node, isGenerated }: Piece): boolean {
  return !isInert(node) && !(isGenerated && namespaceIn(node))
}

/** The wrapped modules to run before each module that stays in place; under `undefined`, after them all. */
function eagerCalls(
  graph: ModuleGraph,
  wrapped: ReadonlySet<string>,
  layout: Layout,
): Map<string | undefined, string[]> {
  const calls = new Map<string | undefined, string[]>()
  let waiting: string[] = []
  for (const id of postOrder([graph.entry], (each) =>
    wrapped.has(each) ? [] : importsIn(graph)(each),
  )) {
    if (wrapped.has(id)) {
      waiting.push(id)
    } else if (layout.pieces.get(id)?.length) {
      calls.set(id, waiting)
      waiting = []
    }
  }
  return calls.set(undefined, waiting)
}

/** `tag('…', Promise.resolve().then(() => ns))` gets `.then(() => run(3))` in the place of its tag. */
function untagImports(
  program: Program,
  edits: MagicString,
  recordFor: (tag: string) => number | undefined,
): void {
  walk(program, (node) => {
    if (
      node.type !== 'CallExpression' ||
      node.callee.type !== 'Identifier' ||
      node.callee.name !== LAZY_IMPORT
    )
      return
    const [tag, inlined] = node.arguments as [Node, Node]
    edits.remove(node.start, inlined.start).remove(inlined.end, node.end)
    const record = recordFor(stringOf(tag)!)
    if (record !== undefined)
      edits.appendLeft(inlined.start + 'Promise.resolve()'.length, `.then(() => ${RUN}(${record}))`)
  })
}
