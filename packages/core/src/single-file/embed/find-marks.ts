import { unescapeString } from '../../syntax/literal.js'
import { BUILT_URL, BUILT_URLS, MARK, type Mark } from '../marks.js'

export type Found = { start: number; end: number } & (
  | { mark: Mark }
  /** The URL of an emitted file, somewhere in a string. */
  | { url: string }
)

const START = new RegExp(`${MARK}\\(\\s*["'\`]|${BUILT_URLS.source}`, 'g')

const QUOTE = /["'`]/g

/** The value of the string literal that starts at an offset, and where it ends. */
function stringAt(code: string, start: number): [value: string, end: number] {
  let close = start + 1
  while (close < code.length && code[close] !== code[start]) close += code[close] === '\\' ? 2 : 1
  return [unescapeString(code.slice(start + 1, close)), close + 1]
}

/** The marks in bundled code. Their names are ours alone, so a search finds them without parsing the whole. */
export function findMarks(code: string): Found[] {
  const found: Found[] = []
  if (!code.includes(MARK) && !code.includes(BUILT_URL)) return found
  const search = new RegExp(START)
  for (let match; (match = search.exec(code));) {
    const { 0: text, index: start } = match
    const end = search.lastIndex
    if (text.startsWith(BUILT_URL)) {
      found.push({ url: text, start, end })
      continue
    }
    const [json, afterJson] = stringAt(code, end - 1)
    const mark = JSON.parse(json) as Mark
    let last = afterJson
    if (mark.kind === 'style') {
      QUOTE.lastIndex = last
      ;[mark.css, last] = stringAt(code, QUOTE.exec(code)!.index)
    }
    search.lastIndex = code.indexOf(')', last) + 1
    found.push({ mark, start, end: search.lastIndex })
  }
  return found
}
