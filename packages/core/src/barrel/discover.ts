import { basename } from 'node:path'
import { ModweaveError } from '../base/errors.js'
import {
  folderNotFound,
  isFile,
  isFolder,
  nearestExistingFolder,
  realPath,
  stat,
} from '../files/disk.js'
import { isScript, isSource, isTypeScript } from '../files/languages.js'
import { child, dirname, display, selfAndParents } from '../files/paths.js'
import { scan } from '../files/scan.js'
import { firstModules, INDEX_NAMES, indexAmong, subfoldersAmong } from '../folder/index.js'
import { projectFiles } from '../resolve/project-files.js'
import { tsconfigFor } from '../resolve/tsconfig.js'
import { newIndexFile, notMarked, readIndexFile, type IndexFile } from './index-file.js'
import { withNeededSettings } from './new-settings.js'
import { inheritSettings, moduleFilter } from './settings.js'

const MAX_DEPTH = 50

export const isIndexName = (name: string): boolean => /^index\.\w+$/.test(name) && isScript(name)

/** Every index below a folder, marked or not. */
export function searchIndexes(folder: string): ReturnType<typeof projectFiles> {
  if (!isFolder(folder)) throw folderNotFound(folder)
  const found = projectFiles(realPath(folder), isIndexName)
  return { ...found, files: found.files.filter(isOwn) }
}

/** The index of a folder that the user named, which is new where the folder has none. */
export function indexOf(named: string): IndexFile {
  const existing = existingIndexOf(named)
  if (existing === undefined) return newIndexFile(newIndexPath(realPath(named)), {})
  const index = readIndexFile(existing)
  if (!index) throw notMarked(existing)
  return index
}

/** The index that a named folder has, which must be its own. */
export function existingIndexOf(named: string): string | undefined {
  const folder = realPath(isFile(named) ? dirname(named) : named)
  if (!isFolder(folder)) throw folderNotFound(folder)
  const existing = existingIndex(folder)
  if (existing === undefined || isOwn(existing)) return existing
  throw new ModweaveError('NOT_A_BARREL', {
    reason: `This index is a link to ${display(realPath(existing))}, whose imports start in that folder.`,
    hint: 'Name that folder, or put a file in the place of the link.',
    place: { file: existing },
  })
}

/** Otherwise two folders would each write their own lines into one file. */
const isOwn = (index: string): boolean => dirname(realPath(index)) === realPath(dirname(index))

/** Whether an argument names a file. That of a pre-commit hook may have been deleted. */
export function namesFile(path: string): boolean {
  return isFile(path) || (!stat(path) && isSource(path))
}

/** The marked indexes that a file could be exported through, nearest first. */
export function indexesAbove(file: string): IndexFile[] {
  const folders = [...selfAndParents(realPath(nearestExistingFolder(dirname(file))))]
  const top = folders.findIndex((folder) => stat(child(folder, '.git')))
  return folders.slice(0, top === -1 ? undefined : top + 1).flatMap((folder) => {
    const index = INDEX_NAMES.map((name) => child(folder, name)).find(isFile)
    return (index !== undefined && isOwn(index) && readIndexFile(index)) || []
  })
}

export function existingIndex(folder: string): string | undefined {
  let existing: string | undefined
  scan(folder, undefined, (entries) => {
    existing = indexAmong(entries)
    return []
  })
  return existing
}

/** The indexes of the subfolders below a barrel: the marked ones, and new ones where modules have none. */
export function indexesBelow(parent: IndexFile): IndexFile[] {
  const start = dirname(parent.file)
  const indexes: IndexFile[] = []

  scan(start, parent.settings, (entries, inherited, folder) => {
    if (folder.slice(start.length).split('/').length - 1 > MAX_DEPTH) throw tooDeep(start)
    let settings = inherited
    const existing = indexAmong(entries)
    if (folder !== start) {
      const index =
        existing === undefined
          ? withNeededSettings(newIndexFile(newIndexPath(realPath(folder)), inherited))
          : isOwn(existing) && readIndexFile(child(realPath(folder), basename(existing)))
      if (index) indexes.push(index)
      settings = index ? index.settings : inherited
    }
    const isWanted = moduleFilter(folder, settings)
    return subfoldersAmong(entries)
      .filter(({ path }) => firstModules(path, 1, isWanted).length > 0)
      .map((entry) => [entry, inheritSettings(settings, entry.path)])
  })
  return indexes
}

function tooDeep(folder: string): ModweaveError {
  return new ModweaveError('LIMIT_EXCEEDED', {
    reason: `${display(folder)} has subfolders more than ${MAX_DEPTH} deep, and each index would repeat the names of all below it.`,
    hint: 'Give it one index, without recursive, or exclude the deep ones.',
    value: folder,
  })
}

function newIndexPath(folder: string): string {
  const typeScript = child(folder, 'index.ts')
  if (firstModules(folder, 1, isTypeScript).length > 0) return typeScript
  if (firstModules(folder, 1, isScript).length > 0) return child(folder, 'index.js')
  const hasDeclarations = projectFiles(folder, isTypeScript).files.length > 0
  const isTyped = hasDeclarations || /\/tsconfig[^/]*$/.test(tsconfigFor(typeScript)?.path ?? '')
  return isTyped ? typeScript : child(folder, 'index.js')
}
