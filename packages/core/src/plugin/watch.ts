import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import type { FSWatcher } from 'chokidar'
import { realPath } from '../shared/files.js'
import type { Listing } from '../shared/host.js'
import { child, dirname, selfAndParents, slash } from '../shared/paths.js'

/** How long a burst of changes, such as a checkout, may pause and still count as one. */
const SETTLE_MS = 25

/** Watches listings, each until it goes stale. Whoever asks again then watches the new one. */
export class ListingWatcher {
  readonly #watches = new Map<string, Watch>()

  watch(listing: Listing, onStale: () => void): void {
    const known = this.#watches.get(listing.key)
    if (known) {
      Object.assign(known, { listing, onStale })
      return
    }
    const watch: Watch = { listing, onStale, watcher: this.#open(listing) }
    this.#watches.set(listing.key, watch)
  }

  async close(): Promise<void> {
    await Promise.all([...this.#watches.keys()].map((key) => this.#end(key)))
  }

  async #open(listing: Listing): Promise<FSWatcher> {
    const { watch } = await import('chokidar')
    const folders = new Set(listing.folders)
    const outermost = listing.folders.filter(
      (folder) => ![...selfAndParents(dirname(folder))].some((parent) => folders.has(parent)),
    )
    const checkSoon = (): void => this.#checkSoon(listing.key)
    return (
      watch(outermost, {
        ignoreInitial: true,
        ignored: (path) => !listing.concerns(slash(path)),
        persistent: false,
      })
        .on('all', checkSoon)
        .on('error', checkSoon)
        // For what changed between the search and the start of the watch.
        .on('ready', checkSoon)
    )
  }

  #checkSoon(key: string): void {
    const watch = this.#watches.get(key)
    if (!watch) return
    clearTimeout(watch.timer)
    watch.timer = setTimeout(() => {
      if (!hasChanged(watch.listing)) return
      void this.#end(key)
      watch.onStale()
    }, SETTLE_MS)
  }

  async #end(key: string): Promise<void> {
    const watch = this.#watches.get(key)
    this.#watches.delete(key)
    clearTimeout(watch?.timer)
    await (await watch?.watcher)?.close()
  }
}

interface Watch {
  listing: Listing
  onStale(): void
  watcher: Promise<FSWatcher>
  timer?: NodeJS.Timeout
}

/** A listing that can no longer be made counts as changed, so that the next build reports why. */
export function hasChanged(listing: Listing): boolean {
  try {
    return listing.isStale()
  } catch {
    return true
  }
}

/**
 * Starts a rebuild in a watch mode that can only be given paths. Given a folder, those rebuild for
 * any file below it, and without end where the output is one of them. So the bundler watches one
 * temporary file, which is written when a listing goes stale.
 */
export class RebuildSignal {
  readonly #watcher = new ListingWatcher()
  #file: string | undefined

  /** Returns the file for the bundler to watch. */
  watch(listing: Listing): string {
    const file = (this.#file ??= this.#create())
    this.#watcher.watch(listing, () => writeFileSync(file, String(performance.now())))
    return file
  }

  async close(): Promise<void> {
    await this.#watcher.close()
    if (this.#file) rmSync(dirname(this.#file), { recursive: true, force: true })
    this.#file = undefined
  }

  #create(): string {
    const file = child(realPath(mkdtempSync(child(tmpdir(), 'modweave-'))), 'folders-changed')
    writeFileSync(file, '')
    return file
  }
}
