import { isFile, readBytes, realPath } from '../files/disk.js'
import { isDeclaration, isSource } from '../files/languages.js'
import { child, contains, relative, selfAndParents } from '../files/paths.js'
import { scan, type Entry } from '../files/scan.js'
import { ignore, parentsInRepository } from './gitignore.js'
import { outputFolderOf } from './tsconfig.js'

type Skips = readonly ((folder: string) => boolean)[]

/**
 * The files below a folder that people write. It leaves out hidden folders, `node_modules`, and
 * build output, which repeats the sources' imports and comments: the folders that a `.gitignore` or
 * a tsconfig's `outDir` names.
 *
 * @param leavesOut Decides on a folder by its name, in place of the rule for hidden folders and
 *   `node_modules`.
 * @param above What the folders above the root leave out.
 */
export function projectFiles(
  root: string,
  wants: (name: string) => boolean,
  leavesOut: (name: string) => boolean = isTooling,
  above: Skips = [],
): { files: string[]; folders: string[]; skips: (path: string) => boolean } {
  const files = new Set<string>()
  const skipped = new Set<string>()
  const folders = scan<Skips>(root, above, (entries, inherited, folder) => {
    const real = realPath(folder)
    const subfolders = entries.filter(({ name, isFolder }) => isFolder && !leavesOut(name))
    for (const { name, isFolder } of entries)
      if (!isFolder && wants(name)) files.add(child(real, name))

    const skips = subfolders.length > 0 ? [...inherited, ...skipsIn(entries, folder)] : []
    for (const { path } of subfolders) if (skips.some((skip) => skip(path))) skipped.add(path)
    return subfolders.filter(({ path }) => !skipped.has(path)).map((entry) => [entry, skips])
  })
  return {
    files: [...files].sort(),
    folders,
    skips: (path) =>
      !contains(root, path) ||
      relative(root, path).split('/').some(leavesOut) ||
      [...selfAndParents(path)].some((each) => skipped.has(each)),
  }
}

export function isTooling(name: string): boolean {
  return name.startsWith('.') || name === 'node_modules'
}

function skipsIn(entries: readonly Entry[], folder: string): Skips {
  return entries.flatMap(({ name, path, isFolder }) => {
    if (name === '.gitignore' && !isFolder) return [ignoredBy(folder)]
    const output = /^tsconfig\b.*\.json$/.test(name) ? outputFolderOf(path) : undefined
    return output === undefined ? [] : [(each: string) => each === output]
  })
}

function ignoredBy(folder: string): Skips[number] {
  const rules = ignore()().add(readBytes(child(folder, '.gitignore')).toString())
  return (path) => rules.ignores(`${relative(folder, path)}/`)
}

/** The rules of each `.gitignore` above a folder in its repository, unless they leave out that very folder. */
function ignoredFromAbove(folder: string): Skips {
  return parentsInRepository(folder)
    .filter((each) => isFile(child(each, '.gitignore')))
    .map(ignoredBy)
    .filter((ignores) => !ignores(folder))
}

/** The scripts and components that people write below a folder. */
export function sourcesIn(folder: string, leavesOut = isTooling): string[] {
  const root = realPath(folder)
  const isWritten = (name: string): boolean => isSource(name) && !isDeclaration(name)
  return projectFiles(root, isWritten, leavesOut, ignoredFromAbove(root)).files
}
