import { MagicString } from 'magic-string'
import { ModweaveError } from '../../base/errors.js'
import { parse, walk } from '../../syntax/parse.js'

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
  const escape = ({ start, end }: { start: number; end: number }): void => {
    for (const { index, 1: backslashes = '' } of code
      .slice(start, end)
      .matchAll(/(\\*)<(?=!--|\/script)/gi)) {
      const at = start + index + backslashes.length
      edits.update(at, at + 1, backslashes.length % 2 === 1 ? 'x3C' : '\\x3C')
    }
  }
  try {
    const { program, comments } = parse('script.js', code, 'js')
    comments.forEach(escape)
    walk(program, (node, parent) => {
      if (node.type === 'Literal' && typeof node.value === 'string') escape(node)
      if (node.type === 'TemplateLiteral' && parent?.type !== 'TaggedTemplateExpression')
        node.quasis.forEach(escape)
    })
  } catch (error) {
    // What we cannot parse stays as it is, and is then given to the browser as a URL.
    if (!(error instanceof ModweaveError)) throw error
  }
  return edits
}
