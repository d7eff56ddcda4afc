import type { Listing } from '../../base/host.js'
import { isFolder } from '../../files/disk.js'
import { contains, relative } from '../../files/paths.js'
import { isTooling } from '../../resolve/project-files.js'

/** The folders that were searched for files to go inside, so that a watch mode sees one that is added. */
export class Searches {
  readonly #all: { folders: readonly string[]; find: () => string[] }[] = []
  readonly #staysOutside: (path: string) => boolean

  /** @param staysOutside It must hold for the output, whose new files would otherwise start another build. */
  constructor(staysOutside: (path: string) => boolean) {
    this.#staysOutside = staysOutside
  }

  /** @param find Repeats the search. */
  add(folders: readonly string[], find: () => string[]): void {
    this.#all.push({ folders, find })
  }

  /** Nothing where no folder was searched. */
  listing(): Listing | undefined {
    const isWatched = (folder: string): boolean =>
      !folder.includes('/node_modules/') && isFolder(folder)
    const searches = this.#all.filter(({ folders }) => folders.some(isWatched))
    if (searches.length === 0) return undefined
    const folders = searches.flatMap((each) => each.folders).filter(isWatched)
    const found = (): string =>
      searches
        .flatMap(({ find }) => find())
        .filter((file) => !this.#staysOutside(file))
        .join('\0')
    const before = found()
    const isBelow = (folder: string, path: string): boolean =>
      contains(folder, path) && !relative(folder, path).split('/').some(isTooling)
    return {
      key: 'embedded files',
      folders,
      concerns: (path) =>
        folders.some((folder) => isBelow(folder, path)) && !this.#staysOutside(path),
      isStale: () => found() !== before,
    }
  }
}
