import { editedFrom, editsOn, type Edited } from './edits.js'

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
    const edits = editsOn(code)
    for (const { start, end, text } of changes) edits.update(start, end, text)
    return editedFrom(edits, file)
  }
  return { code: textAfter(code, changes), map: null }
}

/** A part of a text, with changes that lie in it and are in source order. */
export function textAfter(
  code: string,
  changes: readonly Change[],
  from = 0,
  to = code.length,
): string {
  let result = ''
  for (const { start, end, text } of changes) {
    result += code.slice(from, start) + text
    from = end
  }
  return result + code.slice(from, to)
}
