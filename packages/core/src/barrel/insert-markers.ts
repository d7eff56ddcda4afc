import { END } from './index-file.js'
import type { Line } from './lines.js'

/** Gathers some statements between markers, where the first of them stood. Each takes its comments along. */
export function withMarkers(
  text: string,
  marker: string,
  all: readonly Line[],
  wanted: readonly Line[],
): string {
  const lineEnd = /\r\n?/.exec(text)?.[0] ?? '\n'
  const source = /[\r\n]$/.test(text) ? text : text + lineEnd
  const chosen = new Set(wanted)
  const rest = /[ \t]*(?:\/\/.*|\/\*.*?\*\/[ \t]*)?(?:\r\n?|\n)/y
  let previousEnd = Number(source.startsWith('\uFEFF'))
  let isLineStart = true
  const spans: [start: number, end: number][] = []
  for (const line of all) {
    rest.lastIndex = line.node.end
    const endsLine = rest.test(source)
    const end = endsLine ? rest.lastIndex : line.node.end
    if (chosen.has(line) && isLineStart && endsLine) {
      const lead = source.slice(previousEnd, line.node.start)
      // What stands above the first may be the file's heading, apart from its own documentation.
      const own =
        spans.length > 0
          ? lead
          : /(?:\/\*\*(?:(?!\*\/)[^])*@deprecated(?:(?!\*\/)[^])*\*\/\s*|\/\/ *(?:@ts-(?:ignore|expect)|\S*-next-line|biome-ignore ).*\s*)?[ \t]*$/.exec(
              lead,
            )![0]
      spans.push([line.node.start - own.length, end])
    }
    ;[previousEnd, isLineStart] = [end, endsLine]
  }

  const [[start] = [source.length]] = spans
  const before = source.slice(0, start)
  const moved = spans.map((span) => source.slice(...span)).join('')
  const after = spans.map(([, end], at) => source.slice(end, spans[at + 1]?.[0])).join('')
  // A sorter moves a comment with the statement below it, unless an empty line parts them.
  const gap = all.some((line) => line.specifier !== undefined && !chosen.has(line)) ? lineEnd : ''
  const gapAfter = after.trim() === '' || /^[ \t]*[\r\n]/.test(after) ? '' : gap
  const gapBefore = /(?:^\uFEFF?|[\r\n]{2}(?<!\r\n)|\r\n\r\n)$/.test(before) ? '' : gap
  return (
    before +
    gapBefore +
    marker +
    lineEnd +
    (moved && gap) +
    moved +
    END +
    lineEnd +
    gapAfter +
    after
  )
}
