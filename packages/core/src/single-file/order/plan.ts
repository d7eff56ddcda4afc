import { postOrder } from '../../base/cycles.js'
import { memo } from '../../base/memo.js'
import { isFile } from '../../files/disk.js'
import { display, isAbsolute, splitQuery } from '../../files/paths.js'
import {
  cyclesAmong,
  eagerModules,
  importsIn,
  lazyCycles,
  lazyExternals,
  lazyModules,
  type ModuleGraph,
} from '../lazy/graph.js'
import { notEmbeddable } from '../problems.js'

/** Loads one external for an `import()`, after the modules that Node would have run by then. */
export interface Step {
  modules: string[]
  external: string
}

/** How a second build is to edit modules, so that they run in Node's order. */
export interface OrderPlan {
  /** From the first build. */
  graph: ModuleGraph
  format: string
  /** The modules that have a top-level await or import one that has, each with its index. */
  waiting: ReadonlyMap<string, number>
  /** The modules that an `import()` can lead to. */
  lazy: ReadonlySet<string>
  /** The externals that only lazy modules import. They get a stand-in. */
  externals: readonly string[]
  steps: readonly Step[]
  /** For the target of an `import()`, the indexes of the steps before it. */
  stepsTo: ReadonlyMap<string, number[]>
}

/** Nothing where the first build runs as Node would. */
export function planOrder(graph: ModuleGraph, format: string): OrderPlan | undefined {
  const waiting = waitingModules(graph)
  // In the other formats, externals are globals or are loaded by a module loader.
  const externals = format === 'es' || format === 'cjs' ? lazyExternals(graph) : []
  if (externals.length === 0 && waiting.size === 0) return undefined
  const lazy = new Set(lazyModules(graph))
  if (externals.length === 0 && isInOrder(graph, waiting, lazy)) return undefined
  const indexes = new Map([...waiting].map((id, index) => [id, index]))
  // `require` loads an external in its turn.
  const loading = planSteps(graph, format === 'es' ? externals : [], waiting)
  return { graph, format, waiting: indexes, lazy, externals, ...loading }
}

function waitingModules({ modules }: ModuleGraph): Set<string> {
  const waiting = new Set([...modules].flatMap(([id, each]) => (each.waiting?.awaits ? id : [])))
  const importers = new Map<string, string[]>()
  for (const [id, { imports }] of waiting.size > 0 ? modules : [])
    for (const each of imports) memo(importers, each, () => []).push(id)
  for (const id of waiting) {
    for (const importer of importers.get(id) ?? []) {
      if (modules.get(importer)!.isCommonJs) {
        const cause = 'it waits for a top-level await, and so cannot be required'
        throw notEmbeddable(display(id), cause, 'Load it with import().', { file: importer })
      }
      waiting.add(importer)
    }
  }
  return waiting
}

/**
 * Whether nothing could run during an await: the waiting modules come last, each imports the one
 * before, and no `import()` leads to them. A bundler's plain `await` is exact then.
 */
function isInOrder(
  graph: ModuleGraph,
  waiting: ReadonlySet<string>,
  lazy: ReadonlySet<string>,
): boolean {
  const importsOf = importsIn(graph)
  const last = eagerModules(graph).slice(-waiting.size)
  const isChain = last.every(
    (id, at) =>
      waiting.has(id) && !lazy.has(id) && (at === 0 || importsOf(id).includes(last[at - 1]!)),
  )
  // Nothing waits for a module that was lifted without a plan.
  const isAwaited = (id: string): boolean =>
    id === graph.entry || !graph.modules.get(id)!.waiting?.isLifted
  return (
    isChain &&
    last.length === waiting.size &&
    last.every(isAwaited) &&
    !cyclesAmong(last, graph).some(([first]) => waiting.has(first!))
  )
}

function planSteps(
  graph: ModuleGraph,
  externals: readonly string[],
  waiting: ReadonlySet<string>,
): Pick<OrderPlan, 'steps' | 'stepsTo'> {
  const steps: Step[] = []
  const stepsTo = new Map<string, number[]>()
  if (externals.length === 0) return { steps, stepsTo }

  const all = [...graph.modules.values()]
  const required = all.flatMap(({ imports, isCommonJs }) => (isCommonJs ? imports : []))
  // These must be left to their importers.
  const fixed = new Set([
    ...eagerModules(graph),
    ...waiting,
    ...lazyCycles(graph).flat(),
    ...required,
  ])
  for (const target of new Set(all.flatMap(({ lazyImports }) => lazyImports))) {
    let modules: string[] = []
    for (const id of externals.includes(target) ? [] : postOrder([target], importsIn(graph))) {
      if (externals.includes(id)) {
        memo(stepsTo, target, () => []).push(steps.push({ modules, external: id }) - 1)
        modules = []
      } else if (!fixed.has(id) && isAbsolute(id) && isFile(splitQuery(id)[0])) {
        modules.push(id)
      }
    }
  }
  return { steps, stepsTo }
}
