import { MagicString, type SourceMap } from 'magic-string'

/** The source map of code that is as it is in its file. */
export function unchangedMap(code: string): SourceMap {
  return new MagicString(code).generateMap({ hires: 'boundary', includeContent: true })
}
