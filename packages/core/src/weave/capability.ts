import type { Context, Host } from '../base/host.js'
import type { MaybePromise, Task } from '../base/task.js'
import type { Edited } from '../syntax/edits.js'
import type { SourceModule } from '../syntax/source-module.js'
import type { FileFilter } from './filter.js'

/**
 * All that the pipeline knows of a feature. Each part has a pattern that bundlers can test
 * natively, so it has no look-around, and the feature's code is loaded only for a match.
 */
export interface Capability {
  rewrite?: Rewrite
  virtualModules?: VirtualModules
  transforms?: Transform[]
  /** Before the first module. */
  start?(context: BuildContext): Task<void>
  /** Once every module is loaded; in a dev server, which never gets there, at the start. */
  finish?(context: BuildContext): Task<void>
}

export interface BuildContext extends Context {
  readonly filter: FileFilter
}

/** Edits our syntax in the files that `include` covers. The rewrites of one pass share one syntax tree. */
export interface Rewrite {
  /** Text that every file with this syntax has. Other files are never parsed. */
  syntax: RegExp
  /** The part of that which means something in a browser. */
  browserSyntax?: RegExp
  /** It edits code that is not near a match, so no function may be left out of the tree. */
  needsWholeTree?: boolean
  /** It also reads the files that `include` leaves out, though not those that `exclude` names. */
  readsPackages?: boolean
  /** It matches its own result, so a script gets it in the first pass only. */
  runsOnce?: boolean
  /** It waits for the other plugins, which may replace a pattern or strip the code around it. */
  runsLast?: boolean
  makesCopies?: boolean
  /** A closer look at a file that has the text, where that is cheaper than parsing it. */
  wants?(code: string, file: string, context: Context): Task<boolean>
  apply(module: SourceModule, context: Context, id: string): Task<void>
}

export function syntaxOf({ syntax, browserSyntax = syntax }: Rewrite, host: Host): RegExp {
  return host.isForBrowser ? browserSyntax : syntax
}

/** Modules that are no file. An id is a path, or starts with `\0`. */
export interface VirtualModules {
  specifier: RegExp
  id: RegExp
  /** The ids start with `\0`. */
  isHidden?: boolean
  resolve(
    specifier: string,
    importer: string | undefined,
    context: Context,
  ): Task<string | undefined>
  load(id: string, context: Context): Task<string | undefined>
}

/**
 * - `loaded`: as another plugin has loaded it, and only where one may have changed it.
 * - `before-commonjs`: before a plugin that turns `require` into imports, and only where there is one.
 * - `final`: after every other plugin.
 * - `served`: after that, in a dev server that runs only ES modules.
 */
export type Stage = 'loaded' | 'before-commonjs' | 'final' | 'served'

/**
 * Works on the modules that it picks by their ids, whatever `include` says. The transforms of one
 * stage share a hook, so their filters differ only in the ids that they include.
 */
export interface Transform {
  stage: Stage
  filter: { id: { include: RegExp; exclude: RegExp }; code?: RegExp }
  /** Gives a result that is known already, which is cheaper than making a host for `apply`. */
  recall?(
    code: string,
    id: string,
    state: Context['state'],
  ): MaybePromise<{ edited: Edited | undefined } | undefined>
  apply(code: string, id: string, context: BuildContext): Task<Edited | undefined>
}
