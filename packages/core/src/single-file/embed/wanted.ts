import { ModweaveError } from '../../base/errors.js'
import { show } from '../../base/settings.js'
import { isFolder, stat } from '../../files/disk.js'
import { child, dirname, isAbsolute, resolve, slash } from '../../files/paths.js'
import { Pattern, searchRootOf } from '../../files/pattern.js'
import { findPackage } from '../../resolve/packages.js'
import type { SingleFileOptions } from '../api.js'

const PACKAGE_NAME = /^(?:@[\w.-]+\/)?\w[\w.-]*$/

/** The entries of the `embed` option that could name a package. */
export function packageNamesIn({ embed = [] }: SingleFileOptions, root: string): string[] {
  return [embed].flat().filter((name) => PACKAGE_NAME.test(name) && !stat(child(root, name)))
}

/**
 * The packages that the `embed` option names, each with a folder that it is found from.
 *
 * @param modules With pnpm, a dependency's own dependency is found only from one of these.
 */
export function wantedPackages(
  options: SingleFileOptions,
  root: string,
  modules: Iterable<string> = [],
): Map<string, string> {
  const names = packageNamesIn(options, root)
  const files = names.length > 0 ? [...modules].filter(isAbsolute).map(slash) : []
  const folders = [...new Set([root, ...files.map(dirname)])]
  return new Map(
    names.flatMap((name) => {
      const from = folders.find((folder) => findPackage(name, folder))
      return from === undefined ? [] : [[name, from]]
    }),
  )
}

/**
 * The files that the globs of the `embed` option match. A folder stands for all that it holds.
 *
 * @param packages The entries that are no globs.
 */
export function wantedFiles(
  options: SingleFileOptions,
  root: string,
  packages = [...wantedPackages(options, root).keys()],
): string[] {
  const globs = [options.embed ?? []].flat().filter((each) => !packages.includes(each))
  const compile = (glob: string): Pattern[] =>
    Pattern.compile(root, isFolder(resolve(root, glob)) ? `${glob.replace(/\/$/, '')}/**` : glob, {
      exhaustive: glob.includes('node_modules'),
      caseSensitive: true,
    })
  const unwanted = globs
    .filter((glob) => glob.startsWith('!'))
    .flatMap((glob) => compile(glob.slice(1)))
  return globs
    .filter((glob) => !glob.startsWith('!'))
    .flatMap((glob) => {
      const files = compile(glob).flatMap(
        (each) => each.search((path) => unwanted.some((other) => other.covers(path))).files,
      )
      if (files.length > 0) return files
      throw matchesNothing(glob)
    })
}

/** The folders in which `wantedFiles` looks. */
export function searchedFolders({ embed = [] }: SingleFileOptions, root: string): string[] {
  return [embed]
    .flat()
    .filter((glob) => !glob.startsWith('!') && !packageNamesIn({ embed: glob }, root).length)
    .map((glob) => (isFolder(resolve(root, glob)) ? resolve(root, glob) : searchRootOf(root, glob)))
}

export function matchesNothing(entry: string): ModweaveError {
  return new ModweaveError('INVALID_OPTION', {
    reason: `${show(entry)} in singleFile.embed matches no file, and is no installed package.`,
    hint: "Write a glob from the root, such as 'public/levels/*.json'.",
    value: entry,
  })
}
