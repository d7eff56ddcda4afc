import { memo } from '../base/memo.js'
import type { Request } from '../syntax/exports/shape.js'
import type { Files } from './files.js'

/** Up to this many names, searching each file's text is cheaper than reading all their exports. */
const FEW_NAMES = 8

/** Narrows a barrel's `export *` lines to those that could offer a name. */
export class StarIndex {
  readonly #barrel: string
  readonly #stars: readonly Request[]
  readonly #files: Files
  readonly #byName = new Map<string, Request[]>()
  /** Those whose names are not all in their own text. */
  readonly #open: Request[] = []
  #asked = 0

  constructor(barrel: string, stars: readonly Request[], files: Files) {
    this.#barrel = barrel
    this.#stars = stars
    this.#files = files
  }

  candidatesFor(name: string): readonly Request[] {
    if (++this.#asked < FEW_NAMES) return this.#stars
    if (this.#asked === FEW_NAMES) for (const star of this.#stars) this.#add(star)
    return [...(this.#byName.get(name) ?? []), ...this.#open]
  }

  #add(star: Request): void {
    const target = this.#files.guess(star.specifier, this.#barrel)
    const shape = target === undefined ? undefined : this.#files.shapeOf(target)
    if (shape?.format !== 'module' || shape.requests.some(({ isStar }) => isStar))
      this.#open.push(star)
    else for (const name of shape.exports.keys()) memo(this.#byName, name, () => []).push(star)
  }
}
