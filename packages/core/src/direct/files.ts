import { readFileSync } from 'node:fs'
import { attempt, unlessError } from '../base/errors.js'
import type { Listing } from '../base/host.js'
import { memo } from '../base/memo.js'
import { dirname, isRelative, resolve } from '../files/paths.js'
import { isInstalled } from '../resolve/packages.js'
import { Resolver } from '../resolve/resolver.js'
import { readShape, shapeOf } from '../syntax/exports/read.js'
import type { Shape } from '../syntax/exports/shape.js'

/** What tracing has read. In a build it reads each file once; a dev server takes a new one for each importer. */
export class Files {
  readonly #texts = new Map<string, string | undefined>()
  readonly #shapes = new Map<string, Shape | undefined>()
  readonly #passesOn = new Map<string, boolean>()
  readonly #guesses = new Map<string, string | undefined>()
  readonly #resolver = new Resolver()

  textOf(file: string): string | undefined {
    return memo(this.#texts, file, () => read(file))
  }

  /** Whether a file's text has the name, or anything that could bring it in from elsewhere. */
  mayOffer(file: string, name: string): boolean {
    const text = this.textOf(file) ?? ''
    const passesOn = memo(this.#passesOn, file, () => /export\s*\*|require\s*\(/.test(text))
    // `format` is in many files of a date library, and declared or exported in few.
    return passesOn || (text.includes(name) && mentionsAsCode(text, name))
  }

  /** Nothing for a file that we cannot read, which is then the bundler's to report. */
  shapeOf(file: string): Shape | undefined {
    return memo(this.#shapes, file, () => unlessError(attempt(() => readShape(file))))
  }

  /**
   * Where a relative import leads, without asking the bundler. That is good enough for the many
   * files that are only looked at, and never decides what is imported.
   */
  guess(specifier: string, importer: string): string | undefined {
    if (!isRelative(specifier)) return undefined
    return memo(this.#guesses, `${importer}\0${specifier}`, () => {
      const exact = resolve(dirname(importer), specifier)
      return this.textOf(exact) === undefined ? this.#resolver.resolve(specifier, importer) : exact
    })
  }

  /** Stale once any of these files imports or exports something else. */
  listing(key: string, files: ReadonlySet<string>): Listing & { isStale(): boolean } {
    const own = [...files].filter((file) => !isInstalled(file))
    const before = own.map((file) => this.textOf(file))
    const folders = new Set(own.map(dirname))
    const outline = (file: string, text: string | undefined): string => {
      const shape = text === undefined ? undefined : unlessError(attempt(() => shapeOf(file, text)))
      return JSON.stringify(
        shape && [
          [...shape.exports],
          shape.requests.map(({ specifier }) => specifier),
          shape.hasOwnCode,
        ],
      )
    }
    return {
      key,
      folders: [...folders],
      files: own,
      concerns: (path) => files.has(path) || folders.has(path),
      isStale: () =>
        own.some((file, at) => {
          const now = read(file)
          return now !== before[at] && outline(file, now) !== outline(file, before[at])
        }),
    }
  }
}

/** As a whole word, and not in the prose of a documentation comment. */
function mentionsAsCode(text: string, name: string): boolean {
  for (let at = text.indexOf(name); at !== -1; at = text.indexOf(name, at + 1)) {
    const before = text.slice(text.lastIndexOf('\n', at) + 1, at)
    const isPartOfWord =
      /[\w$]$/.test(before.slice(-1)) || /[\w$]/.test(text[at + name.length] ?? '')
    const isInComment = before.startsWith(' * ') && !before.includes('*/') && before.length > 3
    if (!isPartOfWord && !isInComment) return true
  }
  return false
}

function read(file: string): string | undefined {
  try {
    return readFileSync(file, 'utf8')
  } catch {
    return undefined
  }
}
