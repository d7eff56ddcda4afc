import type { TsConfigResult } from 'get-tsconfig'
import { ModweaveError } from './errors.js'
import { isFile, isFolder } from './files.js'
import { lazy } from './lazy.js'
import { child, dirname, resolve, selfAndParents, slash } from './paths.js'

const library = lazy<typeof import('get-tsconfig')>('get-tsconfig')

/**
 * The tsconfig that covers a file: the nearest one or, where that only lists references as in
 * Vite's templates, the referenced one that includes the file.
 */
export function tsconfigFor(file: string): TsConfigResult | undefined {
  const path = [...selfAndParents(dirname(file))]
    .flatMap((folder) => [child(folder, 'tsconfig.json'), child(folder, 'jsconfig.json')])
    .find(isFile)
  if (!path) return undefined
  const nearest = read(path)
  const references = (nearest.config.references ?? [])
    .map((reference) => resolve(dirname(path), reference.path))
    .map((target) => (isFolder(target) ? child(target, 'tsconfig.json') : target))
    .filter(isFile)
  if (references.length === 0 || covers(nearest, file)) return nearest
  return references.map(read).find((tsconfig) => covers(tsconfig, file)) ?? nearest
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

export function covers(tsconfig: TsConfigResult, file: string): boolean {
  // The matcher knows only TypeScript's own extensions, so it is asked about a `.ts` twin too.
  const matches = library().createFilesMatcher(tsconfig)
  return Boolean(matches(file) ?? matches(`${file}.ts`))
}

function read(path: string): TsConfigResult {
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
