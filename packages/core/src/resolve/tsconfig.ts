import type { TsConfigResult } from 'get-tsconfig'
import { ModweaveError } from '../base/errors.js'
import { lazy } from '../base/lazy.js'
import { isFile, isFolder } from '../files/disk.js'
import { child, dirname, resolve, selfAndParents, slash } from '../files/paths.js'

export type Tsconfig = TsConfigResult

const library = lazy<typeof import('get-tsconfig')>('get-tsconfig')

/**
 * The tsconfig that covers a file: the nearest one or, where that only lists references as in
 * Vite's templates, the referenced one that includes the file.
 */
export function tsconfigFor(file: string): Tsconfig | undefined {
  const path = [...selfAndParents(dirname(file))]
    .flatMap((folder) => [child(folder, 'tsconfig.json'), child(folder, 'jsconfig.json')])
    .find(isFile)
  if (!path) return undefined
  const nearest = read(path)
  const references = referencesOf(nearest)
  if (references.length === 0 || covers(nearest, file)) return nearest
  return references.map(read).find((tsconfig) => covers(tsconfig, file)) ?? nearest
}

/** A tsconfig, and those that it lists as references. */
export function tsconfigsOf(path: string): Tsconfig[] {
  const tsconfig = read(path)
  return [tsconfig, ...referencesOf(tsconfig).map(read)]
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
  return tsconfigPaths(importer)(specifier)
}

export function tsconfigPaths(importer: string): (specifier: string) => string[] {
  const tsconfig = tsconfigFor(importer)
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

function read(path: string): Tsconfig {
  try {
    return { path, config: library().parseTsconfig(path) }
  } catch (cause) {
    throw new ModweaveError('READ_FAILED', {
      reason: `Cannot read this tsconfig: ${cause instanceof Error ? cause.message.replace(/\.$/, '') : String(cause)}.`,
      hint: 'Correct it, or install the package that it extends.',
      place: { file: path },
      cause,
    })
  }
}
