import { ModweaveError } from './errors.js'
import { isFolder } from './files.js'
import { lazy } from './lazy.js'
import { child, contains, dirname, relative } from './paths.js'
import { scan, type Entry } from './scan.js'
import { show } from './settings.js'

const braces = lazy<typeof import('braces')>('braces')
const picomatch = lazy<typeof import('picomatch')>('picomatch')

const MAX_ALTERNATIVES = 1000
const MAGIC = /(?<!\\)[*?[{(]/

export interface MatchSettings {
  /** Wildcards also match hidden names and enter `node_modules`. */
  exhaustive: boolean
  caseSensitive: boolean
}

interface Segment {
  text: string
  matches(name: string): boolean
  /** For each folder seen so far, whether it has a subfolder with this text as its name. */
  namesFolderIn: Map<string, boolean>
}

/** The indexes of the segments that may match the next name of a path. */
type Progress = readonly number[]

/**
 * A glob below a folder. The folder is never read as a pattern, and the glob is matched one
 * segment at a time, since a segment such as `[id]` means a folder of that name where there is one.
 */
export class Pattern {
  /** The deepest folder that all matches lie in. */
  readonly folder: string
  readonly #segments: Segment[]
  readonly #exhaustive: boolean

  /** One pattern, or several where braces reach across segments as in `{a,b/c}`. */
  static compile(folder: string, glob: string, settings: MatchSettings): Pattern[] {
    const spansSegments = /\{[^}]*(?:\/|\*\*)|\{[^/]*\{.*\/.*\}/.test(glob)
    const globs = spansSegments ? expandBraces(glob) : [glob]
    return globs.map((each) => new Pattern(folder, each, settings))
  }

  private constructor(start: string, glob: string, settings: MatchSettings) {
    let folder = start
    const texts: string[] = []
    for (const text of glob.split('/')) {
      if (text === '..' && texts.length === 0) folder = dirname(folder)
      else if (text === '..') texts.pop()
      else if (text !== '.' && text !== '') texts.push(text)
    }
    if (texts.at(-1) === '**') texts.push('*')

    while (texts.length > 1) {
      const text = texts[0]!
      const literal = MAGIC.test(text) ? text : unescape(text)
      const isFixed = settings.caseSensitive && !MAGIC.test(text)
      if (!isFixed && !isFolder(child(folder, literal))) break
      folder = child(folder, literal)
      texts.shift()
    }

    this.folder = folder
    this.#segments = texts.map((text) => compileSegment(text, settings))
    this.#exhaustive = settings.exhaustive
  }

  /** Finds the matching files, leaving out the files and whole folders that `skip` names. */
  search(skip: (path: string) => boolean): { files: string[]; folders: string[] } {
    const files: string[] = []
    const folders = scan(this.folder, this.#reach([], 0), (entries, progress, parent) => {
      const subfolders: [Entry, Progress][] = []
      for (const entry of entries) {
        const next = this.#step(progress, parent, entry.name)
        const isWanted = entry.isFolder ? this.#isOpen(next) : this.#isComplete(next)
        if (!isWanted || skip(entry.path)) continue
        if (entry.isFolder) subfolders.push([entry, next])
        else files.push(entry.path)
      }
      return subfolders
    })
    return { files, folders }
  }

  matches(path: string): boolean {
    return this.#isComplete(this.#follow(path).at(-1) ?? [])
  }

  /**
   * Whether the path, or a folder above it, matches.
   *
   * @param spared A folder that, like those above it, no wildcard is taken to mean.
   */
  covers(path: string, spared?: string): boolean {
    const isWild = spared !== undefined && this.#segments.some(({ text }) => MAGIC.test(text))
    const skipped = isWild ? this.#follow(spared).length : 0
    return this.#follow(path).some((progress, at) => at >= skipped && this.#isComplete(progress))
  }

  /** Whether the path matches, or something below it could. */
  approaches(path: string): boolean {
    return contains(path, this.folder) || Boolean(this.#follow(path).at(-1)?.length)
  }

  /** The progress after each name of the path. */
  #follow(path: string): Progress[] {
    if (!contains(this.folder, path)) return []
    let parent = this.folder
    let progress = this.#reach([], 0)
    return relative(this.folder, path)
      .split('/')
      .filter(Boolean)
      .map((name) => {
        progress = this.#step(progress, parent, name)
        parent = child(parent, name)
        return progress
      })
  }

  #step(progress: Progress, parent: string, name: string): Progress {
    if (name === 'node_modules' && !this.#exhaustive) return []
    const next: number[] = []
    for (const index of progress) {
      const segment = this.#segments[index]
      if (!segment) continue
      if (segment.text === '**') {
        if (segment.matches(name)) this.#reach(next, index)
      } else if (name === segment.text) {
        this.#reach(next, index + 1)
      } else if (segment.matches(name) && !this.#isNamedFolder(segment, parent)) {
        this.#reach(next, index + 1)
      }
    }
    return next
  }

  /** Adds a segment, and those that are reached from it when `**` stands for no folder at all. */
  #reach(reached: number[], index: number): Progress {
    if (reached.includes(index)) return reached
    reached.push(index)
    return this.#segments[index]?.text === '**' ? this.#reach(reached, index + 1) : reached
  }

  #isComplete(progress: Progress): boolean {
    return progress.includes(this.#segments.length)
  }

  #isOpen(progress: Progress): boolean {
    return progress.some((index) => index < this.#segments.length)
  }

  #isNamedFolder({ text, namesFolderIn }: Segment, parent: string): boolean {
    let exists = namesFolderIn.get(parent)
    if (exists === undefined) namesFolderIn.set(parent, (exists = isFolder(child(parent, text))))
    return exists
  }
}

/** A glob that matches this text alone. */
export function escapeGlob(text: string): string {
  return text.replaceAll(/[\\*?[\]{}()!|+@]/g, '\\$&')
}

function unescape(text: string): string {
  return text.replaceAll(/\\(.)/g, '$1')
}

function compileSegment(text: string, { exhaustive, caseSensitive }: MatchSettings): Segment {
  if (text === '*' || text === '**') {
    return { text, matches: (name) => exhaustive || name[0] !== '.', namesFolderIn: new Map() }
  }
  const options = { dot: true, nocase: !caseSensitive, nobrace: true, nonegate: true, posix: true }
  const matchers = expandBraces(text)
    .filter(Boolean)
    .map((glob) => {
      const regExp = picomatch().makeRe(glob, options)
      const seesHidden = exhaustive || /^\\?\./.test(glob)
      return (name: string) => (seesHidden || !name.startsWith('.')) && regExp.test(name)
    })
  const matches = (name: string): boolean => matchers.some((matcher) => matcher(name))
  return { text, matches, namesFolderIn: new Map() }
}

/** `{a,b}`, `{1..10}`, and the lone `{js}` that is left when a list shrinks to one. */
function expandBraces(glob: string): string[] {
  if (!glob.includes('{')) return [glob]
  const options = {
    expand: true,
    keepEscaping: true,
    keepQuotes: true,
    rangeLimit: MAX_ALTERNATIVES,
  }
  const expand = (text: string): string[] => braces()(text, options)
  try {
    // Alternatives multiply, so they are counted before they are made.
    const groups = glob.match(/\{[^{}]*\}/g) ?? []
    const count = groups.reduce((product, group) => product * expand(group).length, 1)
    if (count > MAX_ALTERNATIVES) throw new RangeError('too many alternatives')
    return expand(glob).map((each) => each.replaceAll(/(?<!\\)\{([^{}]+)\}/g, '$1'))
  } catch (cause) {
    throw new ModweaveError('LIMIT_EXCEEDED', {
      reason: `The braces in ${show(glob)} give more than ${MAX_ALTERNATIVES} alternatives.`,
      hint: 'Use a wildcard in their place.',
      value: glob,
      cause,
    })
  }
}
