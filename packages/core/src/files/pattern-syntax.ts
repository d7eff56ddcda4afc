import { ModweaveError } from '../base/errors.js'
import { show } from '../base/settings.js'
import { lazy } from '../base/lazy.js'

const braces = lazy<typeof import('braces')>('braces')

const MAX_ALTERNATIVES = 1000
/** An escaped character, or a class such as `[a-z[]`, `[^/]` or `[[:alpha:]]`. */
const ATOM = /\\.|\[[!^]?\]?(?:\[:\w+:\]|\\.|[^\]\\])*\]/g
/**
 * What brace expansion must not see. The library stops at a `[` inside a class, at a quote and
 * after a `$`; and `!({a,b})` does not mean `!(a)` or `!(b)`.
 */
const NOT_EXPANDED = new RegExp(`${ATOM.source}|!\\([^()]*\\)|["'\`$]`, 'g')

export function hasWildcard(text: string): boolean {
  return /(?<!\\)[*?[{(]/.test(text)
}

export function unescapeGlob(text: string): string {
  return text.replaceAll(/\\(.)/g, '$1')
}

/** The glob with escapes and classes blanked out, so that every other sign is syntax. */
function skeleton(glob: string): string {
  return glob.replaceAll(ATOM, (atom) => '_'.repeat(atom.length))
}

/** Splits at each slash that is not inside a class or a group: `a/(b/c|d)` has two segments. */
export function splitSegments(glob: string): string[] {
  let signs = skeleton(glob)
  for (let last = ''; last !== signs;) {
    last = signs
    signs = signs.replaceAll(/\([^()]*\)/g, (group) => '_'.repeat(group.length))
  }
  return [...signs.matchAll(/[^/]+/g)].map(({ 0: { length }, index }) =>
    glob.slice(index, index + length),
  )
}

/** Whether a segment has a group that reaches into subfolders, as `(draft/*|old.js)` does. */
export function spansFolders(segment: string): boolean {
  return skeleton(segment).includes('/')
}

/** As `{a,b/c}` does. */
export function bracesSpanFolders(glob: string): boolean {
  return /\{[^}]*(?:\/|\*\*)|\{[^/]*\{.*\/.*\}/.test(skeleton(glob))
}

/** `{a,b}`, `{1..10}`, and the lone `{js}` that is left when a list shrinks to one. */
export function expandBraces(glob: string): string[] {
  if (!glob.includes('{')) return [glob]
  const hidden: string[] = []
  // No file's name can hold a NUL, so no pattern does.
  const masked = glob.replaceAll(NOT_EXPANDED, (text) => `\0${hidden.push(text) - 1}\0`)
  const unmask = (text: string): string =>
    text
      .split('\0')
      .map((part, at) => (at % 2 === 0 ? part : hidden[Number(part)]))
      .join('')
  const expand = (text: string): string[] =>
    braces()(text, { expand: true, keepEscaping: true, rangeLimit: MAX_ALTERNATIVES })
  try {
    // Alternatives multiply, so they are counted before they are made.
    const groups = masked.match(/\{[^{}]*\}/g) ?? []
    const count = groups.reduce((product, group) => product * expand(group).length, 1)
    if (count > MAX_ALTERNATIVES) throw new RangeError('too many alternatives')
    return expand(masked).map((each) => unmask(each.replaceAll(/\{([^{}]+)\}/g, '$1')))
  } catch (cause) {
    throw new ModweaveError('LIMIT_EXCEEDED', {
      reason: `The braces in ${show(glob)} give more than ${MAX_ALTERNATIVES} alternatives.`,
      hint: 'Use a wildcard in their place.',
      value: glob,
      cause,
    })
  }
}

/** A glob that matches this very path. */
export function escapeGlob(path: string): string {
  return path.replaceAll(/[*?[\]{}()|\\]|^!/g, '\\$&')
}
