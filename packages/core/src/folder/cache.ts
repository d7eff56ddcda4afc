import { attempt, ModweaveError } from '../base/errors.js'
import type { Changes, Context } from '../base/host.js'
import { memo } from '../base/memo.js'
import { FolderModule, followerWithFolders } from './folder-module.js'

/** The folder modules of one build or dev server, so that fifty importers share one plan. */
export class FolderCache {
  readonly #modules = new Map<string, FolderModule | undefined>()
  /** The last changes that each was checked against, which all its importers ask about. */
  readonly #checked = new Map<string, Changes>()

  /** Nothing where a real file has that name. The id may lead through a link. */
  get(id: string): FolderModule | undefined {
    return memo(this.#modules, id, () => FolderModule.at(id, undefined, true))
  }

  /** The module as it is after some changes; without any, as it is on disk now. */
  refresh(id: string, changes: Changes = new Set()): FolderModule | undefined {
    const old = this.#modules.get(id)
    if (this.#checked.get(id) !== changes && old?.isOutdatedBy(changes) !== false) {
      const known = changes.size > 0 ? old?.follower.shapesApartFrom(changes) : undefined
      this.#modules.set(id, FolderModule.at(id, followerWithFolders({ known }), true))
    }
    this.#checked.set(id, changes)
    return this.get(id)
  }
}

/**
 * Has the current module made again when what it takes from a folder module changes.
 *
 * @param describe Gives that part as text, to compare.
 */
export function watchFolderModule(
  module: FolderModule,
  key: string,
  describe: (module: FolderModule) => string,
  { host, state }: Context,
): void {
  const { id, watched } = module
  const cache = state(FolderCache)
  function outcomeOf(each: FolderModule | undefined): string | undefined {
    const outcome = each && attempt(() => describe(each))
    return outcome instanceof ModweaveError ? outcome.message : outcome
  }
  host.watchListing({
    ...watched,
    key: `${id} ${key}`,
    concerns: (path) => (cache.get(id)?.watched ?? watched).concerns(path),
    isStale(changes) {
      const now = cache.refresh(id, changes)
      return now !== module && outcomeOf(now) !== outcomeOf(module)
    },
  })
}
