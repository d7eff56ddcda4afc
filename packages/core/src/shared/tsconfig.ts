import {
  createFilesMatcher,
  createPathsMatcher,
  findTsconfig,
  parseTsconfig,
  type TsConfigResult,
} from 'get-tsconfig'
import { ModweaveError } from './errors.js'
import { isFile, isFolder } from './files.js'
import { child, dirname, resolve, slash } from './paths.js'

/**
 * The tsconfig that covers a file: the nearest one or, where that only lists references as in
 * Vite's templates, the referenced one that includes the file.
 */
export function tsconfigFor(file: string): TsConfigResult | undefined {
  const path = findTsconfig(dirname(file)) ?? findTsconfig(dirname(file), 'jsconfig.json')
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
  const tsconfig = tsconfigFor(importer)
  const match = tsconfig && createPathsMatcher(tsconfig)
  return match ? match(specifier).map(slash) : []
}

function covers(tsconfig: TsConfigResult, file: string): boolean {
  // The matcher knows only TypeScript's own extensions, so it is asked about a `.ts` twin too.
  const matches = createFilesMatcher(tsconfig)
  return Boolean(matches(file) ?? matches(`${file}.ts`))
}

function read(path: string): TsConfigResult {
  try {
    return { path, config: parseTsconfig(path) }
  } catch (cause) {
    throw new ModweaveError('READ_FAILED', {
      reason: `Cannot read this tsconfig: ${cause instanceof Error ? cause.message.replace(/\.$/, '') : String(cause)}.`,
      hint: 'Correct it, or install the package that it extends.',
      place: { file: path },
      cause,
    })
  }
}
