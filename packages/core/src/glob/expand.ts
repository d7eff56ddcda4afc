import { ModweaveError, withPlace } from '../base/errors.js'
import type { Context } from '../base/host.js'
import { show } from '../base/settings.js'
import type { Task } from '../base/task.js'
import { display } from '../files/paths.js'
import type { SourceModule } from '../syntax/source-module.js'
import { anchorGlob, type AnchoredGlob } from './anchor.js'
import { findGlobCalls, type GlobCall, type WrittenPattern } from './call.js'
import { keyMatches } from './keys.js'
import { plainGlobCalls } from './plain-calls.js'
import { renderImports, renderKeys } from './render.js'
import { search } from './search.js'

/** Replaces every `import.meta.glob(…)` with the object that it stands for. */
export function* expandGlobs(module: SourceModule, context: Context): Task<void> {
  for (const call of plainGlobCalls(module) ?? findGlobCalls(module, context.host.warn)) {
    try {
      module.replaceExpression(call.node, yield* expand(call, module, context))
    } catch (error) {
      throw withPlace(error, module.placeOf(call.node))
    }
  }
}

function* expand(call: GlobCall, module: SourceModule, context: Context): Task<string> {
  const { host, root } = context
  const { exhaustive, caseSensitive } = call.options
  const about = ({ text, node }: WrittenPattern) => ({ value: text, place: module.placeOf(node) })

  const written = new Map<AnchoredGlob, WrittenPattern>()
  for (const pattern of call.patterns) {
    const glob = yield* anchorGlob(pattern.text, module.file, call.options, context)
    if (!glob) {
      throw new ModweaveError('UNRESOLVED_PATTERN', {
        reason: `The pattern ${show(pattern.text)} does not start with an alias or an installed package.`,
        hint: "Start it with './' or '../' for this file's folder or with '/' for the root, and use forward slashes.",
        ...about(pattern),
      })
    }
    written.set(glob, pattern)
  }

  const found = search({
    globs: [...written.keys()],
    importer: module.file,
    conditions: host.conditions,
    exhaustive,
    caseSensitive,
  })
  // Before anything can fail, so that removing the offending file ends the error.
  host.watchListing(found.listing)

  const [unexported] = found.unexported
  if (unexported) {
    const pattern = written.get(unexported)!
    throw new ModweaveError('UNRESOLVED_PATTERN', {
      reason: `The files that ${show(pattern.text)} matches are not among the package's exports.`,
      hint: "Match the subpaths that the 'exports' of its package.json offer, which often have no extension.",
      ...about(pattern),
    })
  }
  for (const [glob, folder] of found.missing) {
    const pattern = written.get(glob)!
    host.warn(
      new ModweaveError('FOLDER_NOT_FOUND', {
        reason: `${show(pattern.text)} matches nothing, because the folder ${display(folder)} does not exist.`,
        hint: 'Correct the pattern, or create the folder.',
        ...about(pattern),
      }),
    )
  }

  const matches = keyMatches(call, found, module.file, root)
  return call.onlyKeys ? renderKeys(matches) : renderImports(matches, call.options, module, host)
}
