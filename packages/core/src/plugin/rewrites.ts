import type { Context } from '../shared/host.js'
import type { SourceModule } from '../shared/source-module.js'
import type { Options } from './options.js'

/** A capability that edits source files. */
export interface Rewrite {
  /**
   * Text that every file with this syntax has. Other files are never parsed. Bundlers run it
   * natively, so it has no look-around.
   */
  syntax: RegExp
  load(): Promise<(module: SourceModule, context: Context) => Promise<void>>
}

const globs: Rewrite = {
  syntax: /meta\s*\.\s*glob\b/,
  load: async () => (await import('../glob/expand.js')).expandGlobs,
}

const dynamicImports: Rewrite = {
  syntax: /\bimport\s*\(\s*(?:[`(/]|'[^'\n]*'\s*\+|"[^"\n]*"\s*\+)/,
  load: async () => (await import('../glob/dynamic-import.js')).expandDynamicImports,
}

export function rewritesFor(options: Options): Rewrite[] {
  return options.dynamicImports ? [globs, dynamicImports] : [globs]
}

/** Matches every file that any rewrite could change. */
export function syntaxFor(options: Options): RegExp {
  const sources = rewritesFor(options).map(({ syntax }) => syntax.source)
  return new RegExp(sources.join('|'))
}
