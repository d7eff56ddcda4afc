import { memo } from '../base/memo.js'
import type { Request } from '../syntax/exports/shape.js'
import type { Files } from './files.js'

/** Up to this many names, searching each file's text is cheaper than reading all their exports. */
const FEW_NAMES = 8

export interface Star {
  specifier: string
  /** Nothing where only the bundler can tell. */
  target: string | undefined
}

/** Narrows a barrel's `export *` lines to those that could offer a name. */
export class StarIndex {
  readonly #files: Files
  readonly #byName = new Map<string, string[]>()
  /** The specifiers of those that are not only `export type *`. */
  readonly #withValues: Set<string>
  /** Those whose names are not in the index. */
  #open: Star[]
  /** After how many more names the index is made. */
  #countdown: number

  constructor(barrel: string, stars: readonly Request[], files: Files) {
    this.#files = files
    this.#countdown = files.readsAll ? 1 : FEW_NAMES
    this.#withValues = new Set(
      stars.flatMap(({ specifier, typeOnly }) => (typeOnly ? [] : specifier)),
    )
    this.#open = Array.from(new Set(stars.map(({ specifier }) => specifier)), (specifier) => ({
      specifier,
      target: files.guess(specifier, barrel),
    }))
  }

  givesOnlyTypes(specifier: string): boolean {
    return !this.#withValues.has(specifier)
  }

  /** The specifiers that are known to offer a name, and the stars that need a closer look. */
  lookUp(name: string): { known: readonly string[]; open: readonly Star[] } {
    if (--this.#countdown === 0) this.#open = this.#open.filter((star) => !this.#index(star))
    return { known: this.#byName.get(name) ?? [], open: this.#open }
  }

  /** False for a star whose names are not all in its own text. */
  #index({ specifier, target }: Star): boolean {
    const shape = target === undefined ? undefined : this.#files.shapeOf(target)
    if (shape?.format !== 'module' || shape.requests.some(({ isStar }) => isStar)) return false
    for (const name of shape.exports.keys()) memo(this.#byName, name, () => []).push(specifier)
    return true
  }
}
