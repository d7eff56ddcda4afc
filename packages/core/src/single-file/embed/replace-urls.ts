import type { MagicString } from 'magic-string'
import { literalsAt } from '../../syntax/outline.js'

interface WrittenUrl {
  url: string
  start: number
  end: number
}

/**
 * Puts an expression in the place of each URL in a script's strings. One that is a whole string is
 * simply swapped. One that a minifier has joined with other text needs the code scanned.
 */
export function replaceUrls(
  edits: MagicString,
  urls: readonly WrittenUrl[],
  expressionFor: (url: string) => string,
): void {
  const code = edits.original
  const isWhole = ({ start, end }: WrittenUrl): boolean =>
    /^[ =(,:](["'`])\1[;,)}\n]$/.test(code.slice(start - 2, start) + code.slice(end, end + 2)) &&
    // In CSS or markup within a string, the quotes are not JavaScript's.
    !/url\(.$/.test(code.slice(start - 5, start))
  const joined = urls.filter((each) => !isWhole(each)).map(({ start }) => start)
  const literals = literalsAt(code, joined)

  for (const { url, start, end } of urls) {
    const literal = literals?.get(start)
    const expression = expressionFor(url)
    if (literal?.kind.endsWith('template')) {
      edits.overwrite(start, end, `\${${expression}}`)
    } else if (literal?.kind === 'string') {
      const quote = code[literal.start]
      edits.overwrite(start, end, `${quote}+${expression}+${quote}`)
      edits.prependRight(literal.start, '(').appendLeft(literal.end, ')')
    } else {
      edits.overwrite(start - 1, end + 1, ` ${expression}`)
    }
  }
}
