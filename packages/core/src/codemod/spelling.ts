import { extname } from 'node:path'
import { attempt, unlessError } from '../base/errors.js'
import { memo } from '../base/memo.js'
import { isFile } from '../files/disk.js'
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
import type { Listings } from '../resolve/listings.js'
import {
  enclosingPackage,
  findPackage,
  isEsForNode,
  isInstalled,
  PackageRoots,
  readManifest,
  splitPackageName,
  type PackageFolder,
} from '../resolve/packages.js'
import { prefersSources, type Purpose, type Resolver } from '../resolve/resolver.js'
import { aliasesOf } from '../resolve/tsconfig.js'
import { ExportFollower } from '../syntax/exports/follow.js'

/** One import of a barrel, as it is written. */
export interface Written {
  specifier: string
  importer: string
  barrel: string
}

/**
 * Gives nothing for a file that its package does not make public.
 *
 * @param relativeModel Some relative import near the old one, whose ending a new one is to follow.
 */
export type Spell = (
  file: string,
  name: string,
  relativeModel: () => string | undefined,
) => string | undefined

/** Finds the specifiers that a person would write. Each is checked by resolving it. */
export class Speller {
  readonly #resolver: Resolver
  readonly #listings: Listings
  readonly #types = new ExportFollower({ entersPackages: true })
  readonly #known = new Map<string, string | undefined>()
  readonly #packages = new PackageRoots()
  readonly #aliases = new Map<string, [name: string, target: string][]>()

  constructor(resolver: Resolver, listings: Listings) {
    this.#listings = listings
    this.#resolver = resolver
  }

  /** Where a bundler takes an import, which for a package is its ES modules. */
  resolve(specifier: string, importer: string, purpose: Purpose = 'bundle'): string | undefined {
    const listed = purpose === 'bundle' && this.#listings.fileFor(specifier, importer)
    if (listed) return listed
    const key = `${purpose} ${extname(importer)} ${dirname(importer)}\0${specifier}`
    return memo(this.#known, key, () => this.#resolver.resolve(specifier, importer, purpose))
  }

  /** How to write the imports that replace one. It holds for all importers with that folder and extension. */
  for(written: Written): Spell {
    const { specifier, importer, barrel } = written
    const isBare = !isRelative(specifier) && !specifier.startsWith('#')
    const home = isBare ? this.#packageOf(written) : undefined
    if (home) {
      const isPublic = (subpath: string): boolean =>
        !PRIVATE_SUBPATH.test(subpath.slice(home.name.length)) ||
        PRIVATE_SUBPATH.test(`${specifier}/`)
      return (file, name) =>
        this.#subpaths(file, home, written).find(
          (each) =>
            isPublic(each) &&
            isPublished(each, file, home) &&
            this.#isSameEverywhere(each, file, name, home, written),
        )
    }

    const owners = [importer, barrel].map((each) => this.#packages.of(dirname(each)))
    const isTyped = prefersSources(importer) && hasDeclarations(barrel)
    /** For the folders of the barrel's modules. */
    const places = new Map<string, { owner: string; start: string }>()
    return (file, name, relativeModel) => {
      const cut = file.lastIndexOf('/') + 1
      const { owner, start } = memo(places, file.slice(0, cut), () => ({
        owner: this.#packages.of(dirname(file)),
        start: relativeSpecifier(dirname(importer), file).slice(0, cut - file.length),
      }))
      // A path or an alias may not lead on into a third package, which the importer's may not depend on.
      if (!owners.includes(owner)) return undefined
      const candidates = isRelative(specifier)
        ? endingsFor(start + file.slice(cut), specifier)
        : this.#inPlaceOfAlias(file, owner, written, relativeModel)
      return candidates.find(
        (each) =>
          !/.[#?%]/s.test(each) &&
          this.resolve(each, importer) === file &&
          (!isTyped || this.#keepsTypes(each, name, written)),
      )
    }
  }

  /** Aliases for a file, and then relative paths, which must not leave the importer's package. */
  #inPlaceOfAlias(
    file: string,
    owner: string,
    written: Written,
    relativeModel: () => string | undefined,
  ): string[] {
    const { specifier, importer } = written
    // Node knows no alias but those of `imports`, and needs an extension, of which `#ui` shows nothing.
    const isForNode = specifier.startsWith('#')
    const model = isScript(specifier) ? specifier : (relativeModel() ?? specifier)
    const aliased = endingsFor(file, isForNode ? model : specifier)
      .flatMap((path) => this.#aliased(path, written))
      .filter((each) => !isForNode || each.startsWith('#'))
      .sort((a, b) => Number(INDEX.test(a)) - Number(INDEX.test(b)))
    if (owner !== this.#packages.of(dirname(importer)))
      return aliased.filter(
        (each) => (isScript(model) || !isScript(each)) && isOffered(each, owner),
      )
    // Other tools may know a package's own name only as a whole.
    const ownSubpath = `${readManifest(owner)?.name}/`
    const isUsual = (each: string): boolean =>
      !each.startsWith(ownSubpath) || `${specifier}/`.startsWith(ownSubpath)
    return [
      ...aliased.filter(isUsual),
      ...endingsFor(relativeSpecifier(dirname(importer), file), model),
    ]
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
    const folder = isIndex ? specifier.replace(INDEX, '') : specifier.replace(/\/[^/]*$/, '')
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
    written: Written,
  ): boolean {
    const { specifier, importer, barrel } = written
    if (this.resolve(subpath, importer) !== file) return false
    const isAlike = (purpose: Purpose): boolean => {
      const [before, after] = [specifier, subpath].map((each) =>
        this.resolve(each, importer, purpose),
      )
      // Any other importer may be compiled to `require`, which must not get an ES build instead.
      const mayDiffer =
        purpose === 'require' && Boolean(home.manifest?.exports) && isEsForNode(importer)
      return (
        before === undefined ||
        (after !== undefined && (mayDiffer || (before === barrel) === (after === file)))
      )
    }
    return isAlike('import') && isAlike('require') && this.#keepsTypes(subpath, name, written)
  }

  #keepsTypes(subpath: string, name: string, { specifier, importer }: Written): boolean {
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

const INDEX = /\/index(?:\.\w+)?$/
const PRIVATE_SUBPATH = /\/internals?\//

export const hasDeclarations = (file: string): boolean =>
  /\.[cm]?js$/.test(file) && isFile(file.replace(/\.([cm]?)js$/, '.d.$1ts'))

/** In a workspace, `ui/src/a.ts` resolves although the package publishes only its `dist`. */
function isPublished(
  specifier: string,
  file: string,
  { folder, manifest }: PackageFolder,
): boolean {
  const path = relative(folder, file)
  if (isInstalled(file) || !path.startsWith(withoutExtension(splitPackageName(specifier)[1])))
    return true
  const top = path.split('/', 1)[0]!
  const isListed = (glob: string): boolean =>
    /^\W*\*/.test(glob) || glob.replace(/^\.?\//, '').split('/', 1)[0] === top
  return !isTypeScript(specifier) && (manifest?.files?.some(isListed) ?? true)
}

/** An alias may have the name of a workspace's package. Other tools then go by that package's `exports`. */
function isOffered(specifier: string, folder: string): boolean {
  const [name, subpath] = splitPackageName(specifier)
  const { name: own, exports } = readManifest(folder) ?? {}
  if (own !== name || !exports) return true
  // `"./*": "./dist/*"` offers `./a.js`, and not `./a`.
  return targetsIn(exports).some(([key, target]) =>
    backwards(target, key, subpath ? `./${subpath}` : '.').some(isScript),
  )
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
