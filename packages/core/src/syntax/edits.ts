import type { MagicString, SourceMap } from 'magic-string'
import { lazy } from '../base/lazy.js'

export interface Edited {
  code: string
  /** `null` where no position has moved. */
  map:
    | (Pick<SourceMap, 'toString'> & {
        version: number
        mappings: string
        names: string[]
        sources: string[]
      })
    | null
}

// Our own copy: `require` fails for an ES module that another plugin is importing at that moment.
const library = lazy<typeof import('magic-string')>('#core/magic-string')

/** Edits that may nest, and that can give a source map. */
export const editsOn = (code: string): MagicString => new (library().MagicString)(code)

export function editedFrom(edits: MagicString, file: string, withMap = true): Edited | undefined {
  if (!edits.hasChanged()) return undefined
  return {
    code: edits.toString(),
    map: withMap
      ? edits.generateMap({ source: file, hires: 'boundary', includeContent: true })
      : null,
  }
}

/** A map in which every token of a text stays in its place. */
export function unchangedMap(code: string): SourceMap {
  return editsOn(code).generateMap({ hires: 'boundary', includeContent: true })
}
