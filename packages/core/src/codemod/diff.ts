import { textAfter, type Change } from '../syntax/changes.js'

const CONTEXT = 3

/** Whole lines that are replaced, each with its line end. */
interface Block {
  /** How many lines come before it. */
  at: number
  removed: string[]
  added: string[]
}

const linesOf = (text: string): string[] => text.match(/[^\n]*\n|[^\n]+/g) ?? []

/** What `git apply` takes, without the last line end. The changes are known, so none is searched for. */
export function unifiedDiff(name: string, text: string, changes: readonly Change[]): string {
  const lines = linesOf(text)
  const blocks = blocksOf(text, changes)
  const diff = [`--- ${quoted(`a/${name}`)}`, `+++ ${quoted(`b/${name}`)}`]
  function add(sign: string, some: readonly string[]): void {
    for (const line of some) {
      if (line.endsWith('\n')) diff.push(sign + line.slice(0, -1))
      else diff.push(sign + line, String.raw`\ No newline at end of file`)
    }
  }

  let growth = 0
  for (let next = 0; next < blocks.length;) {
    const header = diff.push('') - 1
    const start = Math.max(0, blocks[next]!.at - CONTEXT)
    const newStart = start + growth
    let end = start
    do {
      const { at, removed, added } = blocks[next++]!
      add(' ', lines.slice(end, at))
      add('-', removed)
      add('+', added)
      end = at + removed.length
      growth += added.length - removed.length
    } while (next < blocks.length && blocks[next]!.at - end <= 2 * CONTEXT)
    add(' ', lines.slice(end, end + CONTEXT))
    end = Math.min(end + CONTEXT, lines.length)
    diff[header] = `@@ -${range(start, end)} +${range(newStart, end + growth)} @@`
  }
  return diff.join('\n')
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

/** Changes on one line, or on lines that follow each other, make one block. */
function blocksOf(text: string, changes: readonly Change[]): Block[] {
  const endOfLine = (offset: number): number => text.indexOf('\n', offset) + 1 || text.length
  const blocks: Block[] = []
  let at = 0
  let start = 0
  for (let next = 0; next < changes.length;) {
    const first = next
    for (
      let lineEnd;
      (lineEnd = text.indexOf('\n', start)) !== -1 && lineEnd < changes[first]!.start;
      at++
    )
      start = lineEnd + 1
    let end = start
    do {
      const change = changes[next++]!
      const startsLine = change.start === 0 || text[change.start - 1] === '\n'
      const removesLines = startsLine && change.text === '' && text[change.end - 1] === '\n'
      end = removesLines ? change.end : endOfLine(change.end)
    } while (next < changes.length && changes[next]!.start < endOfLine(end))

    const removed = linesOf(text.slice(start, end))
    const added = linesOf(textAfter(text, changes.slice(first, next), start, end))
    blocks.push(withoutSameLines({ at, removed, added }))
  }
  return blocks
}

function withoutSameLines(block: Block): Block {
  const { removed, added } = block
  while (removed.length > 0 && removed.at(-1) === added.at(-1)) {
    removed.pop()
    added.pop()
  }
  for (; removed.length > 0 && removed[0] === added[0]; block.at++) {
    removed.shift()
    added.shift()
  }
  return block
}
