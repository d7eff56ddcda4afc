import { isFolder, realPath } from '../shared/files.js'
import { memo } from '../shared/memo.js'
import { findPackage } from '../shared/packages.js'
import { contains, dirname, resolve } from '../shared/paths.js'
import { effectFreeTest } from '../shared/side-effects.js'

/** Which files may be skipped: those that their package calls free of effects, and those that the user vouches for. */
export class Coverage {
  readonly #folders: string[]
  readonly #packages: string[]
  readonly #tests = new Map<string, (file: string) => boolean>()

  constructor(vouched: readonly string[], root: string) {
    this.#packages = vouched
      .filter((name) => !/^[./]/.test(name))
      .map((name) => `/node_modules/${name}/`)
    // A linked package's real path has no `node_modules` in it.
    this.#folders = vouched
      .flatMap((each) => [resolve(root, each), findPackage(each, root)?.folder ?? []].flat())
      .filter(isFolder)
      .map(realPath)
  }

  isVouched(file: string): boolean {
    const isOwn = (folder: string): boolean =>
      contains(folder, file) && !file.includes('/node_modules/', folder.length)
    return (
      this.#folders.some(isOwn) ||
      this.#packages.some(
        (name) =>
          file.includes(name) && !file.includes('/node_modules/', file.lastIndexOf(name) + 1),
      )
    )
  }

  covers(file: string): boolean {
    return this.isVouched(file) || this.testFor(file)(file)
  }

  /** The test of the package that a file is in. */
  testFor(file: string): (file: string) => boolean {
    return memo(this.#tests, dirname(file), () => effectFreeTest(dirname(file)))
  }
}
