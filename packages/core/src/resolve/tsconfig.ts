import type { TsConfigResult } from 'get-tsconfig'
import { ModweaveError } from '../base/errors.js'
import { lazy } from '../base/lazy.js'
import { memo } from '../base/memo.js'
import { isFile, isFolder } from '../files/disk.js'
import { child, dirname, resolve, selfAndParents, slash } from '../files/paths.js'
import { readText } from '../files/text.js'

export type Tsconfig = TsConfigResult

const library = lazy<typeof import('get-tsconfig')>('get-tsconfig')

export interface ReadSettings {
  /** A file that it extends may be absent, as one that a framework generates is in a new checkout. */
  skipsMissingBases?: boolean
}

/** Finds the tsconfigs of files. It remembers what it reads, so it is good for one run. */
export class Tsconfigs {
  /** For each base that was skipped, the error that it would have been. */
  readonly skipped: ModweaveError[] = []
  readonly #settings: ReadSettings
  readonly #nearest = new Map<string, string | undefined>()
  readonly #byPath = new Map<string, Tsconfig>()

  constructor(settings: ReadSettings = {}) {
    this.#settings = settings
  }

  /**
   * The tsconfig that covers a file: the nearest one or, where that only lists references as in
   * Vite's templates, the referenced one that includes the file.
   */
  of(file: string): Tsconfig | undefined {
    const path = this.#nearestTo(dirname(file))
    if (!path) return undefined
    const nearest = this.#read(path)
    const references = referencesOf(nearest)
    if (references.length === 0 || covers(nearest, file)) return nearest
    return references.map((each) => this.#read(each)).find((each) => covers(each, file)) ?? nearest
  }

  #nearestTo(folder: string): string | undefined {
    return memo(this.#nearest, folder, () => {
      const own = [child(folder, 'tsconfig.json'), child(folder, 'jsconfig.json')].find(isFile)
      return own ?? (dirname(folder) === folder ? undefined : this.#nearestTo(dirname(folder)))
    })
  }

  #read(path: string): Tsconfig {
    return memo(this.#byPath, path, () =>
      read(path, this.#settings.skipsMissingBases ? this.skipped : undefined),
    )
  }
}

export function tsconfigFor(file: string, settings?: ReadSettings): Tsconfig | undefined {
  return new Tsconfigs(settings).of(file)
}

/** A tsconfig, and those that it lists as references. */
export function tsconfigsOf(path: string): Tsconfig[] {
  const tsconfig = read(path)
  return [tsconfig, ...referencesOf(tsconfig).map((each) => read(each))]
}

function referencesOf({ path, config }: Tsconfig): string[] {
  return (config.references ?? [])
    .map((reference) => resolve(dirname(path), reference.path))
    .map((target) => (isFolder(target) ? child(target, 'tsconfig.json') : target))
    .filter(isFile)
}

/** `rootDirs`, own or inherited, as absolute paths. */
export function rootDirsOf({ path, config }: Tsconfig): string[] {
  return config.compilerOptions?.rootDirs?.map((each) => resolve(dirname(path), each)) ?? []
}

/** `paths`, own or inherited, with absolute targets that keep their `*`. */
export function aliasesOf(tsconfig: Tsconfig): Map<string, string[]> {
  const match = library().createPathsMatcher(tsconfig)
  const names = Object.keys(tsconfig.config.compilerOptions?.paths ?? {})
  return new Map(names.map((name) => [name, match?.(name).map((each) => resolve(each)) ?? []]))
}

/** The nearest folder with a `tsconfig.json`, from the root up to its package's folder. */
export function tsconfigFolderOf(root: string): string | undefined {
  const folders = [...selfAndParents(root)]
  const end = folders.findIndex((folder) => isFile(child(folder, 'package.json')))
  return folders.slice(0, Math.max(end, 0) + 1).find((each) => isFile(child(each, 'tsconfig.json')))
}

/** The paths that `paths` and `baseUrl` offer for a specifier, in order of preference. */
export function tsconfigTargets(specifier: string, importer: string): string[] {
  return pathsMatcherOf(tsconfigFor(importer))(specifier)
}

export function pathsMatcherOf(tsconfig: Tsconfig | undefined): (specifier: string) => string[] {
  const match = tsconfig && library().createPathsMatcher(tsconfig)
  return (specifier) => match?.(specifier).map(slash) ?? []
}

/** The folder that tsc writes to under a tsconfig. Nothing where it has none, or cannot be read. */
export function outputFolderOf(path: string): string | undefined {
  try {
    const outDir = read(path).config.compilerOptions?.outDir
    return outDir && resolve(dirname(path), outDir)
  } catch {
    return undefined
  }
}

export function covers(tsconfig: Tsconfig, file: string): boolean {
  // The matcher knows only TypeScript's own extensions, so it is asked about a `.ts` twin too.
  const matches = library().createFilesMatcher(tsconfig)
  return Boolean(matches(file) ?? matches(`${file}.ts`))
}

/** get-tsconfig looks every read up in this cache first, which lets us give it the text. */
class Reads extends Map<string, string> {
  readonly #dropped: readonly string[]

  /** @param dropped What to take out of `extends`. */
  constructor(dropped: readonly string[]) {
    super()
    this.#dropped = dropped
  }

  override get(key: string): string | undefined {
    const file = /^readFileSync:(.*):utf8$/s.exec(key)?.[1]
    if (file === undefined || !isFile(file)) return super.get(key)
    const { text } = readText(file)
    return text
      .replace(/^\uFEFF/, '')
      .replace(/("extends"\s*:\s*)(\[[^\]]*]|"[^"]*")/, (all, name: string, bases: string) => {
        const listed = bases.match(/"[^"]*"/g) ?? []
        const kept = listed.filter((each) => !this.#dropped.includes(each.slice(1, -1)))
        return kept.length === listed.length ? all : `${name}[${kept.join()}]`
      })
  }
}

/** @param skipped Takes the error for each missing base, which is then passed over. */
function read(path: string, skipped?: ModweaveError[], dropped: string[] = []): Tsconfig {
  try {
    return { path, config: library().parseTsconfig(path, new Reads(dropped)) }
  } catch (cause) {
    const message = cause instanceof Error ? cause.message.replace(/\.$/, '') : String(cause)
    const missing = /^File '(.*)' not found$/.exec(message)?.[1]
    const error = new ModweaveError('READ_FAILED', {
      reason: `Cannot read this tsconfig: ${message}.`,
      hint: 'Correct it, or install or generate the file that it extends.',
      place: { file: path },
      cause,
    })
    if (!skipped || missing === undefined || dropped.includes(missing)) throw error
    skipped.push(error)
    return read(path, skipped, [...dropped, missing])
  }
}
