import { basename } from 'node:path'
import { memo } from '../base/memo.js'
import { isScript } from '../files/languages.js'
import { dirname, resolve, withoutExtension } from '../files/paths.js'
import type { Listings } from '../resolve/listings.js'
import { enclosingPackage, isInstalled } from '../resolve/packages.js'
import type { Resolver } from '../resolve/resolver.js'

/** Those that React Native's and Expo's bundlers try without a setting. */
const PLATFORMS = ['.ios', '.android', '.native', '.web']

/** Tells the imports that lead to different files on different platforms. A source must keep that choice open. */
export class Variants {
  readonly #resolver: Resolver
  readonly #listings: Listings
  /** By folder, the names without their extensions that have a variant. */
  readonly #replaced = new Map<string, Set<string>>()
  /** By folder, those that several scripts have. */
  readonly #shared = new Map<string, Set<string>>()

  constructor(resolver: Resolver, listings: Listings) {
    this.#listings = listings
    this.#resolver = resolver
  }

  /** @param file Where the import leads for one bundler. */
  has(specifier: string, importer: string, file: string): boolean {
    if (specifier.startsWith('#') && isConditional(specifier, importer)) return true
    const folder = dirname(file)
    const replaced = memo(this.#replaced, folder, () => this.#replacedBeside(file))
    return replaced.size > 0 && replaced.has(withoutExtension(basename(file)))
  }

  /** Whether a script shares its name with another, as `a.ts` and `a.js` do. Tools differ in which one `./a` means. */
  hasNamesake(file: string): boolean {
    const shared = memo(this.#shared, dirname(file), () => {
      const names = [...this.#listings.filesIn(dirname(file)).keys()].filter(isScript)
      const stems = names.map(withoutExtension).sort()
      return new Set(stems.filter((stem, at) => stem === stems[at + 1]))
    })
    return shared.size > 0 && shared.has(withoutExtension(basename(file)))
  }

  #replacedBeside(file: string): Set<string> {
    const folder = dirname(file)
    const names = [...this.#listings.filesIn(folder).keys()].map(withoutExtension)
    const own = isInstalled(file)
      ? []
      : (this.#resolver.tsconfigs.of(file)?.config.compilerOptions?.moduleSuffixes ?? [])
    const bySuffix = [...PLATFORMS, ...own.filter(Boolean)].flatMap((suffix) =>
      names.filter((name) => name.endsWith(suffix)).map((name) => name.slice(0, -suffix.length)),
    )
    const home = enclosingPackage(folder)
    const field = home?.manifest?.browser
    const byField = Object.keys(typeof field === 'object' ? field : {})
      .map((key) => resolve(home!.folder, key))
      .filter((path) => dirname(path) === folder)
      .map((path) => withoutExtension(basename(path)))
    return new Set([...bySuffix, ...byField])
  }
}

/** Whether the `imports` of the importer's package give it several targets, apart from its types. */
function isConditional(specifier: string, importer: string): boolean {
  const imports = enclosingPackage(dirname(importer))?.manifest?.imports ?? {}
  return Object.entries(imports).some(([key, target]) => {
    const [head = '', tail] = key.split('*')
    const matches =
      tail === undefined
        ? key === specifier
        : specifier.startsWith(head) && specifier.endsWith(tail)
    return matches && new Set(codeTargetsIn(target)).size > 1
  })
}

function codeTargetsIn(target: unknown): unknown[] {
  if (typeof target !== 'object' || target === null) return [target]
  return Object.entries(target).flatMap(([name, inner]) =>
    name === 'types' ? [] : codeTargetsIn(inner),
  )
}
