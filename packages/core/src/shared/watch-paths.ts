import type { Listing } from './host.js'
import { dirname, selfAndParents, slash } from './paths.js'

/** How long a burst of changes, such as a checkout, may pause and still count as one. */
const SETTLE_MS = 25

export type Watched = Pick<Listing, 'folders' | 'files' | 'concerns'>

/**
 * Calls back after each burst of changes, and once at the start for what changed before the watch
 * was up. It does not keep the process alive. Returns the function that ends it.
 */
export function watchPaths(watched: Watched, onChange: () => void): () => Promise<void> {
  const folders = new Set(watched.folders)
  const outermost = [...folders].filter(
    (folder) => ![...selfAndParents(dirname(folder))].some((parent) => folders.has(parent)),
  )
  let timer: NodeJS.Timeout | undefined
  let isClosed = false
  function settle(): void {
    clearTimeout(timer)
    if (!isClosed) timer = setTimeout(onChange, SETTLE_MS)
  }

  const opening = import('chokidar').then(({ watch }) =>
    watch(outermost, {
      ignoreInitial: true,
      ignored: (path) => !watched.concerns(slash(path)),
      persistent: false,
    })
      .on('all', settle)
      // chokidar reports one change of a file in 50 ms, and drops those that follow.
      .on('raw', (event) => event === 'change' && settle())
      .on('error', settle)
      .on('ready', settle),
  )
  return async () => {
    isClosed = true
    settle()
    await (await opening).close()
  }
}
