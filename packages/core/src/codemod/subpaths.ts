import { attempt, unlessError } from '../base/errors.js'
import { isTypeScript } from '../files/languages.js'
import { contains, relative, resolve, withoutExtension } from '../files/paths.js'
import {
  isEsForNode,
  isInstalled,
  splitPackageName,
  type PackageFolder,
} from '../resolve/packages.js'
import type { Purpose, Resolver } from '../resolve/resolver.js'
import type { Tsconfigs } from '../resolve/tsconfig.js'
import { ExportFollower } from '../syntax/exports/follow.js'
import type { Written } from './model.js'
import { backwards, endingsFor, targetsIn } from './specifiers.js'

export type NamedPackage = PackageFolder & { name: string }

const PRIVATE_SUBPATH = /\/internals?\//

/** Finds the subpaths that a package publishes, and that every tool resolves alike. */
export class Subpaths {
  readonly #resolve: Resolver['resolve']
  readonly #tsconfigs: Tsconfigs
  readonly #types = new ExportFollower({ entersPackages: true })

  constructor(resolveImport: Resolver['resolve'], tsconfigs: Tsconfigs) {
    this.#resolve = resolveImport
    this.#tsconfigs = tsconfigs
  }

  /** The specifier by which a name can be imported from one of a package's files. */
  find(file: string, name: string, home: NamedPackage, written: Written): string | undefined {
    const isPublic = (subpath: string): boolean =>
      !PRIVATE_SUBPATH.test(subpath.slice(home.name.length)) ||
      PRIVATE_SUBPATH.test(`${written.specifier}/`)
    return this.#candidates(file, home, written).find(
      (each) =>
        isPublic(each) &&
        isPublished(each, file, home) &&
        this.#isSameEverywhere(each, file, name, home, written),
    )
  }

  #candidates(
    file: string,
    { name, folder, manifest }: NamedPackage,
    { specifier, importer }: Written,
  ): string[] {
    if (!contains(folder, file)) return []
    if (!manifest?.exports) {
      // Without `exports`, Node needs the extension.
      const isExact = manifest?.type === 'module' || this.#mayRunAsEsInNode(importer)
      const paths = isExact ? [file] : endingsFor(file, specifier.slice(name.length))
      return paths.map((path) => `${name}/${relative(folder, path)}`)
    }
    return targetsIn(manifest.exports)
      .flatMap(([key, target]) => backwards(key, resolve(folder, target), file))
      .map((key) => name + key.slice(1))
      .sort((a, b) => a.length - b.length)
  }

  /** JSX and components need a bundler, and so does TypeScript that is not set to resolve as Node does. */
  #mayRunAsEsInNode(importer: string): boolean {
    const { moduleResolution, module } = this.#tsconfigs.of(importer)?.config.compilerOptions ?? {}
    const resolution = moduleResolution ?? module ?? ''
    const isForNode = isTypeScript(importer)
      ? /^node(?:next|1[6-9]|[2-9]\d)$/i.test(resolution)
      : /\.m?js$/.test(importer) && !/^bundler$/i.test(resolution)
    return isForNode && isEsForNode(importer)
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
    if (this.#resolve(subpath, importer) !== file) return false
    const isAlike = (purpose: Purpose): boolean => {
      const [before, after] = [specifier, subpath].map((each) =>
        this.#resolve(each, importer, purpose),
      )
      // Any other importer may be compiled to `require`, which must not get an ES build instead.
      const mayDiffer =
        purpose === 'require' && Boolean(home.manifest?.exports) && isEsForNode(importer)
      return (
        before === undefined ||
        (after !== undefined && (mayDiffer || (before === barrel) === (after === file)))
      )
    }
    return (
      isAlike('import') &&
      isAlike('require') &&
      this.keepsTypes(subpath, name, written) &&
      this.#keepsTypesUnderNode10(subpath, home, written)
    )
  }

  /** `moduleResolution: 'node10'` knows no `exports`. To it a subpath is a path, or a key of `typesVersions`. */
  #keepsTypesUnderNode10(
    subpath: string,
    { folder, manifest }: PackageFolder,
    written: Written,
  ): boolean {
    const { specifier, importer } = written
    const { moduleResolution, module } = this.#tsconfigs.of(importer)?.config.compilerOptions ?? {}
    // Before TypeScript 6, it is also the default for CommonJS.
    if (!manifest?.exports || !/^(?:node(?:10)?|commonjs)$/i.test(moduleResolution ?? module ?? ''))
      return true
    const [, path] = splitPackageName(subpath)
    const [versioned = {}] = Object.values(manifest.typesVersions ?? {})
    const mapped = Object.entries(versioned).flatMap(([key, targets]) =>
      targets.flatMap((target) => backwards(target, key, path)),
    )
    const isTyped = (each: string): boolean =>
      isTypeScript(this.#resolve(each, importer, 'types') ?? '')
    return !isTyped(specifier) || [...mapped, path].some((each) => isTyped(resolve(folder, each)))
  }

  keepsTypes(subpath: string, name: string, { specifier, importer }: Written): boolean {
    const [before, after] = [specifier, subpath].map((each) =>
      this.#resolve(each, importer, 'types'),
    )
    if (!isTypeScript(before ?? '')) return true
    const hasName = (types: string): boolean =>
      name === '*' ||
      unlessError(attempt(() => this.#types.offerOf(types).names.includes(name))) === true
    return after !== undefined && isTypeScript(after) && hasName(after)
  }
}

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
