import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { realPath } from '../shared/files.js'
import type { Listing } from '../shared/host.js'
import { child, dirname } from '../shared/paths.js'
import { watchPaths } from '../shared/watch-paths.js'

const REPEAT_MS = 1000

interface Watch {
  listing: Listing
  onStale(): void
  stop(): Promise<void>
}

/** Watches listings, each until it goes stale. Whoever asks again then watches the new one. */
export class ListingWatcher {
  readonly #watches = new Map<string, Watch>()

  watch(listing: Listing, onStale: () => void): void {
    const { key, folders, files = [] } = listing
    const known = this.#watches.get(key)
    if (known && [...folders, ...files].every((path) => known.listing.concerns(path))) {
      Object.assign(known, { listing, onStale })
      return
    }
    void known?.stop()
    const stop = watchPaths(listing, () => {
      if (!hasChanged(watch.listing)) return
      this.#watches.delete(key)
      void stop()
      watch.onStale()
    })
    const watch = { listing, onStale, stop }
    this.#watches.set(key, watch)
  }

  async close(): Promise<void> {
    const watches = [...this.#watches.values()]
    this.#watches.clear()
    await Promise.all(watches.map((watch) => watch.stop()))
  }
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
  #repeat: NodeJS.Timeout | undefined

  /** Returns the file for the bundler to watch. */
  watch(listing: Listing): string {
    const file = (this.#file ??= this.#create())
    this.#watcher.watch(listing, () => this.#send(file))
    return file
  }

  /** At the start of each build. */
  received(): void {
    clearTimeout(this.#repeat)
  }

  /** Rollup watches a file anew after each change, and misses one that comes meanwhile. */
  #send(file: string): void {
    writeFileSync(file, String(performance.now()))
    clearTimeout(this.#repeat)
    this.#repeat = setTimeout(() => this.#send(file), REPEAT_MS).unref()
  }

  async close(): Promise<void> {
    await this.#watcher.close()
    this.received()
    if (this.#file) rmSync(dirname(this.#file), { recursive: true, force: true })
    this.#file = undefined
  }

  #create(): string {
    const file = child(realPath(mkdtempSync(child(tmpdir(), 'modweave-'))), 'folders-changed')
    writeFileSync(file, '')
    return file
  }
}
