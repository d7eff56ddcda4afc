import { memo } from '../base/memo.js'
import type { Request } from '../syntax/exports/shape.js'
import type { Files } from './files.js'

const PASSES_ON = /export\s*\*|\.keys\(|__export|module\.exports\s*=/

/** Rough costs in nanoseconds: of searching a file's text for one name, and of reading all its exports. */
const SEARCH = { perFile: 40, perLetter: 0.5 }
const READ = { perFile: 20_000, perLetter: 20 }

export interface Star {
  specifier: string
  /** Nothing where only the bundler can tell. */
  target: string | undefined
}

interface Unread extends Star {
  /** Nothing where it could offer a name that is not in its text. */
  text: string | undefined
}

/**
 * Narrows a barrel's `export *` lines to those that could offer a name. It searches the texts of
 * their files, until that has cost as much as an index of all their exports does.
 */
export class StarIndex {
  readonly #files: Files
  readonly #byName = new Map<string, string[]>()
  /** The specifiers of those that are not only `export type *`. */
  readonly #withValues: Set<string>
  /** Those whose names are not in the index. */
  #unread: Unread[]
  /** After how many more names the index is made. */
  #countdown: number

  /** @param consult Is told of each file that is searched. */
  constructor(
    barrel: string,
    stars: readonly Request[],
    files: Files,
    consult: (file: string) => void,
  ) {
    this.#files = files
    this.#withValues = new Set(
      stars.filter(({ typeOnly }) => !typeOnly).map(({ specifier }) => specifier),
    )
    let letters = 0
    this.#unread = Array.from(new Set(stars.map(({ specifier }) => specifier)), (specifier) => {
      const target = files.guess(specifier, barrel)
      if (target === undefined) return { specifier, target, text: undefined }
      consult(target)
      const text = files.textOf(target) ?? ''
      letters += text.length
      return { specifier, target, text: PASSES_ON.test(text) ? undefined : text }
    })
    const costOf = ({ perFile, perLetter }: typeof READ): number =>
      stars.length * perFile + letters * perLetter
    this.#countdown = files.readsAll ? 1 : Math.ceil(costOf(READ) / costOf(SEARCH))
  }

  givesOnlyTypes(specifier: string): boolean {
    return !this.#withValues.has(specifier)
  }

  /** The specifiers that are known to offer a name, and the stars that need a closer look. */
  lookUp(name: string): { known: readonly string[]; open: readonly Star[] } {
    if (--this.#countdown === 0) this.#unread = this.#unread.filter((star) => !this.#index(star))
    return {
      known: this.#byName.get(name) ?? [],
      open: this.#unread.filter(
        ({ text }) => text === undefined || (text.includes(name) && mentionsAsCode(text, name)),
      ),
    }
  }

  /** False for a star whose names are not all in its own text. */
  #index({ specifier, target }: Star): boolean {
    const shape = target === undefined ? undefined : this.#files.shapeOf(target)
    if (shape?.format !== 'module' || shape.requests.some(({ isStar }) => isStar)) return false
    for (const name of shape.exports.keys()) memo(this.#byName, name, () => []).push(specifier)
    return true
  }
}

/** Whether a file's text has the name, or anything that could bring it in from elsewhere. */
export function mayOffer(text: string, name: string): boolean {
  return mentionsAsCode(text, name) || PASSES_ON.test(text)
}

/**
 * As a whole word, and not in the prose of a documentation comment: `format` is in many files of a
 * date library, and declared or exported in few.
 */
function mentionsAsCode(text: string, name: string): boolean {
  for (let at = text.indexOf(name); at !== -1; at = text.indexOf(name, at + 1)) {
    if (/[\w$]/.test((text[at - 1] ?? '') + (text[at + name.length] ?? ''))) continue
    // A minified file is one line, and a comment's line is short.
    const near = text.slice(Math.max(0, at - 200), at)
    if (!/\n \* (?:(?!\*\/).)+$/.test(near)) return true
  }
  return false
}
