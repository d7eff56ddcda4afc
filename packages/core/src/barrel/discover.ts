import { basename } from 'node:path'
import { folderNotFound, isFile, isFolder, realPath } from '../files/disk.js'
import { isScript, isTypeScript } from '../files/languages.js'
import { child, dirname } from '../files/paths.js'
import { scan } from '../files/scan.js'
import { firstModules, indexAmong, subfoldersAmong } from '../folder/index.js'
import { projectFiles } from '../resolve/project-files.js'
import { tsconfigFor } from '../resolve/tsconfig.js'
import { newIndexFile, notMarked, readIndexFile, type IndexFile } from './index-file.js'
import { inheritSettings, moduleFilter } from './settings.js'

export const isIndexName = (name: string): boolean => /^index\.\w+$/.test(name) && isScript(name)

/** Every index below a folder, marked or not. */
export function searchIndexes(folder: string): ReturnType<typeof projectFiles> {
  if (!isFolder(folder)) throw folderNotFound(folder)
  return projectFiles(realPath(folder), isIndexName)
}

/** The index of a folder that the user named, which is new where the folder has none. */
export function indexOf(named: string): IndexFile {
  const folder = realPath(isFile(named) && isIndexName(basename(named)) ? dirname(named) : named)
  if (!isFolder(folder)) throw folderNotFound(folder)
  const existing = existingIndex(folder)
  if (existing === undefined) return newIndexFile(newIndexPath(folder), {})
  const index = readIndexFile(existing)
  if (!index) throw notMarked(existing)
  return index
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
    let settings = inherited
    const existing = indexAmong(entries)
    if (folder !== start) {
      const index =
        existing === undefined
          ? newIndexFile(newIndexPath(realPath(folder)), inherited)
          : readIndexFile(realPath(existing))
      if (index) indexes.push(index)
      settings = index?.settings ?? inherited
    }
    const isWanted = moduleFilter(folder, settings)
    return subfoldersAmong(entries)
      .filter(({ path }) => firstModules(path, 1, isWanted).length > 0)
      .map((entry) => [entry, inheritSettings(settings, entry.path)])
  })
  return indexes
}

function newIndexPath(folder: string): string {
  const typeScript = child(folder, 'index.ts')
  if (firstModules(folder, 1, isTypeScript).length > 0) return typeScript
  if (firstModules(folder, 1, isScript).length > 0) return child(folder, 'index.js')
  const hasDeclarations = projectFiles(folder, isTypeScript).files.length > 0
  const isTyped = hasDeclarations || /\/tsconfig[^/]*$/.test(tsconfigFor(typeScript)?.path ?? '')
  return isTyped ? typeScript : child(folder, 'index.js')
}
