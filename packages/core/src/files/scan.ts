import { readdirSync, type Dirent } from 'node:fs'
import { attempt, ModweaveError, systemCode, unlessError } from '../base/errors.js'
import { readFailed, realPath, stat } from './disk.js'
import { child, contains, display } from './paths.js'

const MAX_ENTRIES = 1_000_000

export interface Entry {
  name: string
  path: string
  isFolder: boolean
  isLink: boolean
}

/**
 * The one folder scanner. It follows links, skips broken ones, and does not enter a link that
 * leads back to a folder it came through.
 *
 * @param visit Called with each folder's entries, in no set order. It returns the subfolders to
 *   enter, each with the state that its own visit is to get.
 * @returns The folders that were read.
 */
export function scan<State>(
  start: string,
  initial: State,
  visit: (entries: Entry[], state: State, folder: string) => Iterable<[Entry, State]>,
): string[] {
  const folders: string[] = []
  let seen = 0

  function enter(folder: string, state: State, trail: readonly string[]): void {
    const dirents = read(folder)
    if (!dirents) return
    folders.push(folder)
    seen += dirents.length
    if (seen > MAX_ENTRIES) throw tooLarge(start)

    const entries: Entry[] = []
    const links = new Map<string, string>()
    for (const dirent of dirents) {
      const path = child(folder, dirent.name)
      const target = dirent.isSymbolicLink() ? stat(path) : dirent
      if (!target || !(target.isFile() || target.isDirectory())) continue
      if (dirent.isSymbolicLink() && target.isDirectory()) {
        const real = realPath(path)
        if (trail.some((passed) => contains(real, passed))) continue
        links.set(path, real)
      }
      entries.push({
        name: dirent.name,
        path,
        isFolder: target.isDirectory(),
        isLink: target !== dirent,
      })
    }

    for (const [{ name, path }, next] of visit(entries, state, folder)) {
      enter(path, next, [...trail, links.get(path) ?? child(trail.at(-1)!, name)])
    }
  }

  enter(start, initial, [realPath(start)])
  return folders
}

/** The real path of each file in a folder that is no link, by its name. None where the folder cannot be read. */
export function plainFilesIn(folder: string): Map<string, string> {
  const files = (unlessError(attempt(() => read(folder))) ?? []).filter((each) => each.isFile())
  const real = realPath(folder)
  return new Map(files.map(({ name }) => [name, child(real, name)]))
}

function read(folder: string): Dirent[] | undefined {
  try {
    return readdirSync(folder, { withFileTypes: true })
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'ELOOP'].includes(systemCode(error) ?? '')) return undefined
    throw readFailed(folder, error)
  }
}

function tooLarge(folder: string): ModweaveError {
  return new ModweaveError('LIMIT_EXCEEDED', {
    reason: `The search below ${display(folder)} passed ${MAX_ENTRIES.toLocaleString('en')} files and folders.`,
    hint: 'Start it in a deeper folder, or exclude the large ones.',
    value: folder,
  })
}
