import { attempt, unlessError } from '../base/errors.js'
import { child, contains } from '../files/paths.js'
import { aliasesOf, rootDirsOf, tsconfigFolderOf, tsconfigsOf } from '../resolve/tsconfig.js'
import { TYPES_FOLDER } from './syntax.js'

/** Where declarations go: `target` mirrors the tree below `source`. */
export interface Mirror {
  source: string
  target: string
  /** The target also holds the declarations of the modules themselves. */
  isPublished: boolean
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

function looksIn(target: string, home: string): boolean {
  // The check of the set-up reports a tsconfig that cannot be read.
  const tsconfigs = unlessError(attempt(() => tsconfigsOf(child(home, 'tsconfig.json')))) ?? []
  return tsconfigs
    .flatMap((tsconfig) => [rootDirsOf(tsconfig), ...aliasesOf(tsconfig).values()].flat())
    .some((path) => contains(target, path))
}
