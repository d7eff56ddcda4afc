import type { Listing } from '../../base/host.js'
import { isFolder } from '../../files/disk.js'
import { contains, relative } from '../../files/paths.js'
import { isTooling } from '../../resolve/project-files.js'

/** The folders that were searched for files to go inside, so that a watch mode sees one that is added. */
export class Searches {
  readonly #all: { folder: string; find: () => string[] }[] = []
  readonly #staysOutside: (path: string) => boolean

  /** @param staysOutside It must hold for the output, whose new files would otherwise start another build. */
  constructor(staysOutside: (path: string) => boolean) {
    this.#staysOutside = staysOutside
  }

  /** @param find Repeats the search. */
  add(folder: string, find: () => string[]): void {
    if (!folder.includes('/node_modules/') && isFolder(folder)) this.#all.push({ folder, find })
  }

  /** Nothing where no folder was searched. */
  listing(): Listing | undefined {
    if (this.#all.length === 0) return undefined
    const folders = this.#all.map(({ folder }) => folder)
    const found = (): string =>
      this.#all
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
