import { attempt, unlessError } from '../base/errors.js'
import type { Changes, Context, Host, Listing } from '../base/host.js'
import type { MaybePromise, Task } from '../base/task.js'
import { dirname } from '../files/paths.js'
import { tryReadText } from '../files/text.js'
import { isInstalled } from '../resolve/packages.js'
import { shapeOf } from '../syntax/exports/read.js'
import { Coverage } from './coverage.js'
import { Cycles } from './cycles.js'
import { Files, reexports } from './files.js'
import { mockedModules, type Mocked } from './mocks.js'
import { Survey } from './survey.js'

/** A dev server's watcher sees neither every change nor any at once, so only a burst of requests shares a survey. */
const BURST_GAP_MS = 1000
const NO_MOCKS: Mocked = new Map()

class Current {
  survey: WatchedSurvey | undefined
}

/** The survey of a build, or of a dev server's latest requests. */
export function* currentSurvey(context: Context, trusted: readonly string[]): Task<WatchedSurvey> {
  const { host, root, state } = context
  const mocked = host.mocksModules ? yield* mockedModules(context) : NO_MOCKS
  const current = state(Current)
  const { survey } = current
  const isOld = host.isServing && survey?.isOld
  if (survey?.settings.mocked === mocked && !isOld) return survey.use()
  const files = new Files()
  const settings = {
    files,
    coverage: new Coverage(trusted, root),
    cycles: new Cycles(files),
    mocked,
  }
  return (current.survey = new WatchedSurvey(settings))
}

/** Before tracing again for a listing of an older survey: the current one may not have heard of the changes yet. */
export function noteChanges({ state }: Context, changes: Changes): void {
  state(Current).survey?.isStaleAfter(changes)
}

/** A survey that can tell when the files that it has read have changed. */
export class WatchedSurvey extends Survey {
  /** For each folder and specifier, whether it names a barrel that may be skipped. */
  readonly namesBarrel = new Map<string, MaybePromise<boolean>>()
  /** The project's files that were consulted, and their folders. */
  readonly #files = new Set<string>()
  readonly #folders = new Set<string>()
  /** Those of the files that no listing has had yet. */
  readonly #unlisted: string[] = []
  #lastUse = performance.now()
  #hasChanged = false
  /** All importers ask about the same changes. */
  #checked: { changes: Changes; isStale: boolean } | undefined

  get isOld(): boolean {
    return this.#hasChanged || performance.now() - this.#lastUse > BURST_GAP_MS
  }

  use(): this {
    this.#lastUse = performance.now()
    return this
  }

  override consult(file: string): void {
    if (this.#files.has(file) || isInstalled(file)) return
    this.#files.add(file)
    this.#unlisted.push(file)
    this.#folders.add(dirname(file))
    // What it is compared with later.
    this.settings.files.read(file)
  }

  /**
   * Stale once any consulted file imports or exports something else. Nothing where there is none.
   * A build is made again as a whole, so it is told of each file once and not for every importer.
   */
  listingFor(
    importer: string,
    { isServing }: Host,
  ): (Listing & { isStale(changes: Changes): boolean }) | undefined {
    this.use()
    if (this.#files.size === 0) return undefined
    const files = this.#unlisted.splice(0)
    return {
      key: `direct ${importer}`,
      folders: [...(isServing ? this.#folders : new Set(files.map(dirname)))],
      files,
      concerns: (path) => this.#files.has(path) || this.#folders.has(path),
      isStale: (changes) => this.isStaleAfter(changes),
    }
  }

  isStaleAfter(changes: Changes): boolean {
    if (this.#checked?.changes !== changes) this.#checked = { changes, isStale: this.#isStale() }
    return this.#checked.isStale
  }

  #isStale(): boolean {
    return [...this.#files].some((file) => {
      const before = this.settings.files.textOf(file)
      const now = tryReadText(file)?.text
      if (now === before) return false
      this.#hasChanged = true
      return outlineOf(file, now) !== outlineOf(file, before)
    })
  }
}

/** What of a file bears on where names lead. */
function outlineOf(file: string, text: string | undefined): string | undefined {
  const shape = text === undefined ? undefined : unlessError(attempt(() => shapeOf(file, text)))
  return (
    shape &&
    JSON.stringify([
      [...shape.exports],
      shape.requests.map(({ specifier }) => specifier),
      // Which barrel may be skipped depends on what its own code is.
      shape.hasOwnCode && reexports(shape) ? text : shape.hasOwnCode,
    ])
  )
}
