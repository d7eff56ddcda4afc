import { ModweaveError } from '../base/errors.js'
import { show } from '../base/settings.js'
import {
  display,
  relative,
  relativeSpecifier,
  rootSpecifier,
  withoutExtension,
} from '../files/paths.js'
import { baseFolder } from './anchor.js'
import type { GlobCall } from './call.js'
import type { Found, Match } from './search.js'

/** Gives each match its key, in the order of the matches. */
export function keyMatches(
  { patterns, options }: GlobCall,
  { matches, fixedFolder }: Found,
  importer: string,
  root: string,
): Map<string, Match> {
  const base = baseFolder(importer, root, options.base)
  const isFromBase = options.base !== undefined || patterns.every(({ text }) => /^[.!]/.test(text))

  function keyOf({ path, packageSpecifier }: Match): string {
    if (options.keys === 'name') return withoutExtension(relative(fixedFolder, path))
    return (
      packageSpecifier ?? (isFromBase ? relativeSpecifier(base, path) : rootSpecifier(root, path))
    )
  }

  const keyed = new Map<string, Match>()
  for (const match of matches) {
    const key = keyOf(match)
    const other = keyed.get(key)
    if (other) {
      throw new ModweaveError('DUPLICATE_KEY', {
        reason: `${display(other.path)} and ${display(match.path)} would both have the key ${show(key)}.`,
        hint: "Rename one, leave one out with a '!' pattern, or use keys: 'path'.",
        value: key,
      })
    }
    keyed.set(key, match)
  }
  return keyed
}
