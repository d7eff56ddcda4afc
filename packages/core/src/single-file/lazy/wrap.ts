import { MagicString } from 'magic-string'
import type { Node, Program } from 'oxc-parser'
import { postOrder } from '../../base/cycles.js'
import { hasTopLevelAwait } from '../../syntax/bindings.js'
import { stringOf } from '../../syntax/literal.js'
import { parseAround } from '../../syntax/outline.js'
import { walk } from '../../syntax/parse.js'
import { STAND_IN } from '../source/modules.js'
import { eagerModules, importsIn, lazyCycles, lazyModules, type ModuleGraph } from './graph.js'
import { isInert, namespaceIn } from './hoist.js'
import { LOAD, rearrange, RUN } from './rearrange.js'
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
  const edits = new MagicString(`${code}\n`)
  const layout = layOut(program, code, chunk.modules)
  const importsOf = importsIn(graph)
  const isAsync = (id: string): boolean =>
    layout.pieces.get(id)?.some(({ node }) => hasTopLevelAwait(node)) ?? false

  // In Node a module does not wait for its sibling's await, so then all of them need the linker.
  const eager = eagerModules(graph)
  const wrapsAll = eager.some((id) => id !== graph.entry && isAsync(id))
  const wrapped = new Set([...(wrapsAll ? eager : []), ...lazyModules(graph)])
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
    mayMerge: ![...wrapped].some(isAsync),
  })
  const numbers = new Map([...units.values()].map((unit, number) => [unit, number]))
  const numbersOf = (ids: readonly string[]): number[] => [
    ...new Set(ids.flatMap((id) => numbers.get(units.get(id)!) ?? [])),
  ]

  const stepsTo = stepsFinder(graph)
  untagImports(program, edits, (tag) => {
    const target = chunk.targetOf(tag)
    return target === undefined ? [] : numbersOf(stepsTo(target))
  })

  const records = [...units].map(([id, { members, deps }]) => ({
    pieces: members.flatMap(deferred),
    isAsync: isAsync(id),
    deps: deps.map((dep) => numbers.get(dep)!),
  }))
  const inert = [...layout.pieces].flatMap(([id, pieces]) =>
    wrapped.has(id) ? pieces.filter((each) => !mustWait(each)) : [],
  )
  const keyword = wrapsAll || (isAsync(graph.entry) && wrapped.has(graph.entry)) ? 'await ' : ''
  rearrange(edits, layout, inert, records, (id) =>
    numbersOf(calls.get(id) ?? [])
      .map((number) => `\n${keyword}${RUN}(${number});`)
      .join(''),
  )
  return edits
}

function mustWait({ node, isGenerated }: Piece): boolean {
  return !isInert(node) && !(isGenerated && namespaceIn(node))
}

/**
 * What to run, one after the other, for an `import()`. Node loads an external in its turn, and
 * nothing after it runs meanwhile. A stand-in awaits instead, so each module up to it is a step.
 */
function stepsFinder(graph: ModuleGraph): (target: string) => string[] {
  const isStandIn = (id: string): boolean => id.includes(STAND_IN)
  if (![...graph.modules.keys()].some(isStandIn)) return (target) => [target]
  const inCycles = new Set(lazyCycles(graph).flat())
  return (target) => {
    const order = postOrder([target], importsIn(graph))
    return [
      ...order.slice(0, order.findLastIndex(isStandIn) + 1).filter((id) => !inCycles.has(id)),
      target,
    ]
  }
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

/** `tag('…', Promise.resolve().then(() => ns))` becomes `load(3).then(() => ns)`. */
function untagImports(
  program: Program,
  edits: MagicString,
  stepsFor: (tag: string) => number[],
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
    const steps = stepsFor(stringOf(tag)!)
    const start = 'Promise.resolve()'
    if (steps.length > 0)
      edits.update(inlined.start, inlined.start + start.length, `${LOAD}(${steps.join(', ')})`)
  })
}
