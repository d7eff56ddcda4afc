import type { MagicString } from 'magic-string'
import { editsOn } from '../../syntax/edits.js'
import { literalsAt } from '../../syntax/outline.js'

/** An HTML parser would end a script at the first, and replace the second. */
export const breaksOutOfScript = (code: string): boolean =>
  code.includes('\0') || /<\/script/i.test(code)

/** Escapes those in literals and comments. A tagged template can see how its text is written, so there `</script` stays. */
export function escapeForScript(code: string): MagicString {
  const edits = editsOn(code)
  const escape = (at: number, escaped: string): void => {
    let backslashes = 0
    while (code[at - backslashes - 1] === '\\') backslashes++
    edits.update(at, at + 1, backslashes % 2 === 1 ? escaped : `\\${escaped}`)
  }
  // No code has one outside a literal.
  for (let at = code.indexOf('\0'); at !== -1; at = code.indexOf('\0', at + 1)) escape(at, 'x00')

  const offsets = [...code.matchAll(/<\/script/gi)].map(({ index }) => index)
  const literals = literalsAt(code, offsets)
  for (const at of literals ? offsets : []) {
    const kind = literals!.get(at)?.kind
    if (kind === undefined) edits.appendLeft(at + 1, ' ')
    else if (kind !== 'tagged-template') escape(at, 'x3C')
  }
  return edits
}

/** After `<!--` and then `<script `, an HTML parser skips the next end tag, until it sees `-->`. */
export function closeHtmlComment(code: string): string {
  const from = code.indexOf('<!--', Math.max(0, code.lastIndexOf('-->') - 2))
  return from !== -1 && /<script[\s/>]/i.test(code.slice(from)) ? `${code}\n//-->` : code
}
