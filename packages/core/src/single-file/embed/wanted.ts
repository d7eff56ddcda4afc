import { ModweaveError } from '../../base/errors.js'
import { show } from '../../base/settings.js'
import { isFolder, stat } from '../../files/disk.js'
import { child, dirname, isAbsolute, resolve, slash } from '../../files/paths.js'
import { Pattern, searchRootOf } from '../../files/pattern.js'
import { findPackage } from '../../resolve/packages.js'
import type { SingleFileOptions } from '../api.js'

const PACKAGE_NAME = /^(node_modules\/)?((?:@[\w.-]+\/)?\w[\w.-]*)$/

function packageNamedBy(entry: string, root: string): string | undefined {
  const [, prefix, name] = PACKAGE_NAME.exec(entry) ?? []
  return prefix || !stat(child(root, entry)) ? name : undefined
}

/** The packages that the entries of the `embed` option could name. */
export function packageNamesIn({ embed = [] }: SingleFileOptions, root: string): string[] {
  return [embed].flat().flatMap((entry) => packageNamedBy(entry, root) ?? [])
}

/** How `embed` names a package. The name alone means a folder of the project, where there is one. */
export function embedEntryFor(name: string, root: string): string {
  return packageNamedBy(name, root) ?? `node_modules/${name}`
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
  const globs = [options.embed ?? []]
    .flat()
    .filter((each) => !packages.includes(packageNamedBy(each, root) ?? ''))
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
    .filter((glob) => !glob.startsWith('!') && !packageNamedBy(glob, root))
    .map((glob) => (isFolder(resolve(root, glob)) ? resolve(root, glob) : searchRootOf(root, glob)))
}

export function matchesNothing(entry: string): ModweaveError {
  return new ModweaveError('INVALID_OPTION', {
    reason: `${show(entry)} in singleFile.embed matches no file, and is no installed package.`,
    hint: "Write a glob from the root, such as 'public/levels/*.json'.",
    value: entry,
  })
}
