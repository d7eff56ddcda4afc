import { display } from '../../files/paths.js'
import type { ModuleGraph } from '../lazy/graph.js'
import { planOrder, type OrderPlan } from '../order/plan.js'
import { notEmbeddable } from '../problems.js'

export interface Chunk {
  fileName: string
  code: string
  /** The source map as JSON, where the user asked for one. */
  map: string | undefined
  /** `es`, `cjs`, `iife` and so on. */
  format: string
  graph: ModuleGraph
  /** Whoever loads the file can read the entry's exports. */
  hasExports: boolean
  /** The bundler has wrapped lazy modules in functions that remember an error. */
  hasLazyWrappers: boolean
}

export interface Emitted {
  bytes: Uint8Array
  /** The file that it was made from. */
  source: string | undefined
  isPage?: boolean | undefined
}

/** What a bundler made of one entry, with the marks still in it. */
export interface Built {
  /** A page without scripts has none. */
  chunk: Chunk | undefined
  /** By file name: pages, and whatever else the bundler or a plugin emitted. */
  emitted: Map<string, Emitted>
  /** The ids or paths of all that the bundler read. */
  inputs: readonly string[]
}

/** What a nested build is to make. */
export interface Job {
  entry: string
  /** The entry's name, where the user gave it one. */
  name?: string
  /** It is code for a worker or the like: one ES module, without a source map. */
  isScript?: boolean
  /** Set for the second build of an entry. */
  plan?: OrderPlan
}

export interface NestedBuilder<Result extends Built = Built> {
  /** Builds one entry in memory, with the user's options and plugins but no end-of-build hooks. */
  buildNested(job: Job): Promise<Result>
}

export async function buildEntry<Result extends Built>(
  job: Job,
  builder: NestedBuilder<Result>,
): Promise<Result> {
  const built = await builder.buildNested(job)
  return (await checkEntry(job, built, builder)) ?? built
}

/**
 * Fails if an entry's module graph cannot run from one file.
 *
 * @returns A second build, where modules wait or where only lazy ones import an external.
 */
export async function checkEntry<Result extends Built>(
  job: Job,
  { chunk }: Pick<Built, 'chunk'>,
  builder: NestedBuilder<Result>,
): Promise<Result | undefined> {
  if (!chunk) return undefined
  const plan = planOrder(chunk.graph, chunk.format)
  const rebuilt = plan && (await builder.buildNested({ ...job, plan }))
  checkExports(rebuilt?.chunk ?? chunk)
  return rebuilt
}

function checkExports({ graph, format, hasExports }: Chunk): void {
  if (format === 'es' || !hasExports || !graph.modules.get(graph.entry)!.waiting?.hasLateExports)
    return
  throw notEmbeddable(
    display(graph.entry),
    `its exports are set only after a top-level await, and ${format} output must have them at once`,
    'Export a function or a promise in their place, or build an ES module.',
    { file: graph.entry },
  )
}
