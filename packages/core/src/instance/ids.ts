import { splitQuery } from '../files/paths.js'
import { COPY } from './syntax.js'

/**
 * A copy is its original with a query. That ends in the file's extension, so that the plugins which
 * pick files by their ending take the copy too.
 */
export function copyIdOf(id: string, key: string): string {
  const [file, query] = splitQuery(id)
  const parts = query.slice(1).split('&').filter(Boolean)
  const ending = parts.at(-1)?.startsWith('lang.')
    ? parts.pop()
    : `lang${file.slice(file.lastIndexOf('.'))}`
  // The definition of a CommonJS file is an ES module.
  const own = key.startsWith('_') ? ending!.replace(/\.c([jt]s)$/, '.$1') : ending
  return `${file}?${[...parts, `modweave-instance=${key}`, own].join('&')}`
}

/** For source maps, which name real files. */
export function withoutCopyQuery(source: string): string {
  return COPY.test(source) ? splitQuery(source)[0] : source
}
