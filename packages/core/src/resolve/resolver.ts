import { isBuiltin } from 'node:module'
import type { NapiResolveOptions, ResolverFactory } from 'oxc-resolver'
import { lazy } from '../base/lazy.js'
import { memo } from '../base/memo.js'
import { SCRIPT_EXTENSIONS } from '../files/languages.js'
import { dirname, isAbsolute, isRelative, slash } from '../files/paths.js'
import { isInstalled } from './packages.js'
import { tsconfigPaths } from './tsconfig.js'

const oxc = lazy<typeof import('oxc-resolver')>('oxc-resolver')

/** `types` finds what TypeScript would: a package's declarations before its code. */
export type Purpose = 'import' | 'require' | 'types'

const EXTENSIONS = [...SCRIPT_EXTENSIONS.map((each) => `.${each}`), '.json', '.node']
const SOURCES = {
  '.js': ['.js', '.ts', '.tsx'],
  '.jsx': ['.jsx', '.tsx'],
  '.mjs': ['.mjs', '.mts'],
  '.cjs': ['.cjs', '.cts'],
}

const OPTIONS: Record<Purpose, NapiResolveOptions> = {
  import: { conditionNames: ['node', 'import', 'module-sync'] },
  require: { conditionNames: ['node', 'require', 'module-sync'] },
  types: {
    conditionNames: ['types', 'node', 'import'],
    mainFields: ['types', 'typings', 'module', 'main'],
    extensions: ['.ts', '.tsx', '.d.ts', ...EXTENSIONS],
    extensionAlias: {
      ...SOURCES,
      '.js': ['.ts', '.tsx', '.d.ts', '.js'],
      '.mjs': ['.mts', '.d.mts', '.mjs'],
      '.cjs': ['.cts', '.d.cts', '.cjs'],
    },
  },
}

/**
 * Resolves without a bundler: by Node's rules, TypeScript's extensions and tsconfig `paths`. It
 * remembers what it sees of the disk, so each run takes a new one.
 */
export class Resolver {
  readonly #factories = new Map<Purpose, ResolverFactory>()
  readonly #paths = new Map<string, (specifier: string) => string[]>()

  /** The file's real path, `node:…` for a built-in, or nothing. */
  resolve(specifier: string, importer: string, purpose: Purpose = 'import'): string | undefined {
    const factory = memo(this.#factories, purpose, () => {
      const options = { builtinModules: true, extensions: EXTENSIONS, extensionAlias: SOURCES }
      return new (oxc().ResolverFactory)({ ...options, ...OPTIONS[purpose] })
    })
    for (const request of [...this.aliasedPaths(specifier, importer), specifier]) {
      const { builtin, path } = factory.sync(dirname(importer), request)
      if (builtin) return builtin.resolved
      if (path !== undefined) return slash(path).replaceAll('\0#', '#')
    }
    return undefined
  }

  /** The paths that the importer's tsconfig offers for a bare specifier. */
  aliasedPaths(specifier: string, importer: string): string[] {
    const isBare = !isRelative(specifier) && !isAbsolute(specifier) && !isBuiltin(specifier)
    // A package's tsconfig is for building it, and what it extends is seldom installed.
    if (!isBare || isInstalled(importer)) return []
    return memo(this.#paths, dirname(importer), () => tsconfigPaths(importer))(specifier)
  }
}
