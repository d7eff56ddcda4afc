import { isBuiltin } from 'node:module'
import { postOrder, stronglyConnected } from '../../base/cycles.js'
import { ModweaveError } from '../../base/errors.js'
import { display, isAbsolute, isRelative, splitQuery } from '../../files/paths.js'
import { hasTopLevelAwait } from '../../syntax/bindings.js'
import { parse } from '../../syntax/parse.js'
import { notEmbeddable } from '../problems.js'

export interface GraphModule {
  /** In the order in which they run. */
  imports: readonly string[]
  lazyImports: readonly string[]
  isExternal: boolean
  /** The module's code, compiled or not. */
  readCode(): string
}

/** The modules of one entry, as the bundler resolved them. */
export interface ModuleGraph {
  entry: string
  modules: ReadonlyMap<string, GraphModule>
}

export function graphFrom(entry: string, describe: (id: string) => GraphModule): ModuleGraph {
  const modules = new Map([[entry, describe(entry)]])
  for (const { imports, lazyImports } of modules.values()) {
    for (const id of [...imports, ...lazyImports])
      if (!modules.has(id)) modules.set(id, describe(id))
  }
  return { entry, modules }
}

export const importsIn =
  ({ modules }: ModuleGraph) =>
  (id: string): readonly string[] =>
    modules.get(id)?.imports ?? []

/** The modules that run at the start, in their order. */
export function eagerModules(graph: ModuleGraph): string[] {
  return postOrder([graph.entry], importsIn(graph))
}

/** The modules that some `import()` leads to, whether or not they also run at the start. */
export function lazyModules(graph: ModuleGraph): string[] {
  const targets = [...graph.modules.values()].flatMap(({ lazyImports }) => lazyImports)
  return postOrder(targets, importsIn(graph))
}

export function lazyCycles(graph: ModuleGraph): string[][] {
  const importsOf = importsIn(graph)
  return stronglyConnected(lazyModules(graph), importsOf).filter(
    ([first, second]) => second ?? importsOf(first!).includes(first!),
  )
}

/** The externals that the file would import at the start, though only lazy modules need them. */
export function lazyExternals(graph: ModuleGraph): string[] {
  const eager = new Set(eagerModules(graph))
  const imported = new Set([...graph.modules.values()].flatMap(({ imports }) => imports))
  // Loading a built-in has no effects, and cannot fail.
  return [...imported].filter(
    (id) => graph.modules.get(id)?.isExternal && !eager.has(id) && !isBuiltin(id),
  )
}

/** A package may stay outside, since that is what external means. A file of the project may not. */
export function checkExternals({ modules }: ModuleGraph): void {
  for (const [importer, { imports, lazyImports }] of modules) {
    const local = [...imports, ...lazyImports].find(
      (id) => modules.get(id)?.isExternal && (isRelative(id) || isAbsolute(id)),
    )
    if (local !== undefined) {
      throw notEmbeddable(
        display(local),
        'it is marked as external',
        'Take it off the list of externals.',
        { file: importer },
      )
    }
  }
}

/**
 * For the bundlers that make each lazy module a function which awaits its imports. In a cycle,
 * those wait for each other without end, or run before what they import.
 */
export function checkAsyncCycles(graph: ModuleGraph): void {
  const importsOf = importsIn(graph)
  for (const cycle of lazyCycles(graph)) {
    const waiting = postOrder(cycle, importsOf).find((id) => awaits(id, graph.modules.get(id)!))
    if (waiting === undefined) continue
    throw new ModweaveError('ASYNC_CYCLE', {
      reason: `The import cycle of ${cycle.map(display).join(', ')} is loaded by import(), and waits for ${display(waiting)}. This bundler cannot run that from one file.`,
      hint: 'Break the cycle, move the top-level await into a function, or build with Rollup.',
      value: cycle,
    })
  }
}

function awaits(id: string, module: GraphModule): boolean {
  const code = module.isExternal ? '' : module.readCode()
  try {
    return code.includes('await') && hasTopLevelAwait(parse(splitQuery(id)[0], code).program)
  } catch {
    // Not a script, then.
    return false
  }
}
