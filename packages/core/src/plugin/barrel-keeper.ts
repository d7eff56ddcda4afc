import type { ModweaveError } from '../shared/errors.js'
import { resolve } from '../shared/paths.js'
import type { Watched } from '../shared/watch-paths.js'
import type { Options } from './options.js'

/** The `barrels` option: marked indexes are made current before a build, and kept so while watching. */
export class BarrelKeeper {
  readonly #folders: string[]
  #stop: (() => Promise<void>) | undefined

  constructor({ barrels = false }: Options, root: string) {
    const folders = barrels === true ? ['.'] : barrels || []
    this.#folders = folders.map((folder) => resolve(root, folder))
  }

  /** Gives the problems that it met. No index is written after the first. */
  async update(): Promise<ModweaveError[]> {
    if (this.#folders.length === 0) return []
    const { updateBarrels } = await import('../barrel/write.js')
    return updateBarrels({}, this.#folders).errors
  }

  /** The bundler sees an index change as it sees any edit. Each problem is told once, while it lasts. */
  async watch(warn: (warning: ModweaveError) => void): Promise<void> {
    if (this.#folders.length === 0 || this.#stop) return
    const starting = Promise.all([import('../barrel/write.js'), import('../barrel/watch.js')]).then(
      ([{ updateBarrels }, { keepUpdating }]) => {
        let told = new Set<string>()
        const update = (): Watched => {
          const { errors, watched } = updateBarrels({}, this.#folders)
          for (const error of errors) if (!told.has(error.message)) warn(error)
          told = new Set(errors.map(({ message }) => message))
          return watched
        }
        return keepUpdating(update(), update)
      },
    )
    this.#stop = async () => (await starting)()
    await starting
  }

  async close(): Promise<void> {
    const stop = this.#stop
    this.#stop = undefined
    await stop?.()
  }
}
