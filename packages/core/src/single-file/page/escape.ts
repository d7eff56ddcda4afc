import { MagicString } from 'magic-string'
import { literalsAt } from '../../syntax/outline.js'

/** Whether an HTML parser would end a script with this text early or late, or change it. */
export function breaksOutOfScript(code: string): boolean {
  if (/<\/script/i.test(code) || code.includes('\0')) return true
  // Between `<!--` and `-->`, an opening tag makes the parser skip the next closing one.
  let isInComment = false
  for (const [token] of code.matchAll(/<!(?=--)|-->|<script[\s/>]/gi)) {
    if (token.length > 3 && isInComment) return true
    if (token.length <= 3) isInComment = token === '<!'
  }
  return false
}

/**
 * Escapes the `<` of such text in strings, plain templates and comments, where that changes no
 * value. In a regular expression or a tagged template it would, so there the text stays.
 */
export function escapeForScript(code: string): MagicString {
  const edits = new MagicString(code)
  if (!breaksOutOfScript(code)) return edits
  const matches = [...code.matchAll(/(\\*)<(?=!--|\/script)/gi)]
  const offsets = matches.map(({ 0: text, index }) => index + text.length - 1)
  // What is no JavaScript stays as it is, and is then given to the browser as a URL.
  const literals = literalsAt(code, offsets)
  for (const [index, at] of offsets.entries()) {
    if (!/^(?:string|template|comment)$/.test(literals?.get(at)?.kind ?? '')) continue
    edits.update(at, at + 1, matches[index]![1]!.length % 2 === 1 ? 'x3C' : '\\x3C')
  }
  return edits
}
