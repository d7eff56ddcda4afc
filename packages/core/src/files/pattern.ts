import { posix } from 'node:path'
import { isFolder } from './disk.js'
import { picomatch } from './glob-matcher.js'
import { child, contains, dirname, relative, resolve } from './paths.js'
import {
  bracesSpanFolders,
  expandBraces,
  hasWildcard,
  spansFolders,
  splitSegments,
  unescapeGlob,
} from './pattern-syntax.js'
import { scan, type Entry } from './scan.js'

/** A name that starts with a dot which is written out: `.*`, `[.]env`, `(.a|b)`, `(a/.b|c)`. */
const NAMES_HIDDEN = /(?:^|\/)(?:[@?+*]?\((?:[^)]*\|)?)*(?:\\?\.|\[(?![!^])[^\]]*\.)/

export interface MatchSettings {
  /** Wildcards also match hidden names and enter `node_modules`. */
  exhaustive: boolean
  caseSensitive: boolean
}

interface Segment {
  text: string
  /** It is all the rest of the glob, from a group with a slash in it, and it matches a path. */
  spansFolders: boolean
  matches(name: string): boolean
  /** For each folder seen so far, whether it has a subfolder with this text as its name. */
  namesFolderIn: Map<string, boolean>
}

/**
 * The ways in which a match can go on: the index of a segment that may match the next name, or the
 * part of the path that a last segment which spans folders has taken so far.
 */
type Progress = readonly (number | string)[]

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
    const globs = bracesSpanFolders(glob) ? expandBraces(glob) : [glob]
    return globs.map((each) => new Pattern(folder, each, settings))
  }

  private constructor(start: string, glob: string, settings: MatchSettings) {
    let folder = start
    const texts: string[] = []
    for (const text of splitSegments(glob)) {
      if (text === '..' && texts.length === 0) folder = dirname(folder)
      else if (text === '..') texts.pop()
      else if (text !== '.') texts.push(text)
    }
    const spanning = texts.findIndex(spansFolders)
    if (spanning !== -1) texts.push(texts.splice(spanning).join('/'))
    if (texts.at(-1) === '**') texts.push('*')

    while (texts.length > 1) {
      const text = texts[0]!
      const literal = hasWildcard(text) ? text : unescapeGlob(text)
      const isFixed = settings.caseSensitive && !hasWildcard(text)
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
   * @param searchRoot Wildcards exclude only what lies below it: `!./s*` leaves `./src/*.js` alone.
   */
  covers(path: string, searchRoot?: string): boolean {
    const isWild = searchRoot !== undefined && this.#segments.some(({ text }) => hasWildcard(text))
    const skipped = isWild ? this.#follow(searchRoot).length : 0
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
    const next: (number | string)[] = []
    for (const index of progress) {
      if (typeof index === 'string') {
        next.push(`${index}/${name}`)
        continue
      }
      const segment = this.#segments[index]
      if (!segment) continue
      if (segment.spansFolders) {
        next.push(name)
      } else if (segment.text === '**') {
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
  #reach(reached: (number | string)[], index: number): Progress {
    if (reached.includes(index)) return reached
    reached.push(index)
    return this.#segments[index]?.text === '**' ? this.#reach(reached, index + 1) : reached
  }

  #isComplete(progress: Progress): boolean {
    return progress.some((each) =>
      typeof each === 'string'
        ? this.#segments.at(-1)!.matches(each)
        : each === this.#segments.length,
    )
  }

  #isOpen(progress: Progress): boolean {
    return progress.some((each) => typeof each === 'string' || each < this.#segments.length)
  }

  #isNamedFolder({ text, namesFolderIn }: Segment, parent: string): boolean {
    let exists = namesFolderIn.get(parent)
    if (exists === undefined) namesFolderIn.set(parent, (exists = isFolder(child(parent, text))))
    return exists
  }
}

/** The folder that a glob names before its first wildcard, whatever is on disk. */
export function searchRootOf(folder: string, glob: string): string {
  const folders = splitSegments(posix.normalize(glob)).slice(0, -1)
  const wild = folders.findIndex(hasWildcard)
  return resolve(folder, ...(wild === -1 ? folders : folders.slice(0, wild)).map(unescapeGlob))
}

function compileSegment(text: string, { exhaustive, caseSensitive }: MatchSettings): Segment {
  const segment = { text, spansFolders: spansFolders(text), namesFolderIn: new Map() }
  if (text === '*' || text === '**') {
    return { ...segment, matches: (name) => exhaustive || name[0] !== '.' }
  }
  const matchers = expandBraces(text)
    .filter(Boolean)
    .map((glob) => {
      const seesHidden = exhaustive || NAMES_HIDDEN.test(glob)
      // The commonest glob of all does not need the library loaded.
      if (caseSensitive && /^\*(?:\.\w+)+$/.test(glob))
        return (name: string) => (seesHidden || name[0] !== '.') && name.endsWith(glob.slice(1))
      const regExp = picomatch().makeRe(glob, {
        dot: exhaustive,
        nocase: !caseSensitive,
        nobrace: !glob.includes('!('),
        nonegate: true,
        posix: true,
      })
      return (path: string) => (seesHidden || !/(?:^|\/)\./.test(path)) && regExp.test(path)
    })
  return { ...segment, matches: (path) => matchers.some((matcher) => matcher(path)) }
}
