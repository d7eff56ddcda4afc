import type { DevEnvironment, FSWatcher } from 'vite'
import { contains, type Host } from '#core/adapter'
import { Watcher } from '#core/hooks'

/**
 * Follows folders in one environment of the dev server. It listens to the server's watcher, since
 * Vite calls `hotUpdate` neither with `hmr: false` nor in version 5.
 */
export class DevWatcher {
  readonly #environment: DevEnvironment
  readonly #watcher: Watcher

  constructor(environment: DevEnvironment, serverWatcher: FSWatcher | undefined) {
    const { root, server } = environment.config
    this.#environment = environment
    this.#watcher = new Watcher({
      polling: server.watch ?? undefined,
      isCovered: (folder) => server.watch === null || contains(root, folder),
    })
    serverWatcher?.on('all', (_, path) => this.#watcher.notify(path))
  }

  hostFor(id: string): Partial<Host> {
    const { logger } = this.#environment.config
    return {
      isWatching: true,
      watchListing: (listing) => this.#watcher.watchListing(id, listing, () => this.#reload(id)),
      keepUpdated: (...args) =>
        this.#watcher.keepUpdated(...args, ({ message }) => logger.warn(message)),
    }
  }

  close(): Promise<void> {
    return this.#watcher.close()
  }

  #reload(id: string): void {
    const { moduleGraph } = this.#environment
    const module = moduleGraph.getModuleById(id)
    if (!module) return
    moduleGraph.invalidateModule(module)
    void this.#environment.reloadModule(module)
  }
}
