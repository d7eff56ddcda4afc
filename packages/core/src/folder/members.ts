import { isDeclaration, isSource } from '../files/languages.js'
import { relative, withoutExtension } from '../files/paths.js'
import { scan, type Entry } from '../files/scan.js'
import { startsWithIgnore } from '../syntax/exports/read.js'

/** Where a folder has several, the first of these is its index. */
export const INDEX_NAMES = [
  'ts',
  'tsx',
  'mts',
  'js',
  'jsx',
  'mjs',
  'cts',
  'cjs',
  'vue',
  'svelte',
].map((extension) => `index.${extension}`)

/** One module of a folder. */
export interface Member {
  file: string
  /** The names that lead to it from the folder: `admin/ban.js` and `admin/ban/index.js` both have `['admin', 'ban']`. */
  steps: string[]
}

export interface Members {
  /** In glob order. */
  members: Member[]
  /** The folders that were read. */
  folders: string[]
  /** The files that start with `// modweave:ignore`. */
  ignored: string[]
}

export interface MemberSettings {
  /** Every subfolder is walked, and an index is a file like any other. */
  flat?: boolean
  /** The index that a folder is about to get. */
  plannedIndex?: (folder: string) => string | undefined
  /** For a caller that reads the files anyway, or wants only some. */
  isIgnored?: (file: string) => boolean
}

export function listMembers(start: string, settings: MemberSettings = {}): Members {
  const { flat = false, plannedIndex, isIgnored = startsWithIgnore } = settings
  const members: Member[] = []
  const ignored: string[] = []
  function add(file: string, steps: string[], name?: string): void {
    if (isIgnored(file)) ignored.push(file)
    else members.push({ file, steps: name ? [...steps, withoutExtension(name)] : steps })
  }

  const folders = scan<string[]>(start, [], (entries, steps, folder) => {
    const index =
      flat || folder === start ? undefined : (indexAmong(entries) ?? plannedIndex?.(folder))
    if (index !== undefined) {
      add(index, steps)
      return []
    }
    for (const { name, path, isFolder } of entries) {
      const isOwnIndex = !flat && INDEX_NAMES.includes(name)
      if (!isFolder && isModuleName(name) && !isOwnIndex) add(path, steps, name)
    }
    return subfoldersAmong(entries).map((entry) => [entry, steps.concat(entry.name)])
  })
  return { members: members.sort((a, b) => (a.file < b.file ? -1 : 1)), folders, ignored }
}

/** The first files of a flat listing that pass a test. It reads no more folders than it must. */
export function firstModules(
  start: string,
  count: number,
  wants: (file: string) => boolean,
): string[] {
  const files: string[] = []
  const keyOf = ({ name, isFolder }: Entry): string => (isFolder ? `${name}/` : name)
  scan(start, undefined, function* (entries): Iterable<[Entry, undefined]> {
    for (const entry of entries.sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1))) {
      if (files.length === count) return
      if (entry.isFolder && !isPrivate(entry.name)) yield [entry, undefined]
      else if (!entry.isFolder && isModuleName(entry.name) && wants(entry.path))
        files.push(entry.path)
    }
  })
  return files
}

export function indexAmong(entries: readonly Entry[]): string | undefined {
  return entries
    .filter(({ name, isFolder }) => !isFolder && INDEX_NAMES.includes(name))
    .toSorted((a, b) => INDEX_NAMES.indexOf(a.name) - INDEX_NAMES.indexOf(b.name))[0]?.path
}

export function subfoldersAmong(entries: readonly Entry[]): Entry[] {
  return entries.filter(({ name, isFolder }) => isFolder && !isPrivate(name))
}

/** Whether a path below a folder could be one of its modules, or a folder that holds some. */
export function mayHoldMembers(folder: string, path: string): boolean {
  return !relative(folder, path).split('/').some(isPrivate)
}

function isPrivate(name: string): boolean {
  return name.startsWith('_') || name.startsWith('.') || name === 'node_modules'
}

export function isModuleName(name: string): boolean {
  // Most names have no dot but that of their extension.
  const hasInfix = name.indexOf('.', name.indexOf('.') + 1) !== -1
  return (
    isSource(name) &&
    !isPrivate(name) &&
    !(hasInfix && (isDeclaration(name) || /\.(?:test|spec|bench|stories)\./.test(name)))
  )
}
