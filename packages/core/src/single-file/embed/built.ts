import { checkAsyncCycles, checkExternals, lazyExternals, type ModuleGraph } from '../lazy/graph.js'

export interface Chunk {
  fileName: string
  code: string
  /** The source map as JSON, where the user asked for one. */
  map: string | undefined
  /** `es`, `cjs`, `iife` and so on. */
  format: string
  graph: ModuleGraph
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
  /** The externals that are to get a stand-in. */
  lazyExternals?: readonly string[]
}

export interface NestedBuilder<Result extends Built = Built> {
  /** Lazy modules run by our linker, and not by the bundler's own wrappers. */
  hasLinker: boolean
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
 * @returns A second build, where externals that only lazy modules import need stand-ins.
 */
export async function checkEntry<Result extends Built>(
  job: Job,
  { chunk }: Built,
  builder: NestedBuilder<Result>,
): Promise<Result | undefined> {
  if (!chunk) return undefined
  checkExternals(chunk.graph)
  // In the other formats, externals are globals or are loaded by a module loader.
  const externals = /^(?:es|cjs)$/.test(chunk.format) ? lazyExternals(chunk.graph) : []
  const rebuilt =
    externals.length > 0
      ? await builder.buildNested({ ...job, lazyExternals: externals })
      : undefined
  if (!builder.hasLinker) checkAsyncCycles((rebuilt?.chunk ?? chunk).graph)
  return rebuilt
}
