import { basename } from 'node:path'
import type { FSWatcher } from 'chokidar'
import type { Changes, Host, Listing, Update, Watched } from '../base/host.js'
import { contains, dirname, resolve, selfAndParents, slash } from './paths.js'

/** How long a burst of changes, such as a checkout, may pause and still count as one. */
const SETTLE_MS = 25

export interface WatcherSettings {
  /** The user's settings for the bundler's watcher. */
  polling?: { usePolling?: boolean | undefined; interval?: number | undefined } | undefined
  /** Whether the bundler's watcher covers a folder. The adapter passes its events to `notify`. */
  isCovered?: (folder: string) => boolean
}

interface Watch {
  watched: Watched
  /** Nothing once a listing has gone stale, until its module is made again. */
  onChange: ((changes: Changes) => unknown) | undefined
}

/**
 * The one way in which modweave follows the file system. Events come from the bundler's watcher
 * where a plugin can listen to that, and otherwise from chokidar, which keeps no process alive.
 */
export class Watcher {
  readonly #settings: WatcherSettings
  readonly #watches = new Map<string, Watch>()
  #changes = new Set<string>()
  #settling: NodeJS.Timeout | undefined
  #reopening: NodeJS.Timeout | undefined
  #chokidar: Promise<FSWatcher> | undefined
  #roots: string[] = []

  constructor(settings: WatcherSettings = {}) {
    this.#settings = settings
  }

  /** Calls back once, when a module's listing goes stale. */
  watchListing(id: string, listing: Listing, onStale: () => void): void {
    const watch = this.#add(`${id}\0${listing.key}`, listing, async (changes) => {
      // A listing that can no longer be made counts as stale, so that the next build reports why.
      const isStale = await (async () => listing.isStale(changes))().catch(() => true)
      if (!isStale || !watch.onChange) return
      watch.onChange = undefined
      onStale()
    })
  }

  /** Runs an update after each burst of changes. */
  keepUpdated(key: string, watched: Watched, update: Update, warn: Host['warn']): void {
    this.#add(key, watched, (changes) => this.keepUpdated(key, update(changes, warn), update, warn))
  }

  notify(path: string): void {
    this.#changes.add(slash(path))
    clearTimeout(this.#settling)
    this.#settling = setTimeout(() => {
      const changes = this.#changes
      this.#changes = new Set()
      this.#dispatch(changes, (watched) => [...changes].some((each) => watched.concerns(each)))
    }, SETTLE_MS)
  }

  async close(): Promise<void> {
    const chokidar = this.#chokidar
    this.#chokidar = undefined
    this.#roots = []
    this.#watches.clear()
    clearTimeout(this.#settling)
    clearTimeout(this.#reopening)
    await (await chokidar)?.close()
  }

  #add(key: string, watched: Watched, onChange: Watch['onChange']): Watch {
    const known = this.#watches.get(key)?.watched
    const watch = { watched, onChange }
    this.#watches.set(key, watch)

    const folders = this.#uncovered(watched)
    const isWatched = (path: string): boolean =>
      Boolean(known?.concerns(path)) && this.#roots.some((root) => contains(root, path))
    if (known !== watched && !folders.every(isWatched)) {
      // chokidar decides once which paths it ignores, so it starts anew for a new watch.
      clearTimeout(this.#reopening)
      this.#reopening = setTimeout(() => this.#reopen(), SETTLE_MS).unref()
    }
    return watch
  }

  #uncovered({ folders }: Watched): string[] {
    return folders.filter((folder) => !this.#settings.isCovered?.(folder))
  }

  #dispatch(changes: Changes, isConcerned: (watched: Watched) => boolean): void {
    // A copy, since a callback may add watches.
    for (const { watched, onChange } of Array.from(this.#watches.values())) {
      if (onChange && isConcerned(watched)) onChange(changes)
    }
  }

  #reopen(): void {
    const isOwn = (watched: Watched): boolean => this.#uncovered(watched).length > 0
    const keys = [...this.#watches].filter(([, { watched }]) => isOwn(watched)).map(([key]) => key)
    const folders = new Set(keys.flatMap((key) => this.#uncovered(this.#watches.get(key)!.watched)))
    const roots = (this.#roots = [...folders].filter(
      (folder) =>
        dirname(folder) === folder ||
        ![...selfAndParents(dirname(folder))].some((each) => folders.has(each)),
    ))
    const onTheWay = new Set([...folders].flatMap((folder) => [...selfAndParents(folder)]))
    const isWanted = (path: string): boolean =>
      onTheWay.has(path) || keys.some((key) => this.#watches.get(key)?.watched.concerns(path))
    // Whatever changed before the watcher was up has no event.
    const checkAll = (): void => this.#dispatch(new Set(), isOwn)

    const { usePolling, interval } = this.#settings.polling ?? {}
    this.#chokidar = Promise.all([
      import('chokidar'),
      this.#chokidar?.then((old) => old.close()),
    ]).then(([{ watch }]) =>
      watch(roots, {
        ...(usePolling && { usePolling, interval: interval ?? 100 }),
        ignoreInitial: true,
        ignored: (path) => !isWanted(slash(path)),
        persistent: false,
      })
        .on('all', (_, path) => this.notify(path))
        // chokidar reports one change of a file in 50 ms, and drops those that follow.
        .on('raw', (event, name, details) => {
          const { watchedPath = '' } = details as { watchedPath?: string }
          if (event === 'change' && name && basename(watchedPath) === name)
            this.notify(resolve(watchedPath))
        })
        .on('error', checkAll)
        .on('ready', checkAll),
    )
  }
}
