import { extname } from 'node:path'
import { attempt, unlessError } from '../base/errors.js'
import { memo } from '../base/memo.js'
import { compiledName, isComponent, isScript, isTypeScript } from '../files/languages.js'
import {
  contains,
  dirname,
  isRelative,
  relative,
  relativeSpecifier,
  resolve,
  withoutExtension,
} from '../files/paths.js'
import { Listings } from '../resolve/listings.js'
import {
  enclosingPackage,
  findPackage,
  splitPackageName,
  type PackageFolder,
} from '../resolve/packages.js'
import type { Purpose, Resolver } from '../resolve/resolver.js'
import { aliasesOf } from '../resolve/tsconfig.js'
import { ExportFollower } from '../syntax/exports/follow.js'

/** One import of a barrel, as it is written. */
export interface Written {
  specifier: string
  importer: string
  barrel: string
}

/** Finds the specifiers that a person would write. Each is checked by resolving it. */
export class Speller {
  readonly #resolver: Resolver
  readonly #listings = new Listings()
  readonly #types = new ExportFollower({ entersPackages: true })
  readonly #known = new Map<string, string | undefined>()
  readonly #aliases = new Map<string, [name: string, target: string][]>()

  constructor(resolver: Resolver) {
    this.#resolver = resolver
  }

  /** Where a bundler takes an import, which for a package is its ES modules. */
  resolve(specifier: string, importer: string, purpose: Purpose = 'bundle'): string | undefined {
    const listed = purpose === 'bundle' && this.#listings.fileFor(specifier, importer)
    if (listed) return listed
    const key = `${purpose} ${extname(importer)} ${dirname(importer)}\0${specifier}`
    return memo(this.#known, key, () => this.#resolver.resolve(specifier, importer, purpose))
  }

  /** Nothing for a file that its package does not make public. */
  spell(file: string, name: string, written: Written): string | undefined {
    const { specifier, importer } = written
    const home =
      isRelative(specifier) || specifier.startsWith('#') ? undefined : this.#packageOf(written)
    if (home)
      return this.#subpaths(file, home, written).find((each) =>
        this.#isSameEverywhere(each, file, name, home, written),
      )
    if (file.includes('/node_modules/') && !importer.includes('/node_modules/')) return undefined

    const paths = endingsFor(file, specifier)
    const leadsThere = (each: string): boolean =>
      !/[#?%]/.test(each.slice(1)) && this.resolve(each, importer) === file
    const aliased = isRelative(specifier)
      ? undefined
      : paths.flatMap((path) => this.#aliased(path, written)).find(leadsThere)
    if (aliased !== undefined) return aliased
    for (const path of paths) {
      // A folder is written as `.` or `..`, without a final slash.
      const plain = relativeSpecifier(dirname(importer), path)
      const found = [plain.replace(/^(\.|\.\.(?:\/\.\.)*)\/$/, '$1'), plain].find(leadsThere)
      if (found !== undefined) return found
    }
    return undefined
  }

  #packageOf({
    specifier,
    importer,
    barrel,
  }: Written): (PackageFolder & { name: string }) | undefined {
    const [name] = splitPackageName(specifier)
    const found = findPackage(name, dirname(importer))
    return found && contains(found.folder, barrel) ? { ...found, name } : undefined
  }

  /** By the alias that the import has, and then by any other of the file's. */
  #aliased(path: string, { specifier, importer, barrel }: Written): string[] {
    const isIndex = withoutExtension(barrel).endsWith('/index')
    const folder = isIndex
      ? specifier.replace(/\/index(?:\.\w+)?$/, '')
      : specifier.replace(/\/[^/]*$/, '')
    const below = contains(dirname(barrel), path)
      ? [`${folder}/${relative(dirname(barrel), path)}`]
      : []
    const aliases = memo(this.#aliases, dirname(importer), () => {
      const tsconfig = this.#resolver.tsconfigs.of(importer)
      const own = enclosingPackage(dirname(importer))
      const imports = targetsIn(own?.manifest?.imports).map(([key, target]): [string, string] => [
        key,
        resolve(own!.folder, target),
      ])
      const paths = [...(tsconfig ? aliasesOf(tsconfig) : [])].flatMap(([key, targets]) =>
        targets.map((target): [string, string] => [key, target]),
      )
      return [...paths, ...imports]
    })
    return [...below, ...aliases.flatMap(([key, target]) => backwards(key, target, path))]
  }

  #subpaths(
    file: string,
    { name, folder, manifest }: PackageFolder & { name: string },
    { specifier }: Written,
  ): string[] {
    if (!contains(folder, file)) return []
    if (!manifest?.exports) {
      // Without `exports`, Node needs the extension.
      const paths =
        manifest?.type === 'module' ? [file] : endingsFor(file, specifier.slice(name.length))
      return paths.map((path) => `${name}/${relative(folder, path)}`)
    }
    return targetsIn(manifest.exports)
      .flatMap(([key, target]) => backwards(key, resolve(folder, target), file))
      .map((key) => name + key.slice(1))
      .sort((a, b) => a.length - b.length)
  }

  /** The source may also run in Node and go through tsc, which must each find the module that they did. */
  #isSameEverywhere(
    subpath: string,
    file: string,
    name: string,
    home: PackageFolder,
    { specifier, importer, barrel }: Written,
  ): boolean {
    if (this.resolve(subpath, importer) !== file) return false
    const isAlike = (purpose: Purpose): boolean => {
      const [before, after] = [specifier, subpath].map((each) =>
        this.resolve(each, importer, purpose),
      )
      return (
        before === undefined ||
        (after !== undefined &&
          (Boolean(home.manifest?.exports) || (before === barrel) === (after === file)))
      )
    }
    if (!isAlike('import') || !isAlike('require')) return false
    const [before, after] = [specifier, subpath].map((each) =>
      this.resolve(each, importer, 'types'),
    )
    if (!isTypeScript(before ?? '')) return true
    const hasName = (types: string): boolean =>
      name === '*' ||
      unlessError(attempt(() => this.#types.offerOf(types).names.includes(name))) === true
    return after !== undefined && isTypeScript(after) && hasName(after)
  }
}

/** A file's path with each ending that it could be imported by, first as the model has it. */
function endingsFor(file: string, model: string): string[] {
  if (!isScript(file) || isComponent(withoutExtension(file)))
    return [isScript(file) ? compiledName(file) : file, file]
  if (/\.[cm]?tsx?$/.test(model)) return [file]
  if (/\.[cm]?jsx?$/.test(model) || /\.[cm][jt]s$/.test(file)) return [compiledName(file), file]
  const bare = withoutExtension(file)
  return [bare.replace(/\/index$/, ''), bare, compiledName(file), file]
}

/** Every path that a map of `exports` or `imports` has, under any condition, with its key. */
function targetsIn(map: unknown, key?: string): [key: string, target: string][] {
  if (typeof map === 'string') return [[key ?? '.', map]]
  return Object.entries(map ?? {}).flatMap(([name, inner]) =>
    targetsIn(inner, key ?? (/^[.#]/.test(name) ? name : '.')),
  )
}

/** The specifier that a mapping, which may have a `*`, takes to this path. */
function backwards(key: string, target: string, path: string): string[] {
  const [head = '', tail] = target.split('*')
  if (tail === undefined) return target === path ? [key] : []
  const fits =
    path.startsWith(head) && path.endsWith(tail) && path.length > head.length + tail.length
  return fits ? [key.replace('*', () => path.slice(head.length, path.length - tail.length))] : []
}
