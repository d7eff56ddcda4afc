import { textAfter, type Change } from '../syntax/changes.js'

const CONTEXT = 3

/** Whole lines that are replaced. */
interface Block {
  start: number
  end: number
  added: string
}

/** What `git apply` takes. The changes are known, so none is searched for. */
export function unifiedDiff(name: string, text: string, changes: readonly Change[]): string {
  const blocks = blocksOf(text, changes)
  let diff = `--- ${quoted(`a/${name}`)}\n+++ ${quoted(`b/${name}`)}\n`
  // How far the text has been gone through, and how many lines that is before and after the changes.
  let offset = 0
  let oldLines = 0
  let newLines = 0

  for (let next = 0; next < blocks.length;) {
    const from = startOfContext(text, blocks[next]!.start)
    const skipped = countLines(text.slice(offset, from))
    const oldStart = (oldLines += skipped)
    const newStart = (newLines += skipped)
    let hunk = ''
    const add = (sign: ' ' | '-' | '+', lines: string): void => {
      const count = countLines(lines)
      if (sign !== '+') oldLines += count
      if (sign !== '-') newLines += count
      hunk += signed(sign, lines)
    }

    offset = from
    do {
      const { start, end, added } = blocks[next++]!
      add(' ', text.slice(offset, start))
      add('-', text.slice(start, end))
      add('+', added)
      offset = end
    } while (next < blocks.length && blocks[next]!.start <= afterLines(text, offset, 2 * CONTEXT))
    add(' ', text.slice(offset, (offset = afterLines(text, offset, CONTEXT))))
    diff += `@@ -${range(oldStart, oldLines)} +${range(newStart, newLines)} @@\n${hunk}`
  }
  return diff
}

function signed(sign: string, lines: string): string {
  if (lines === '') return ''
  const isEnded = lines.endsWith('\n')
  const marked = sign + (isEnded ? lines.slice(0, -1) : lines).replaceAll('\n', `\n${sign}`)
  return isEnded ? `${marked}\n` : `${marked}\n\\ No newline at end of file\n`
}

/** An empty range is named by the line before it. */
const range = (start: number, end: number): string =>
  `${end > start ? start + 1 : start},${end - start}`

/** As in C, where a name has a quote, a backslash or a control character. */
function quoted(name: string): string {
  const escaped = name.replaceAll(
    /[^ !#-[\]-~\x80-\uffff]/g,
    (each) => `\\${each.charCodeAt(0).toString(8).padStart(3, '0')}`,
  )
  return escaped === name ? name : `"${escaped}"`
}

const startOfLine = (text: string, offset: number): number =>
  offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1

function startOfContext(text: string, offset: number): number {
  for (let left = CONTEXT; left > 0 && offset > 0; left--) offset = startOfLine(text, offset - 1)
  return offset
}

/** The offset behind the next so many line ends. */
function afterLines(text: string, offset: number, count = 1): number {
  for (; count > 0; count--) offset = text.indexOf('\n', offset) + 1 || text.length
  return offset
}

function countLines(text: string): number {
  let count = 0
  for (let offset = 0; offset < text.length; offset = afterLines(text, offset)) count++
  return count
}

/** Changes on one line, or on lines that follow each other, make one block. */
function blocksOf(text: string, changes: readonly Change[]): Block[] {
  const blocks: Block[] = []
  for (let next = 0; next < changes.length;) {
    const first = next
    const start = startOfLine(text, changes[first]!.start)
    let end
    do {
      const change = changes[next++]!
      const startsLine = change.start === 0 || text[change.start - 1] === '\n'
      const removesLines = startsLine && change.text === '' && text[change.end - 1] === '\n'
      end = removesLines ? change.end : afterLines(text, change.end)
    } while (next < changes.length && changes[next]!.start < afterLines(text, end))
    const added = textAfter(text, changes.slice(first, next), start, end)
    blocks.push(withoutSameLines(text, { start, end, added }))
  }
  return blocks
}

function withoutSameLines(text: string, { start, end, added }: Block): Block {
  while (start < end) {
    const last = added.slice(startOfLine(added, added.length - 1))
    if (last !== text.slice(startOfLine(text, end - 1), end)) break
    added = added.slice(0, -last.length)
    end -= last.length
  }
  while (start < end) {
    const first = added.slice(0, afterLines(added, 0))
    if (first !== text.slice(start, afterLines(text, start))) break
    added = added.slice(first.length)
    start += first.length
  }
  return { start, end, added }
}
