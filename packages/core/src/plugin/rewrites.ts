import { EXPORTS_IMPORT_SYNTAX, NAMED_IMPORT_SYNTAX } from '../direct/syntax.js'
import { FACTORY_SYNTAX } from '../factory/syntax.js'
import { DYNAMIC_IMPORT_SYNTAX, GLOB_SYNTAX } from '../glob/syntax.js'
import { INSTANCE_SYNTAX } from '../instance/copy-id.js'
import type { Context } from '../shared/host.js'
import type { SourceModule } from '../shared/source-module.js'
import { PUBLIC_PATH_SYNTAX, REFERENCE_SYNTAX } from '../single-file/syntax.js'
import type { Options } from './options.js'

/** A capability that edits source files. */
export interface Rewrite {
  /**
   * Text that every file with this syntax has. Other files are never parsed. Bundlers run it
   * natively, so it has no look-around.
   */
  syntax: RegExp
  /** It also reads the files that `include` leaves out, though not those that `exclude` names. */
  readsPackages?: boolean
  /** A closer look at a file that has the text, where that is cheaper than parsing it. */
  wants?: ((code: string, file: string, context: Context) => Promise<boolean>) | undefined
  /** It matches its own result, so a script gets it in the first pass only. */
  runsOnce?: boolean
  /** It waits for the other plugins, which may replace a pattern or strip the code around it. */
  runsLast?: boolean
  makesCopies?: boolean
  load(): Promise<(module: SourceModule, context: Context, isCopy: boolean) => Promise<void> | void>
}

const globs: Rewrite = {
  syntax: GLOB_SYNTAX,
  runsLast: true,
  load: async () => (await import('../glob/expand.js')).expandGlobs,
}

const dynamicImports: Rewrite = {
  syntax: DYNAMIC_IMPORT_SYNTAX,
  load: async () => (await import('../glob/dynamic-import.js')).expandDynamicImports,
}

const instances: Rewrite = {
  syntax: INSTANCE_SYNTAX,
  makesCopies: true,
  load: async () => (await import('../instance/declare.js')).declareInstances,
}

const factories: Rewrite = {
  syntax: FACTORY_SYNTAX,
  makesCopies: true,
  load: async () => (await import('../factory/calls.js')).declareFactories,
}

/** @param vouched Nothing where only `$exports` is gone past. */
const direct = (vouched: readonly string[] | undefined): Rewrite => {
  let loading: Promise<typeof import('../direct/rewrite.js')> | undefined
  const load = () => (loading ??= import('../direct/rewrite.js'))
  return {
    syntax: vouched ? NAMED_IMPORT_SYNTAX : EXPORTS_IMPORT_SYNTAX,
    runsOnce: true,
    wants: vouched && (async (...args) => (await load()).importsBarrel(...args, vouched)),
    async load() {
      const { importDirectly } = await load()
      // An instance may share or replace the very barrel that would be skipped.
      return (module, context, isCopy) =>
        importDirectly(module, context, isCopy ? undefined : vouched)
    },
  }
}

const references: Rewrite = {
  syntax: REFERENCE_SYNTAX,
  readsPackages: true,
  load: async () => (await import('../single-file/source/references.js')).markReferences,
}

const publicPaths: Rewrite = {
  syntax: PUBLIC_PATH_SYNTAX,
  load: async () => (await import('../single-file/source/public-paths.js')).markPublicPaths,
}

export function rewritesFor(options: Options): Rewrite[] {
  const { singleFile } = options
  return [
    globs,
    instances,
    factories,
    direct(options.direct ? (options.direct === true ? [] : options.direct) : undefined),
    // What is not bundled cannot be inside a single file.
    ...((options.dynamicImports ?? singleFile) ? [dynamicImports] : []),
    ...(singleFile ? [references, publicPaths] : []),
  ]
}

/** Matches every file that a rewrite could change. */
export function syntaxFor(
  options: Options,
  wants: (rewrite: Rewrite) => boolean = () => true,
): RegExp {
  const sources = rewritesFor(options)
    .filter(wants)
    .map(({ syntax }) => syntax.source)
  return new RegExp(sources.join('|'))
}
