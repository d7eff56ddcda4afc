import { ModweaveError } from '../shared/errors.js'
import type { Listing } from '../shared/host.js'
import { dirname, selfAndParents } from '../shared/paths.js'
import { mayHoldMembers } from './members.js'

/** The listing for an answer that was made from the modules of some folders, and from what they hold. */
export function membersListing(
  key: string,
  walked: readonly string[],
  files: ReadonlySet<string>,
  isStale: () => boolean,
): Listing {
  const scanned = new Set(walked)
  const folders = new Set([...walked, ...[...files].map(dirname)])
  return {
    key,
    folders: [...folders],
    files: [...files],
    concerns(path) {
      if (files.has(path) || folders.has(path)) return true
      const home = [...selfAndParents(dirname(path))].find((folder) => scanned.has(folder))
      return home !== undefined && mayHoldMembers(home, path)
    },
    isStale,
  }
}

/** An answer or its error, as text to compare with the next. */
export function outcomeOf(answer: () => string): string {
  try {
    return answer()
  } catch (error) {
    if (error instanceof ModweaveError) return error.message
    throw error
  }
}
