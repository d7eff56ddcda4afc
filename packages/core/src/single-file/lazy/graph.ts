import { isBuiltin } from 'node:module'
import { postOrder, stronglyConnected } from '../../base/cycles.js'
import { isFile } from '../../files/disk.js'
import { isAbsolute, isRelative, slash, splitQuery } from '../../files/paths.js'

export interface Waiting {
  awaits: boolean
  /** Its code is in a function now, and the bundler sees no await. */
  isLifted: boolean
  /** Some export gets its value only in that function, or from a module that waits. */
  hasLateExports: boolean
}

export interface GraphModule {
  /** In the order in which they run. */
  imports: readonly string[]
  lazyImports: readonly string[]
  isExternal: boolean
  isCommonJs: boolean
  /** Set where it has a top-level await, or has been made to wait for one. */
  waiting?: Waiting | undefined
  /** The module behind each specifier, where the bundler lists that. */
  targets?: ReadonlyMap<string, string>
}

/** The modules of one entry, as the bundler resolved them. */
export interface ModuleGraph {
  entry: string
  modules: ReadonlyMap<string, GraphModule>
  /** Where those that are only required are not among the modules. */
  externals?: ReadonlySet<string>
}

/** Rollup's CommonJS plugin puts a module of its own in the entry's place, named by the file and a query. */
export function entryIdsOf({ entry }: ModuleGraph): string[] {
  const id = entry.replace(/^\0/, '')
  return [id, splitQuery(id)[0]]
}

/** Nothing for an entry that is virtual. */
export const entryFileOf = (graph: ModuleGraph): string | undefined =>
  entryIdsOf(graph)
    .map(slash)
    .find((id) => isAbsolute(id) && isFile(id))

export function externalsOf({ modules, externals }: ModuleGraph): ReadonlySet<string> {
  return externals ?? new Set([...modules.keys()].filter((id) => modules.get(id)!.isExternal))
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

export function cyclesAmong(ids: Iterable<string>, graph: ModuleGraph): string[][] {
  const importsOf = importsIn(graph)
  return stronglyConnected(ids, importsOf).filter(
    ([first, second]) => second ?? importsOf(first!).includes(first!),
  )
}

export const lazyCycles = (graph: ModuleGraph): string[][] => cyclesAmong(lazyModules(graph), graph)

/** The externals that the file would import at the start, though only lazy modules need them. */
export function lazyExternals(graph: ModuleGraph): string[] {
  const eager = new Set(eagerModules(graph))
  const imported = new Set(
    [...graph.modules.values()].flatMap(({ imports, isCommonJs }) => (isCommonJs ? [] : imports)),
  )
  // Loading a built-in has no effects, and cannot fail.
  return [...imported].filter(
    (id) => graph.modules.get(id)?.isExternal && !eager.has(id) && !isBuiltin(id),
  )
}

/** Each file of the project that is marked as external, with its importer. A package may stay outside, since that is what external means. */
export function externalFiles({ modules }: ModuleGraph): [id: string, importer: string][] {
  return [...modules].flatMap(([importer, { imports, lazyImports }]) =>
    [...imports, ...lazyImports]
      .filter((id) => modules.get(id)?.isExternal && (isRelative(id) || isAbsolute(id)))
      .map((id): [string, string] => [id, importer]),
  )
}
