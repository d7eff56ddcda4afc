import { decode } from '@jridgewell/sourcemap-codec'
import { parse, walk } from '../syntax/parse.js'

/** A line break after the first or before the second would change the meaning. */
const HOLDS_NEXT = /(?:^|[^\w$.])(?:return|throw|yield|async|break|continue|using) *$/
const HOLDS_LAST = /^ *(?:=>|\+\+|--|\*)/

/**
 * Puts compiled code back on the lines of its source. Stack traces are then right without source
 * maps, which only a flag for the whole process would turn on.
 */
export function realign(file: string, code: string, mappings: string): string {
  const { program, comments } = parse(file, code, 'js')
  // The compiler ends every statement with a semicolon, so only a template's line breaks matter.
  const roles = new Uint8Array(code.length)
  const [TEMPLATE, COMMENT] = [1, 2]
  for (const { start, end } of [...comments, ...(program.hashbang ? [program.hashbang] : [])])
    roles.fill(COMMENT, start, end)
  walk(program, (node) => {
    if (node.type === 'TemplateElement') roles.fill(TEMPLATE, node.start, node.end + 1)
  })

  const lines: string[] = []
  let current = ''
  let done = 0
  function copyTo(end: number): void {
    for (; done < end; done++) {
      const isBreak = code[done] === '\n'
      if (isBreak && roles[done] === TEMPLATE) {
        lines.push(current)
        current = ''
      } else if (roles[done] !== COMMENT) {
        current += isBreak ? ' ' : code[done]
      }
    }
  }

  let lineStart = 0
  for (const segments of decode(mappings)) {
    for (const [column, , line = 0, sourceColumn = 0] of segments) {
      const at = lineStart + column
      if (line <= lines.length || at < done || roles[at] !== 0) continue
      copyTo(at)
      if (
        line <= lines.length ||
        HOLDS_NEXT.test(current.slice(-40)) ||
        HOLDS_LAST.test(code.slice(at, at + 4))
      )
        continue
      lines.push(current)
      while (lines.length < line) lines.push('')
      current = ' '.repeat(sourceColumn)
    }
    lineStart = code.indexOf('\n', lineStart) + 1
  }
  copyTo(code.length)
  return [...lines, current].join('\n')
}
