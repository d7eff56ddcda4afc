import type { NapiResolveOptions, ResolverFactory } from 'oxc-resolver'
import { SCRIPT_EXTENSIONS } from './languages.js'
import { lazy } from './lazy.js'
import { memo } from './memo.js'
import { slash } from './paths.js'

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
  readonly #factories = new Map<string, ResolverFactory>()

  /** The file's real path, `node:…` for a built-in, or nothing. */
  resolve(specifier: string, importer: string, purpose: Purpose = 'import'): string | undefined {
    let result = this.#factory(purpose, true).resolveFileSync(importer, specifier)
    // A tsconfig that cannot be read must not hide the files that need none.
    if (result.error && !result.builtin) {
      result = this.#factory(purpose, false).resolveFileSync(importer, specifier)
    }
    return result.builtin?.resolved ?? (result.path && slash(result.path).replaceAll('\0#', '#'))
  }

  #factory(purpose: Purpose, withTsconfig: boolean): ResolverFactory {
    return memo(this.#factories, `${purpose} ${withTsconfig}`, () => {
      return new (oxc().ResolverFactory)({
        ...(withTsconfig && { tsconfig: 'auto' }),
        builtinModules: true,
        extensions: EXTENSIONS,
        extensionAlias: SOURCES,
        ...OPTIONS[purpose],
      })
    })
  }
}
