import type { DevEnvironment, FSWatcher } from 'vite'
import { contains, memo, slash, type Listing } from '#core/adapter'
import { hasChanged, ListingWatcher } from '#core/hooks'

/**
 * Transforms a module again when a folder that it was made from changes. It listens to the
 * server's watcher, since Vite calls `hotUpdate` neither with `hmr: false` nor in version 5.
 */
export class DevWatcher {
  readonly #environment: DevEnvironment
  /** What each module was made from, by its id and then the listing's key. */
  readonly #listings = new Map<string, Map<string, Listing>>()
  /** Vite's watcher does not see the folders outside its root. */
  readonly #outside = new ListingWatcher()

  constructor(environment: DevEnvironment, watcher: FSWatcher | undefined) {
    this.#environment = environment
    watcher?.on('all', (_, path) => this.#reloadStale(slash(path)))
  }

  watch(id: string, listing: Listing): void {
    memo(this.#listings, id, () => new Map()).set(listing.key, listing)
    const { root, server } = this.#environment.config
    if (server.watch !== null && !listing.folders.every((folder) => contains(root, folder)))
      this.#outside.watch(listing, () => this.#reloadStale())
  }

  close(): Promise<void> {
    return this.#outside.close()
  }

  #reloadStale(changed?: string): void {
    const { moduleGraph } = this.#environment
    const isStale = (listing: Listing): boolean =>
      (changed === undefined || listing.concerns(changed)) && hasChanged(listing)

    for (const [id, listings] of this.#listings) {
      const module = moduleGraph.getModuleById(id)
      if (!module || ![...listings.values()].some(isStale)) continue
      // Transforming it again registers its listings anew.
      this.#listings.delete(id)
      moduleGraph.invalidateModule(module)
      void this.#environment.reloadModule(module)
    }
  }
}
