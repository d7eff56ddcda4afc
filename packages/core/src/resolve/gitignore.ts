import type { Ignore } from 'ignore'
import { lazy } from '../base/lazy.js'
import { memo } from '../base/memo.js'
import { isFile, isFolder, readBytes, stat } from '../files/disk.js'
import { child, dirname, relative, selfAndParents } from '../files/paths.js'
import { decode } from '../files/text.js'

export const ignore = lazy<() => Ignore>('ignore')

/** The folders above one, nearest first, up to the top of its repository. Outside a repository there are none. */
export function parentsInRepository(folder: string): string[] {
  const folders = [...selfAndParents(folder)]
  const top = folders.findIndex((each) => stat(child(each, '.git')))
  return folders.slice(1, top + 1)
}

/** Tells what Git ignores below a folder. It remembers what it reads, so it is good for one run. */
export class GitIgnore {
  readonly #folder: string
  /** The folders above it whose rules count. */
  readonly #above: string[]
  readonly #rules = new Map<string, Ignore | undefined>()
  readonly #ignored = new Map<string, string | undefined>()

  constructor(folder: string) {
    this.#folder = folder
    // A repository that ignores the whole folder says nothing about its files.
    this.#above = parentsInRepository(folder).filter(
      (each) => !this.#rulesIn(each)?.ignores(`${relative(each, folder)}/`),
    )
  }

  /** The ignored file or folder that a path below the folder is, or lies in. */
  ignoredPartOf(path: string): string | undefined {
    if (path === this.#folder) return undefined
    return memo(
      this.#ignored,
      path,
      () => this.ignoredPartOf(dirname(path)) ?? (this.#isNamed(path) ? path : undefined),
    )
  }

  /** The nearest folder with a rule for it decides. */
  #isNamed(path: string): boolean {
    const inside = [...selfAndParents(dirname(path))].filter(
      ({ length }) => length >= this.#folder.length,
    )
    for (const folder of [...inside, ...this.#above]) {
      const rules = this.#rulesIn(folder)
      const found = rules?.test(relative(folder, path) + (isFolder(path) ? '/' : ''))
      if (found?.ignored || found?.unignored) return found.ignored
    }
    return false
  }

  #rulesIn(folder: string): Ignore | undefined {
    return memo(this.#rules, folder, () => {
      const files = ['.git/info/exclude', '.gitignore'].map((name) => child(folder, name))
      const texts = files.filter(isFile).map((file) => decode(readBytes(file), file).text)
      return texts.length > 0
        ? ignore()().add(texts.join('\n').replaceAll('\uFEFF', ''))
        : undefined
    })
  }
}
