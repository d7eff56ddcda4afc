import { memo } from '../base/memo.js'
import { isFile, isFolder, realPath } from '../files/disk.js'
import { child, contains, dirname, resolve } from '../files/paths.js'
import { findPackage, isInstalled, splitInstalledPath } from '../resolve/packages.js'
import { effectFreeTest } from '../resolve/side-effects.js'

/** Which files may be skipped: those that their package calls free of effects, and those that the user trusts. */
export class Coverage {
  readonly #folders: string[]
  readonly #packages: readonly string[]
  readonly #tests = new Map<string, (file: string) => boolean>()

  constructor(trusted: readonly string[], root: string) {
    this.#packages = trusted
    // A linked package's real path has no `node_modules` in it.
    this.#folders = trusted
      .flatMap((each) => [resolve(root, each), findPackage(each, root)?.folder ?? []].flat())
      .filter(isFolder)
      .map(realPath)
  }

  isTrusted(file: string): boolean {
    const isOwn = (folder: string): boolean => contains(folder, file) && !isInstalled(file, folder)
    // A name may go on into the package, as in `ui/icons`.
    const installed = splitInstalledPath(file)?.join('/')
    return (
      this.#folders.some(isOwn) || this.#packages.some((name) => installed?.startsWith(`${name}/`))
    )
  }

  covers(file: string): boolean {
    return this.isTrusted(file) || this.testFor(file)(file)
  }

  /** The test of the package that a file is in. */
  testFor(file: string): (file: string) => boolean {
    const folder = dirname(file)
    return memo(this.#tests, folder, () =>
      folder === file || isFile(child(folder, 'package.json'))
        ? effectFreeTest(folder)
        : this.testFor(folder),
    )
  }
}
