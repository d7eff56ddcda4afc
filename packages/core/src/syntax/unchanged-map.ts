import type { SourceMap } from 'magic-string'
import { lazy } from '../base/lazy.js'

const library = lazy<typeof import('magic-string')>('magic-string')

/** The source map of code that is as it is in its file. */
export function unchangedMap(code: string): SourceMap {
  return new (library().MagicString)(code).generateMap({ hires: 'boundary', includeContent: true })
}
