import { memo } from '../base/memo.js'
import { isFile, realPath, stat } from '../files/disk.js'
import { child, contains, dirname, resolve } from '../files/paths.js'
import { findPackage, isInstalled, splitInstalledPath } from '../resolve/packages.js'
import { effectFreeTest } from '../resolve/side-effects.js'

/** Which files may be skipped: those that their package calls free of effects, and those that the user trusts. */
export class Coverage {
  /** Folders, and single files. */
  readonly #paths: string[] = []
  readonly #packages: readonly string[]
  readonly #unmatched = new Set<string>()
  readonly #tests = new Map<string, (file: string) => boolean>()

  constructor(trusted: readonly string[], root: string) {
    this.#packages = trusted
    for (const entry of trusted) {
      // A linked package's real path has no `node_modules` in it.
      const linked = findPackage(entry, root)?.folder ?? []
      const paths = [resolve(root, entry), linked].flat().filter((path) => stat(path))
      if (paths.length === 0) this.#unmatched.add(entry)
      this.#paths.push(...paths.map(realPath))
    }
  }

  /** The trusted names that are not found from the root, and that no file so far has been in. */
  get unmatched(): string[] {
    return [...this.#unmatched]
  }

  isTrusted(file: string): boolean {
    if (this.#paths.some((path) => contains(path, file) && !isInstalled(file, path))) return true
    // A name may go on into the package, as in `ui/icons`.
    const installed = splitInstalledPath(file)?.join('/')
    const names = this.#packages.filter((name) => installed?.startsWith(`${name}/`))
    for (const name of names) this.#unmatched.delete(name)
    return names.length > 0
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
