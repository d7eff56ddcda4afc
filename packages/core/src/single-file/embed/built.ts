import type { ModuleGraph } from '../lazy/graph.js'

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

/** A build that a single file needs beside the one that the user started. */
export interface Job {
  entry: string
  /** The entry's name, where the user gave it one. */
  name?: string
  /** It is code for a worker or the like: one ES module, without a source map. */
  isScript?: boolean
  /** The externals that are to get a stand-in. */
  lazyExternals?: readonly string[]
}
