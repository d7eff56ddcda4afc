import { MagicString } from 'magic-string'
import { editedFrom, type Edited } from './source-module.js'

export interface Change {
  start: number
  end: number
  text: string
}

/**
 * Applies changes that are in source order. Where each one ends its line, as an import's specifier
 * mostly does, nothing else moves, and the cost of a source map is saved.
 */
export function applyChanges(
  code: string,
  changes: readonly Change[],
  file: string,
): Edited | undefined {
  if (changes.length === 0) return undefined
  if (!changes.every(({ end }) => /^\)?;?(?:\r?\n|$)/.test(code.slice(end, end + 4)))) {
    const edits = new MagicString(code)
    for (const { start, end, text } of changes) edits.update(start, end, text)
    return editedFrom(edits, file)
  }
  const parts = changes.map(
    ({ start, text }, at) => code.slice(changes[at - 1]?.end ?? 0, start) + text,
  )
  return { code: parts.join('') + code.slice(changes.at(-1)!.end), map: null }
}
