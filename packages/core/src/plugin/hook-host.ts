import { ModweaveError } from '../shared/errors.js'
import type { Host, Listing } from '../shared/host.js'
import { slash, splitQuery } from '../shared/paths.js'
import { findReserved } from '../shared/specifier.js'
import { peek, type Resolver } from './peek.js'
import type { RebuildSignal } from './watch.js'

interface Position {
  line: number
  column: number
}

/** The part of Rollup's plugin context that Rolldown and Vite have too. */
export interface HookContext extends Resolver {
  meta: { watchMode: boolean }
  addWatchFile(file: string): void
  emitFile(
    file:
      | { type: 'asset'; name?: string; fileName?: string; source: string | Uint8Array }
      | { type: 'prebuilt-chunk'; fileName: string; code: string },
  ): string
  warn(warning: { message: string; code: string }, position?: Position): void
  error(error: Error, position?: Position): never
}

export interface HookHostSettings {
  signal: RebuildSignal
  /** The user's `watch.include` would hide the signal's file from the bundler. */
  watchesOnlyIncluded: boolean
}

/** A host for one call of a hook. An adapter overrides what its bundler does differently. */
export function createHookHost(context: HookContext, settings: HookHostSettings): Host {
  return {
    conditions: ['import', 'module', 'default'],
    resolve: (specifier, importer, kind) => peek(context, specifier, importer, kind),
    async expandAlias(specifier, importer) {
      // Alias plugins answer even where no file exists. Package resolvers may throw instead.
      const resolved = await peek(context, specifier, importer).catch(() => undefined)
      return resolved && !resolved.external ? resolved.id : undefined
    },
    whyUnaddressable: ({ specifier }) => findReserved(specifier, /[?\\]/),
    watchFile: (file) => context.addWatchFile(file),
    watchListing(listing: Listing) {
      if (!context.meta.watchMode) return
      const paths = settings.watchesOnlyIncluded
        ? listing.folders
        : [settings.signal.watch(listing)]
      for (const path of paths) context.addWatchFile(path)
    },
    warn: ({ message, code }) => context.warn({ message, code }),
  }
}

/** Runs a hook's work, and hands our errors to the bundler so that it shows the code around them. */
export async function reporting<T>(
  context: HookContext,
  id: string,
  work: () => Promise<T>,
): Promise<T> {
  try {
    return await work()
  } catch (error) {
    if (!(error instanceof ModweaveError)) throw error
    const { file, line, column } = error
    // Only `transform` takes a position, and only its context has this method.
    const isTransform = 'getCombinedSourcemap' in context
    const isHere =
      isTransform && file === splitQuery(slash(id))[0] && line !== undefined && column !== undefined
    return context.error(error, isHere ? { line, column: column - 1 } : undefined)
  }
}

/** The source map of code that has no place in its file. */
export const NO_MAP = { version: 3, names: [], sources: [], mappings: '' }
