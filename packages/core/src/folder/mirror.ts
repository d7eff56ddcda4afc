import { ModweaveError } from '../shared/errors.js'
import { isFile, isFolder } from '../shared/files.js'
import { child, contains, selfAndParents } from '../shared/paths.js'
import { aliasesOf, rootDirsOf, tsconfigsOf } from '../shared/tsconfig.js'
import { TYPES_FOLDER } from './syntax.js'

/** Where declarations go: `target` mirrors the tree below `source`. */
export interface Mirror {
  source: string
  target: string
  /** The target also holds the declarations of the modules themselves. */
  isPublished: boolean
}

/** The nearest folder with a `tsconfig.json`, from the root up to its package's folder. */
export function tsconfigFolderOf(root: string): string | undefined {
  const folders = [...selfAndParents(root)]
  const end = folders.findIndex((folder) => isFile(child(folder, 'package.json')))
  return folders.slice(0, Math.max(end, 0) + 1).find((each) => isFile(child(each, 'tsconfig.json')))
}

/**
 * Declarations go beside the tsconfig, so that a bundler whose root is `app/` and `modweave types`
 * in the folder above agree. A tsconfig that looks for them below the root keeps them there.
 */
export function mirrorOf(root: string): Mirror {
  const home = tsconfigFolderOf(root) ?? root
  const source = home === root || looksIn(child(root, TYPES_FOLDER), home) ? root : home
  return { source, target: child(source, TYPES_FOLDER), isPublished: false }
}

/** Whether an earlier run wrote declarations. Unlike `mirrorOf`, this reads no tsconfig. */
export function hasDeclarations(root: string): boolean {
  return [root, tsconfigFolderOf(root) ?? root].some((each) => isFolder(child(each, TYPES_FOLDER)))
}

function looksIn(target: string, home: string): boolean {
  try {
    return tsconfigsOf(child(home, 'tsconfig.json'))
      .flatMap((tsconfig) => [rootDirsOf(tsconfig), ...aliasesOf(tsconfig).values()].flat())
      .some((path) => contains(target, path))
  } catch (error) {
    // The check of the set-up reports a tsconfig that cannot be read.
    if (error instanceof ModweaveError) return false
    throw error
  }
}
