import type { Host } from '../base/host.js'
import { findReserved } from '../resolve/specifier.js'
import { resolveWithoutLoading, type ResolveContext } from './resolve.js'

interface Position {
  line: number
  column: number
}

/** The part of Rollup's plugin context that Rolldown and Vite have too. */
export interface HookContext extends ResolveContext {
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

/** A host for one call of a hook. An adapter overrides what its bundler does differently. */
export function createHookHost(context: HookContext): Host {
  return {
    conditions: ['import', 'module', 'default'],
    resolve: (specifier, importer, kind) =>
      resolveWithoutLoading(context, specifier, importer, kind),
    async expandAlias(specifier, importer) {
      // Alias plugins answer even where no file exists. Package resolvers may throw instead.
      const resolved = await resolveWithoutLoading(context, specifier, importer).catch(
        () => undefined,
      )
      return resolved && !resolved.external ? resolved.id : undefined
    },
    whyUnaddressable: ({ specifier }) => findReserved(specifier, /[?\\]/),
    watchFile: (file) => context.addWatchFile(file),
    watchListing() {},
    keepUpdated() {},
    warn: ({ message, code }) => context.warn({ message, code }),
  }
}

/** The source map of code that has no place in its file. */
export const NO_MAP = { version: 3, names: [], sources: [], mappings: '' }
