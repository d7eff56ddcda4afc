import type { Listing } from '../base/host.js'
import { isFolder, nearestExistingFolder } from '../files/disk.js'
import { child, commonFolder, relative, resolve } from '../files/paths.js'
import { Pattern, searchRootOf, type MatchSettings } from '../files/pattern.js'
import type { AnchoredGlob } from './anchor.js'
import { exportedSubpaths } from './package-exports.js'

export interface Query extends MatchSettings {
  globs: AnchoredGlob[]
  importer: string
  conditions: readonly string[]
}

export interface Match {
  /** For a package with `exports`, this is its folder plus the subpath, which need not be a file. */
  path: string
  /** Set for a match in a package: how it is imported by the package's name. */
  packageSpecifier: string | undefined
}

export interface Found {
  /** In UTF-16 order of their paths. */
  matches: Match[]
  /** The folder that the patterns share before their first wildcard. */
  fixedFolder: string
  /** The patterns whose folder does not exist, each with that folder. */
  missing: Map<AnchoredGlob, string>
  /** The package patterns that name files which the package does not export. */
  unexported: AnchoredGlob[]
  listing: Listing
}

export function search(query: Query): Found {
  const wanted = query.globs
    .filter(({ negated }) => !negated)
    .map((glob) => ({ glob, patterns: Pattern.compile(glob.folder, glob.rest, query) }))
  const patterns = wanted.flatMap((each) => each.patterns)
  const shared = ([first = query.importer, ...others]: string[]): string =>
    commonFolder([first, ...others])
  const fixedFolder = shared(patterns.map(({ folder }) => folder))
  const searchRoot = shared(wanted.map(({ glob }) => searchRootOf(glob.folder, glob.rest)))

  const unwanted = query.globs
    .filter(({ negated }) => negated)
    .flatMap(({ folder, rest, floats }) => {
      // As in Vite, `!**/widgets/**` does not see the `widgets` of `./widgets/**/*.js`.
      const start = floats ? searchRoot : folder
      return Pattern.compile(start, rest, { ...query, exhaustive: true })
    })
  const skip = (path: string): boolean =>
    path === query.importer || unwanted.some((pattern) => pattern.covers(path, searchRoot))

  const matches = new Map<string, Match>()
  const folders = new Set<string>()
  const missing = new Map<AnchoredGlob, string>()
  const unexported: AnchoredGlob[] = []

  for (const { glob, patterns: alternatives } of wanted) {
    let paths = alternatives.flatMap((pattern) => {
      const result = pattern.search(skip)
      for (const folder of result.folders) folders.add(folder)
      folders.add(nearestExistingFolder(pattern.folder))
      return result.files
    })

    const manifest = glob.package?.manifest
    if (manifest?.exports) {
      const hasFiles = paths.length > 0
      paths = exportedSubpaths(glob.folder, manifest, query.conditions)
        .map((subpath) => resolve(glob.folder, subpath))
        .filter((path) => alternatives.some((pattern) => pattern.matches(path)) && !skip(path))
      if (hasFiles && paths.length === 0) unexported.push(glob)
    }

    const [first] = alternatives
    if (first && paths.length === 0 && !alternatives.some(({ folder }) => isFolder(folder))) {
      missing.set(glob, first.folder)
    }
    for (const path of paths) {
      const packageSpecifier = glob.package && child(glob.package.name, relative(glob.folder, path))
      matches.set(path, { path, packageSpecifier })
    }
  }

  const sorted = [...matches.keys()].sort()
  return {
    matches: sorted.map((path) => matches.get(path)!),
    fixedFolder,
    missing,
    unexported,
    listing: {
      key: JSON.stringify(query),
      folders: [...folders],
      concerns: (path) => patterns.some((pattern) => pattern.approaches(path)) && !skip(path),
      isStale() {
        const now = search(query).matches
        return now.length !== sorted.length || now.some(({ path }, at) => path !== sorted[at])
      },
    },
  }
}
