import { isBuiltin } from 'node:module'
import { homedir } from 'node:os'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { ModweaveError } from '../base/errors.js'
import * as is from '../base/settings.js'
import { isFile, isFolder, isPlainFile, realPath } from '../files/disk.js'
import { child, dirname, display, isAbsolute, isRelative, resolve } from '../files/paths.js'
import { conditionsOfProcess } from './conditions.js'
import { prefersSources, Resolver } from './resolver.js'

export type PathLike = string | URL

export const PATH_RULE: is.Rule<PathLike> = {
  expected: 'a path or a file: URL',
  accepts: (value): value is PathLike =>
    (typeof value === 'string' && value !== '') ||
    (value instanceof URL && value.protocol === 'file:'),
}

/** A `file:` URL or `~/…` as the path that it means. Anything else stays as it is. */
export function expandPath(given: PathLike): string {
  if (!PATH_RULE.accepts(given)) {
    throw new ModweaveError('INVALID_OPTION', {
      reason: `${is.show(given)} names no file.`,
      hint: `Pass ${PATH_RULE.expected}.`,
      value: given,
    })
  }
  const text = String(given)
  if (text.startsWith('file:')) return resolve(fileURLToPath(text))
  return /^~[\\/]/.test(text) ? resolve(homedir(), text.slice(2)) : text
}

/** The file that specifiers start from. For a folder, it is an imagined file in it. */
export function anchorOf(from: PathLike = process.cwd()): string {
  const path = realPath(resolve(expandPath(from)))
  return isFolder(path) ? child(path, '[load]') : path
}

/** The file's real path, `node:…` for a built-in, or nothing. */
export function findFile(
  given: string,
  importer: string,
  resolver = new Resolver(conditionsOfProcess()),
  kind: 'import' | 'require' = 'import',
): string | undefined {
  // In an import, `~/` is a common alias and not the home folder.
  const specifier = given.startsWith('file:') ? expandPath(given) : given
  if (isBuiltin(specifier)) return specifier.replace(/^(?:node:)?/, 'node:')
  // Most imports name their file in full. This also finds names with `#` or `?` in them.
  const exact =
    isRelative(specifier) || isAbsolute(specifier)
      ? resolve(dirname(importer), specifier)
      : undefined
  const fullyNamed = (): string | undefined => {
    if (exact === undefined) return undefined
    // The importer's path is real, so that of a plain file beside it is too.
    if (dirname(exact) === dirname(importer) && isPlainFile(exact)) return exact
    return isFile(exact) ? realPath(exact) : undefined
  }
  const mayBeOutput = /\.[cm]?jsx?$/.test(specifier) && prefersSources(importer)
  const found = mayBeOutput
    ? (resolver.resolve(specifier, importer, kind) ?? fullyNamed())
    : (fullyNamed() ?? resolver.resolve(specifier, importer, kind))
  if (found !== undefined || exact === undefined || !/%[\da-f]{2}/i.test(specifier)) return found
  // To Node, the specifier of an import is a URL.
  const decoded = resolve(fileURLToPath(new URL(specifier, pathToFileURL(importer))))
  return isFile(decoded) ? realPath(decoded) : undefined
}

/** As `findFile`, for a caller and not for an import: `bin/tool` is a path, where no package has that name. */
export function findEntry(
  given: PathLike,
  anchor: string,
  resolver = new Resolver(conditionsOfProcess()),
): string | undefined {
  const plain = resolve(dirname(anchor), expandPath(given))
  return (
    findFile(expandPath(given), anchor, resolver) ?? (isFile(plain) ? realPath(plain) : undefined)
  )
}

export function fileNotFound(
  specifier: PathLike,
  anchor: string,
  hint = 'Correct it, or pass from: import.meta.url to start from your own file.',
): ModweaveError {
  const folder = display(dirname(anchor))
  return new ModweaveError('FILE_NOT_FOUND', {
    reason: `Cannot find ${is.show(String(specifier))} from ${folder === '.' ? 'the working directory' : folder}.`,
    hint,
    value: specifier,
  })
}
