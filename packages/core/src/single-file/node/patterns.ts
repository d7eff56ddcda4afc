// Paths with parts that are only known at run time, and the files that they can mean.
import type { ImportKind } from '../../base/host.js'
import { isFolder, stat } from '../../files/disk.js'
import { picomatch } from '../../files/glob-matcher.js'
import { contains, relative, selfAndParents } from '../../files/paths.js'
import { prefersSources } from '../../resolve/resolver.js'
import { filesBelow } from '../embed/contents.js'
import { fixedFolderOf, UNKNOWN } from '../source/locations.js'

/** `{a,b}`, `@(a|b)`, `**` and `*`. */
const GLOB_PART = /\{[^{}/,]*,[^{}/]*\}|[@+*?!]\([^()/]*\)|\*\*\/|\*/g
/** `{{lng}}`, `[name]` and `%s`. */
const PLACEHOLDER = /\{+[^/,]*?\}+|\[[^/]*?\]|%[sd]/g

/**
 * A path such as `locales/{{lng}}.json` or `pages/*.md`, which a library fills in, is a computed one.
 *
 * @returns Its `glob` starts at the fixed folder, and rules out what a computed part would let in.
 */
export function withPlaceholders(path: string): { pattern: string; glob?: string | undefined } {
  const folder = [...selfAndParents(path)].find(isFolder) ?? ''
  const written = path.slice(folder.length).replaceAll(PLACEHOLDER, UNKNOWN)
  const computed = written.replaceAll(GLOB_PART, UNKNOWN)
  const pattern = folder + computed
  if (pattern === path || stat(path) || filesMatching(pattern).length === 0)
    return { pattern: path }
  // A computed part may hold several folders.
  const glob = written.slice(1).replace(/^.*\0/, '**/*')
  return { pattern, glob: computed === written ? undefined : glob }
}

/** Whether a path below a pattern's fixed folder is one that the pattern and its glob can mean. */
export function matcherOf(pattern: string, glob: string | undefined): (path: string) => boolean {
  const test = patternOf(pattern, '', '.*')
  if (glob === undefined) return (path) => test.test(path)
  const start = fixedFolderOf(pattern)
  // A glob may match a folder, which the program then looks into.
  const matches = picomatch()([glob, `${glob}/**`], { dot: true })
  return (path) => matches(relative(start, path))
}

/** Matches what a text with computed parts can become. */
export function patternOf(text: string, ending = '', computed = '[^/]*'): RegExp {
  const parts = text.split(UNKNOWN).map((part) => part.replaceAll(/[$()*+.?[\\\]^{|}]/g, '\\$&'))
  return new RegExp(
    `^${parts.filter((part, at) => part !== '' || at === 0 || at === parts.length - 1).join(computed)}${ending}$`,
  )
}

export function filesMatching(pattern: string, test = patternOf(pattern, '', '.*')): string[] {
  const start = fixedFolderOf(pattern)
  return isFolder(start) ? filesBelow(start).filter((file) => test.test(file)) : []
}

/**
 * What a computed `require` or `import()` can load. Unless the pattern starts in a subfolder of the
 * importer's, or that lists its folder recursively, each computed part is one name, or it could mean all of the package.
 */
export function modulesMatching(
  pattern: string,
  importer: string,
  kind: ImportKind,
  isRecursive = false,
): string[] {
  // A source's neighbours are not compiled yet.
  const sources = prefersSources(importer) ? '|ts' : ''
  const [ending, loadable] =
    kind === 'require'
      ? [
          String.raw`(?:|(?:/index)?\.(?:js|json|node${sources}))`,
          new RegExp(String.raw`(?<!\.d)\.(?:c?js|json|node${sources})$`),
        ]
      : ['', /\.[cm]?js$/]
  const computed = !isRecursive && contains(fixedFolderOf(pattern), importer) ? '[^/]*' : '.*'
  return filesMatching(pattern, patternOf(pattern, ending, computed)).filter((file) =>
    loadable.test(file),
  )
}
