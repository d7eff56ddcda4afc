import { extname } from 'node:path'
import { memo } from '../base/memo.js'
import { isFile } from '../files/disk.js'
import { isDeclaration, isScript } from '../files/languages.js'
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
  PackageRoots,
  readManifest,
  splitPackageName,
} from '../resolve/packages.js'
import { prefersSources, type Purpose, type Resolver } from '../resolve/resolver.js'
import { aliasesOf } from '../resolve/tsconfig.js'
import type { Written } from './model.js'
import { backwards, endingsFor, targetsIn } from './specifiers.js'
import { Subpaths, type NamedPackage } from './subpaths.js'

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
  readonly #subpaths: Subpaths
  readonly #known = new Map<string, string | undefined>()
  readonly #packages = new PackageRoots()
  readonly #aliases = new Map<string, [name: string, target: string][]>()

  constructor(resolver: Resolver, listings: Listings) {
    this.#listings = listings
    this.#resolver = resolver
    this.#subpaths = new Subpaths(this.resolve.bind(this), resolver.tsconfigs)
  }

  /** Where a bundler takes an import, which for a package is its ES modules. */
  resolve(specifier: string, importer: string, purpose: Purpose = 'bundle'): string | undefined {
    const listed = purpose === 'bundle' && this.#listings.fileFor(specifier, importer)
    if (listed) return listed
    const key = `${purpose} ${extname(importer)} ${dirname(importer)}\0${specifier}`
    return memo(this.#known, key, () => this.#resolver.resolve(specifier, importer, purpose))
  }

  /** Whether a file imports an entry point of its own package, by an alias without `*`. A build may leave that external. */
  namesOwnPackage({ specifier, importer }: Written): boolean {
    const { paths = {} } = this.#resolver.tsconfigs.of(importer)?.config.compilerOptions ?? {}
    return (
      Object.hasOwn(paths, specifier) &&
      readManifest(this.#packages.of(dirname(importer)))?.name === splitPackageName(specifier)[0]
    )
  }

  /** How to write the imports that replace one. It holds for all importers with that folder and extension. */
  for(written: Written): Spell {
    const { specifier, importer, barrel } = written
    const isBare = !isRelative(specifier) && !specifier.startsWith('#')
    const home = isBare ? this.#packageOf(written) : undefined
    if (home) return (file, name) => this.#subpaths.find(file, name, home, written)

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
          this.resolve(each, importer, isDeclaration(file) ? 'types' : 'bundle') === file &&
          (!isTyped || this.#subpaths.keepsTypes(each, name, written)),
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
    // A workspace may tell its projects apart by their tsconfigs alone.
    const [own, other] = [importer, file].map((each) =>
      dirname(this.#resolver.tsconfigs.of(each)?.path ?? '.'),
    )
    const paths = own === other ? endingsFor(relativeSpecifier(dirname(importer), file), model) : []
    return [...aliased.filter(isUsual), ...paths]
  }

  #packageOf({ specifier, importer, barrel }: Written): NamedPackage | undefined {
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
}

const INDEX = /\/index(?:\.\w+)?$/

export const hasDeclarations = (file: string): boolean =>
  /\.[cm]?js$/.test(file) && isFile(file.replace(/\.([cm]?)js$/, '.d.$1ts'))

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
