import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import type { Host } from '../base/host.js'
import { lazy } from '../base/lazy.js'
import { isFile, realPath } from '../files/disk.js'
import { child, dirname } from '../files/paths.js'
import { Watcher, type WatcherSettings } from '../files/watcher.js'
import type { HookContext } from './host.js'

const signalExit = lazy<typeof import('signal-exit')>('signal-exit')
const REPEAT_MS = 1000

/** What modweave reads from the `watch` option of Rollup and Rolldown. */
export interface WatchOptions {
  include?: unknown
  chokidar?: WatcherSettings['polling']
  watcher?: { usePolling?: boolean; pollInterval?: number }
}

/**
 * Watch mode on Rollup and Rolldown, alone or within Vite. A plugin can neither listen to their
 * watchers nor start a rebuild. It can only name paths, and for a folder they rebuild on any file
 * below it, without end where the output is one of those. So they are given one temporary file,
 * which is written when a listing goes stale.
 */
export class BuildWatcher {
  readonly #watcher: Watcher
  /** The user's `watch.include` would hide the temporary file. */
  readonly #watchesFolders: boolean
  #signal: { file: string; isLost?: boolean; remove(): void } | undefined
  #repeat: NodeJS.Timeout | undefined

  constructor(options: WatchOptions | false | null | undefined) {
    const { include, chokidar, watcher } = options || {}
    const polling = watcher
      ? { usePolling: watcher.usePolling, interval: watcher.pollInterval }
      : chokidar
    this.#watcher = new Watcher({ polling })
    this.#watchesFolders = Boolean(include)
  }

  /** @param log Takes the warnings that come between builds, when the bundler has no log. */
  hostFor(context: HookContext, id: string, log: (message: string) => void): Partial<Host> {
    if (!context.meta.watchMode) return {}
    return {
      isWatching: true,
      watchListing: (listing) => {
        if (this.#watchesFolders)
          return listing.folders.forEach((folder) => context.addWatchFile(folder))
        context.addWatchFile(this.#signalFile())
        this.#watcher.watchListing(id, listing, () => this.#requestRebuild())
      },
      keepUpdated: (...args) => this.#watcher.keepUpdated(...args, ({ message }) => log(message)),
    }
  }

  buildStarted(): void {
    clearTimeout(this.#repeat)
  }

  async close(): Promise<void> {
    await this.#watcher.close()
    clearTimeout(this.#repeat)
    this.#signal?.remove()
    this.#signal = undefined
  }

  #requestRebuild(): void {
    if (!this.#signal) return
    const { file } = this.#signal
    try {
      // Whoever cleans the temporary folder may have removed ours. Rolldown does not watch a path
      // twice, so the next build takes another.
      const exists = isFile(file)
      this.#signal.isLost ||= !exists
      mkdirSync(dirname(file), { recursive: true, mode: 0o700 })
      writeFileSync(file, String(performance.now()), { flag: exists ? 'r+' : 'wx' })
    } catch {
      // It is tried again below.
    }
    // Rollup watches a file anew after each change, and misses one that comes meanwhile.
    clearTimeout(this.#repeat)
    this.#repeat = setTimeout(() => this.#requestRebuild(), REPEAT_MS).unref()
  }

  #signalFile(): string {
    if (this.#signal && !this.#signal.isLost && isFile(this.#signal.file)) return this.#signal.file
    this.#signal?.remove()
    const folder = realPath(mkdtempSync(child(tmpdir(), 'modweave-')))
    const file = child(folder, 'folders-changed')
    writeFileSync(file, '')
    const removeFolder = (): void => rmSync(folder, { recursive: true, force: true })
    // Ctrl-C closes no watcher.
    const unsubscribe = signalExit().onExit(removeFolder)
    this.#signal = { file, remove: () => (unsubscribe(), removeFolder()) }
    return file
  }
}
