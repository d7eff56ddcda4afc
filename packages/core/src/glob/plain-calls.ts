import { isScript } from '../files/languages.js'
import { Scanner, stopAt } from '../syntax/scanner.js'
import type { SourceModule } from '../syntax/source-module.js'
import type { GlobCall } from './call.js'
import { plainGlobOptions } from './options.js'

const STRING = String.raw`'[^'\\\n\r]*'|"[^"\\\n\r]*"`
const OPTION = String.raw`([a-zA-Z]+)\s*:\s*(${STRING}|true|false)`
const listOf = (item: string): string => String.raw`\s*(?:${item}\s*(?:,\s*|(?=[\]}])))*`
const CALL = new RegExp(
  String.raw`(?<head>import\.meta\.glob\(\s*)(?<patterns>${STRING}|\[${listOf(`(?:${STRING})`)}\])` +
    String.raw`\s*(?:,\s*(?:\{(?<options>${listOf(OPTION)})\}\s*(?:,\s*)?)?)?\)`,
  'y',
)
const IMPORT = stopAt(String.raw`\bimport\b`)
/** Before a call: `Object.keys(`, a `(` or a `<T>` that may follow it, or `new`. */
const NOT_PLAIN = /(?:(?:keys|\W|^)\(|[^=]>|new)$/

/**
 * Reads the usual calls, such as `import.meta.glob('./*.js', { eager: true })`, without a tree.
 * Loading the parser takes longer than the rest of a small build's globs. It gives nothing for a
 * module that has any other form or a mistake, which `findGlobCalls` then reads.
 */
export function plainGlobCalls({ file, code, language }: SourceModule): GlobCall[] | undefined {
  if (!isScript(file)) return undefined
  const calls: GlobCall[] = []
  const scanner = new Scanner(code, language, IMPORT)
  while (scanner.next() !== undefined) {
    const { start, previous } = scanner
    CALL.lastIndex = start
    const match = CALL.exec(code)
    if (!match) continue
    const { head, patterns, options: written = '' } = match.groups!
    const options = plainGlobOptions(valuesIn(written))
    if (!options || NOT_PLAIN.test(code.slice(Math.max(0, previous - 20), previous + 1)))
      return undefined
    calls.push({
      node: { start, end: start + match[0].length },
      patterns: stringsIn(patterns!, start + head!.length),
      options,
      onlyKeys: false,
    })
  }
  return !scanner.hasFailed && calls.length === code.match(/\.\s*glob\b/g)?.length
    ? calls
    : undefined
}

function stringsIn(text: string, offset: number): GlobCall['patterns'] {
  return Array.from(text.matchAll(new RegExp(STRING, 'g')), ({ 0: quoted, index }) => ({
    text: quoted.slice(1, -1),
    node: { start: offset + index },
  }))
}

function valuesIn(options: string): Record<string, string | boolean> {
  const pairs = Array.from(options.matchAll(new RegExp(OPTION, 'g')), ([, name, value = '']) => [
    name,
    /^['"]/.test(value) ? value.slice(1, -1) : value === 'true',
  ])
  return Object.fromEntries(pairs) as Record<string, string | boolean>
}
