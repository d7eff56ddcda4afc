// Finds the specifiers in a script's text, where a tree would cost more than all else.
import { matchesInCode } from '../syntax/outline.js'

const SPECIFIER =
  /\b((?:require|import)\s*\(|import|from)\s*(?:"([^"\n]+)"|'([^'\n]+)'|`([^`$\n]+)`)/g

export interface WrittenSpecifier {
  specifier: string
  kind: 'require' | 'import'
  /** It is that of an `import()`. */
  isDynamic: boolean
  /** With its quotes. */
  start: number
  end: number
}

/** Without those in comments and strings, which takes a scan of the script. */
export const specifiersInCode = (code: string): WrittenSpecifier[] =>
  matchesInCode(code, SPECIFIER).map(describe)

export const specifiersAnywhere = (code: string): WrittenSpecifier[] =>
  Array.from(code.matchAll(SPECIFIER), describe)

function describe(match: RegExpExecArray): WrittenSpecifier {
  const [text, head, double, single, template] = match
  const specifier = (double ?? single ?? template)!
  const kind = head!.startsWith('require') ? 'require' : 'import'
  const end = match.index + text.length
  const isDynamic = kind === 'import' && head!.endsWith('(')
  return { specifier, kind, isDynamic, start: end - specifier.length - 2, end }
}
