import type { Watched } from '../base/host.js'
import { dirname, selfAndParents } from '../files/paths.js'
import { mayHoldMembers } from './members.js'

/**
 * What to watch for a result that was made from the modules of some folders.
 *
 * @param files Those whose exports were read, which may lie elsewhere.
 */
export function watchedMembers(walked: readonly string[], files: ReadonlySet<string>): Watched {
  const scanned = new Set(walked)
  const folders = new Set([...walked, ...[...files].map(dirname)])
  return {
    folders: [...folders],
    files: [...files],
    concerns(path) {
      if (files.has(path) || folders.has(path)) return true
      const home = [...selfAndParents(dirname(path))].find((folder) => scanned.has(folder))
      return home !== undefined && mayHoldMembers(home, path)
    },
  }
}
