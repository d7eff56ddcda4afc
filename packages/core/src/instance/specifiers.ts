import { ModweaveError, type Place } from '../base/errors.js'
import type { Host, Resolved } from '../base/host.js'
import { show } from '../base/settings.js'
import { dirname, display, isAbsolute, relativeSpecifier, splitQuery } from '../files/paths.js'

/** How a file imports a module that the bundler has resolved. */
export function specifierOf({ id, external }: Resolved, importer: string): string {
  const [file, query] = splitQuery(id)
  return external || !isAbsolute(file) ? id : relativeSpecifier(dirname(importer), file) + query
}

export function specifierOfCopy(
  id: string,
  key: string,
  importer: string,
  host: Host,
  place: Place,
): string {
  const [file] = splitQuery(id)
  const specifier = specifierOf({ id: copyIdOf(id, key), external: false }, importer)
  host.access?.addImported(file)
  const way = host.copySpecifier?.(file, specifier) ?? { specifier }
  if ('specifier' in way) return way.specifier
  throw cannotCopy(display(file), way.obstacle, 'List it in share.', place)
}

export function cannotCopy(
  specifier: string,
  cause: string,
  hint: string,
  place: Place,
): ModweaveError {
  return new ModweaveError('CANNOT_COPY', {
    reason: `${show(specifier)} cannot be copied, because ${cause}.`,
    hint,
    value: specifier,
    place,
  })
}

/**
 * A copy is its original with a query. That ends in the file's extension, so that the plugins which
 * pick files by their ending take the copy too.
 */
function copyIdOf(id: string, key: string): string {
  const [file, query] = splitQuery(id)
  const parts = query.slice(1).split('&').filter(Boolean)
  const ending = parts.at(-1)?.startsWith('lang.')
    ? parts.pop()
    : `lang${file.slice(file.lastIndexOf('.'))}`
  // The definition of a CommonJS file is an ES module.
  const own = key.startsWith('_') ? ending!.replace(/\.c([jt]s)$/, '.$1') : ending
  return `${file}?${[...parts, `modweave-instance=${key}`, own].join('&')}`
}
