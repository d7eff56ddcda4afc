import type { ParseResult } from 'oxc-parser'
import { attempt, unlessError } from '../base/errors.js'
import { languageOf, type Language } from '../files/languages.js'
import { hasTopLevelAwait } from './bindings.js'
import { parse } from './parse.js'
import { Scanner, stopAt, type Literal } from './scanner.js'

/** Below this, a whole tree costs less than the scan saves. */
export const LARGE_SCRIPT = 3000

/**
 * Parses a script as far as is needed to see some text in it. The functions without that text have
 * empty bodies in the tree of a large script, and every position is still the script's.
 */
export function parseAround(
  file: string,
  code: string,
  wanted: RegExp,
  language: Language = languageOf(file),
): ParseResult {
  const outline = code.length > LARGE_SCRIPT ? outlineOf(code, wanted, language) : undefined
  const parsed = outline && unlessError(attempt(() => parse(file, outline, language)))
  return parsed || parse(file, code, language)
}

function outlineOf(code: string, wanted: RegExp, language: Language): string | undefined {
  const matches = code.matchAll(new RegExp(wanted, 'g'))
  let last = -1
  let next = matches.next().value?.index ?? Infinity
  const bodies: [start: number, end: number][] = []
  function functionBody(start: number, end: number): void {
    while (next < end) [last, next] = [next, matches.next().value?.index ?? Infinity]
    if (last > start) return
    while ((bodies.at(-1)?.[0] ?? -1) > start) bodies.pop()
    bodies.push([start + 1, end - 1])
  }
  if (!new Scanner(code, language, undefined, { functionBody }).finish()) return undefined
  const parts = bodies.map(
    ([start, end], at) => code.slice(bodies[at - 1]?.[1] ?? 0, start) + ' '.repeat(end - start),
  )
  return parts.join('') + code.slice(bodies.at(-1)?.[1] ?? 0)
}

const AWAIT = stopAt(String.raw`\bawait\b`)

/** Whether a module has a top-level await. Most are not parsed for that. */
export function awaitsAtTopLevel(file: string, code: string, language = languageOf(file)): boolean {
  if (!code.includes('await')) return false
  const scanner = new Scanner(code, language, AWAIT)
  let word = scanner.next()
  while (word !== undefined && (word !== 'await' || scanner.isInFunction)) word = scanner.next()
  if (word === undefined && !scanner.hasFailed) return false
  return hasTopLevelAwait(parseAround(file, code, /$^/, language).program)
}

export interface LiteralSpan {
  kind: Literal
  start: number
  end: number
}

/**
 * The literal or comment that each of some ascending offsets lies in. One that is code has none.
 * Nothing where the text is not JavaScript.
 */
export function literalsAt(
  code: string,
  offsets: readonly number[],
): Map<number, LiteralSpan> | undefined {
  const literals = new Map<number, LiteralSpan>()
  let next = 0
  function literal(kind: Literal, start: number, end: number): void {
    for (; next < offsets.length && offsets[next]! < end; next++)
      if (offsets[next]! >= start) literals.set(offsets[next]!, { kind, start, end })
  }
  const isScript = offsets.length === 0 || new Scanner(code, 'js', undefined, { literal }).finish()
  return isScript ? literals : undefined
}

/** The matches of a global pattern that start in code, and not in a literal or a comment. */
export function matchesInCode(code: string, pattern: RegExp): RegExpExecArray[] {
  const matches = [...code.matchAll(pattern)]
  const literals = literalsAt(
    code,
    matches.map(({ index }) => index),
  )
  return matches.filter(({ index }) => !literals?.has(index))
}

/**
 * False only where every match of a pattern is known to lie in a comment, or within a string.
 *
 * @param except A sticky pattern. A match does not count where this one matches too.
 */
export function hasInCode(
  code: string,
  pattern: RegExp,
  language: Language,
  except?: RegExp,
): boolean {
  function counts({ index }: RegExpExecArray): boolean {
    if (except) except.lastIndex = index
    return !except?.test(code)
  }
  const matches = [...code.matchAll(new RegExp(pattern, 'g'))].filter(counts)
  let next = 0
  let isFound = false
  function literal(kind: Literal, start: number, end: number): void {
    for (let match; (match = matches[next]) && match.index < end; next++)
      isFound ||=
        match.index < start || (kind !== 'comment' && match.index + match[0].length >= end)
  }
  if (matches.length === 0) return false
  // A large script with a match is outlined next, which is a scan of its own.
  if (code.length > 100_000) return true
  return (
    !new Scanner(code, language, undefined, { literal }).finish() ||
    isFound ||
    next < matches.length
  )
}
