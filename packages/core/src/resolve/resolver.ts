import { isBuiltin } from 'node:module'
import type { NapiResolveOptions, ResolveResult, ResolverFactory } from 'oxc-resolver'
import { attempt, unlessError } from '../base/errors.js'
import { lazy } from '../base/lazy.js'
import { memo } from '../base/memo.js'
import { isComponent, isDeclaration, isTypeScript } from '../files/languages.js'
import { dirname, isAbsolute, isRelative, slash } from '../files/paths.js'
import { enclosingPackage, isInstalled, readManifest } from './packages.js'
import { pathsMatcherOf, Tsconfigs, type Tsconfig } from './tsconfig.js'

const oxc = lazy<typeof import('oxc-resolver')>('oxc-resolver')

/**
 * Whose question is answered:
 * - `import`, `require`: Node's. What Node would not find is looked for as tsx does.
 * - `types`: TypeScript's, which takes declarations before code.
 * - `bundle`: that of some bundler for the browser, as a last resort.
 */
export type Purpose = 'import' | 'require' | 'types' | 'bundle'

const AS_NODE: NapiResolveOptions = { extensions: ['.js', '.json', '.node'] }

/** For what Node does not find. */
const FROM_JAVASCRIPT: NapiResolveOptions = {
  extensions: ['.js', '.json', '.node', '.jsx', '.mjs', '.cjs', '.ts', '.tsx', '.mts', '.cts'],
  extensionAlias: {
    '.js': ['.js', '.ts', '.tsx'],
    '.jsx': ['.jsx', '.tsx'],
    '.mjs': ['.mjs', '.mts'],
    '.cjs': ['.cjs', '.cts'],
  },
}

/** A source comes before what tsc may have written beside it. */
const FROM_TYPESCRIPT: NapiResolveOptions = {
  extensions: ['.ts', '.tsx', '.js', '.jsx', '.mjs', '.cjs', '.mts', '.cts', '.json', '.node'],
  extensionAlias: {
    '.js': ['.ts', '.tsx', '.js', '.jsx'],
    '.jsx': ['.tsx', '.jsx'],
    '.mjs': ['.mts', '.mjs'],
    '.cjs': ['.cts', '.cjs'],
  },
}

const BUNDLE_CONDITIONS = ['import', 'module', 'browser', 'svelte', 'solid', 'production']

/** Whether the paths in this file's imports mean TypeScript sources first. */
export function prefersSources(importer: string): boolean {
  return (isTypeScript(importer) || isComponent(importer)) && !isInstalled(importer)
}

/** Resolves without a bundler. It remembers what it sees of the disk, so each run takes a new one. */
export class Resolver {
  readonly conditions: readonly string[]
  readonly tsconfigs = new Tsconfigs({ skipsMissingBases: true })
  readonly #factories = new Map<string, ResolverFactory>()
  readonly #projects = new Map<string, Project>()

  /**
   * @param added Conditions beside Node's usual ones, as `--conditions` gives them.
   * @param usual In the place of those, for a test environment.
   */
  constructor(added: readonly string[] = [], usual = ['node', 'node-addons', 'module-sync']) {
    this.conditions = [...usual, ...added]
  }

  /** The file's real path, `node:…` for a built-in, or nothing. `?` and `#` are parts of a name. */
  resolve(specifier: string, importer: string, purpose: Purpose = 'import'): string | undefined {
    if (isBuiltin(specifier)) return specifier.replace(/^(?:node:)?/, 'node:')
    for (const request of [...this.aliasedPaths(specifier, importer), specifier]) {
      const escaped = request.replaceAll(/(?<!^)#/g, '\0#')
      const { builtin, path, error } =
        purpose === 'types'
          ? this.#forTypes(importer).resolveDtsSync(importer, escaped)
          : this.#askForCode(escaped, importer, purpose)
      if (builtin) return builtin.resolved
      if (error?.includes('JSON')) refuseManifest(error)
      // `paths` may give a package other types, which leaves its code where it is.
      const isTypesOnly = purpose !== 'types' && request !== specifier && isDeclaration(path ?? '')
      if (path !== undefined && !isTypesOnly) return slash(path).replaceAll('\0#', '#')
    }
    return undefined
  }

  /** As `resolve`, for a guess: nothing for a built-in, and no error for a manifest that cannot be read. */
  fileFor(specifier: string, importer: string, purpose?: Purpose): string | undefined {
    const found = unlessError(attempt(() => this.resolve(specifier, importer, purpose)))
    return found !== undefined && isAbsolute(found) ? found : undefined
  }

  /** The paths that the importer's tsconfig offers for a bare specifier. */
  aliasedPaths(specifier: string, importer: string): string[] {
    const isBare = !isRelative(specifier) && !isAbsolute(specifier) && !isBuiltin(specifier)
    // A package's tsconfig is for building it, and what it extends is seldom installed.
    return isBare && !isInstalled(importer) ? this.#projectOf(importer).paths(specifier) : []
  }

  #askForCode(request: string, importer: string, purpose: Purpose): ResolveResult {
    const isSource = prefersSources(importer) && (isRelative(request) || isAbsolute(request))
    const conditionNames = purpose === 'bundle' ? BUNDLE_CONDITIONS : [purpose, ...this.conditions]
    const ask = (name: string, options: NapiResolveOptions): ResolveResult =>
      this.#factory(`${purpose} ${name}`, () => ({
        ...options,
        conditionNames,
        mainFields: purpose === 'bundle' ? ['svelte', 'module', 'main'] : ['main'],
        builtinModules: true,
      })).sync(dirname(importer), request)
    if (isSource) return ask('TypeScript', FROM_TYPESCRIPT)
    const byNode = ask('Node', AS_NODE)
    return (byNode.path ?? byNode.builtin) ? byNode : ask('JavaScript', FROM_JAVASCRIPT)
  }

  #forTypes(importer: string): ResolverFactory {
    // What a package's declarations import is looked up with the settings of whoever uses them.
    const [first] = this.#projects.values()
    const { tsconfig } = isInstalled(importer) ? (first ?? {}) : this.#projectOf(importer)
    const options = tsconfig?.config.compilerOptions ?? {}
    const resolution = (options.moduleResolution ?? options.module ?? '').toLowerCase()
    const isLikeNode = /^node(?:next|1[6-9]|[2-9]\d)$/.test(resolution)
    const isCommonJs =
      importer.endsWith('.cts') ||
      (isLikeNode &&
        !importer.endsWith('.mts') &&
        enclosingPackage(dirname(importer))?.manifest?.type !== 'module')
    return this.#factory(`types ${isCommonJs} ${tsconfig?.path}`, () => ({
      conditionNames: [
        'types',
        isCommonJs ? 'require' : 'import',
        ...(isLikeNode ? ['node'] : []),
        ...(options.customConditions ?? []),
      ],
      ...(tsconfig && options.moduleSuffixes && { tsconfig: { configFile: tsconfig.path } }),
    }))
  }

  #factory(key: string, options: () => NapiResolveOptions): ResolverFactory {
    return memo(this.#factories, key, () => new (oxc().ResolverFactory)(options()))
  }

  #projectOf(importer: string): Project {
    return memo(this.#projects, dirname(importer), () => {
      const tsconfig = this.tsconfigs.of(importer)
      return { tsconfig, paths: pathsMatcherOf(tsconfig) }
    })
  }
}

/** Otherwise a `package.json` that cannot be parsed would pass for a missing file. */
function refuseManifest(error: string): void {
  const file = /path: (".*?package\.json")/.exec(error)?.[1]
  if (file) readManifest(dirname(slash(file.slice(1, -1).replaceAll('\\\\', '/'))))
}

interface Project {
  tsconfig: Tsconfig | undefined
  paths(specifier: string): string[]
}
