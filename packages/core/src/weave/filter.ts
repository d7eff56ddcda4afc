import { stat } from '../files/disk.js'
import { child, contains, isAbsolute, relative, resolve, slash } from '../files/paths.js'
import { Pattern } from '../files/pattern.js'
import { findPackage, isInstalled, splitInstalledPath } from '../resolve/packages.js'
import type { FilePattern, Options } from './options.js'

const PACKAGE_NAME = /^(?:@[\w.-]+\/)?\w[\w.-]*$/
const SETTINGS = { exhaustive: true, caseSensitive: true }

/** Where the files of a filter can lie, for a bundler that narrows its calls by path. */
export type Area =
  | { folder: string; withPackages: boolean }
  | { package: string }
  | { regExp: RegExp }
  | { everywhere: true }

interface Rule {
  matches(file: string): boolean
  areas: Area[]
  /** It is about installed packages, so it adds to the project's own files. */
  addsPackages: boolean
}

/** Decides which files are searched for our syntax. */
export class FileFilter {
  readonly areas: Area[]
  readonly #root: string
  readonly #include: Rule[]
  readonly #exclude: Rule[]

  constructor({ include = [], exclude = [] }: Options, root: string) {
    this.#root = root
    this.#include = [include].flat().map((pattern) => this.#compile(pattern, false))
    this.#exclude = [exclude].flat().map((pattern) => this.#compile(pattern, true))
    if (this.#include.every((rule) => rule.addsPackages)) {
      this.#include.push({
        matches: (file) => !isInstalled(file, root),
        areas: [
          { everywhere: true },
          ...(splitInstalledPath(`${root}/`) ? [{ folder: root, withPackages: false }] : []),
        ],
        addsPackages: false,
      })
    }
    this.areas = this.#include.flatMap((rule) => rule.areas)
  }

  accepts(file: string): boolean {
    return this.#include.some((rule) => rule.matches(file)) && !this.excludes(file)
  }

  excludes(file: string): boolean {
    return this.#exclude.some((rule) => rule.matches(file))
  }

  #compile(pattern: FilePattern, isExclusion: boolean): Rule {
    const root = this.#root
    if (pattern instanceof RegExp) {
      return {
        // Unlike `test`, `search` keeps no state in a global RegExp.
        matches: (file) => file.search(pattern) !== -1,
        areas: [{ regExp: pattern }],
        addsPackages: pattern.source.includes('node_modules'),
      }
    }

    if (PACKAGE_NAME.test(pattern) && !stat(child(root, pattern))) {
      // A linked package's real path has no `node_modules` in it.
      const linked = findPackage(pattern, root)?.folder
      return {
        matches: (file) =>
          file.includes(`/node_modules/${pattern}/`) ||
          (linked !== undefined && contains(linked, file)),
        areas: [{ package: pattern }, ...(linked ? [{ folder: linked, withPackages: false }] : [])],
        addsPackages: true,
      }
    }

    const glob = isAbsolute(pattern) ? relative(root, slash(pattern)) : pattern
    const addsPackages = glob.includes('node_modules')
    const floats = glob.startsWith('**')
    const inRoot = Pattern.compile(root, glob, SETTINGS)
    // `**/…` also means the files of the project that lie beside the root, as in a monorepo.
    const outside = floats ? Pattern.compile(resolve(root, '/'), glob, SETTINGS) : inRoot
    return {
      matches: (file) =>
        (isExclusion || addsPackages || !isInstalled(file, root)) &&
        (contains(root, file) ? inRoot : outside).some((each) => each.covers(file)),
      areas: [...inRoot, ...outside].map(({ folder }) => ({ folder, withPackages: addsPackages })),
      addsPackages,
    }
  }
}
