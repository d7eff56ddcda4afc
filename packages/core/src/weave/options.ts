import * as is from '../base/settings.js'
import type { SingleFileOptions } from '../single-file/api.js'

/** A glob from the root, a package's name, or a RegExp for the absolute path. */
export type FilePattern = string | RegExp

export interface Options {
  /**
   * Where patterns that start with `/` start.
   *
   * @default the bundler's root, else the working directory
   */
  root?: string
  /**
   * The files that are searched for modweave's syntax. A package's name adds that package.
   *
   * @default all source files outside `node_modules`
   */
  include?: FilePattern | readonly FilePattern[]
  /** Files that are not searched, whatever `include` says. */
  exclude?: FilePattern | readonly FilePattern[]
  /**
   * Bundle `import()` of a path with variables. Vite does so by itself.
   *
   * @default false
   */
  dynamicImports?: boolean
  /**
   * Write declarations for the folder imports in use, under `.modweave/types`.
   *
   * @default true where the root has a `tsconfig.json`
   */
  types?: boolean
  /**
   * Keep marked index files current, before a build and while watching: all of them, or those below
   * the given folders.
   *
   * @default false
   */
  barrels?: boolean | readonly string[]
  /**
   * Import names straight from the modules that define them, past barrels. `true` covers the barrels
   * whose package's `sideEffects` field allows it; a list of packages and folders trusts those too.
   * With `tests`, it also works under Vitest.
   *
   * @default false
   */
  direct?: boolean | readonly string[] | { trust?: readonly string[]; tests?: boolean }
  /**
   * Make each entry one file that works alone. On Vite that covers every page; elsewhere `html`
   * names a page, from the root, whose scripts are entries.
   *
   * @default false
   */
  singleFile?: boolean | SingleFileOptions
}

const filePattern: is.Rule<FilePattern> = {
  expected: 'a glob or a RegExp',
  accepts: (value): value is FilePattern =>
    (typeof value === 'string' && value !== '') || value instanceof RegExp,
}
const filePatterns = is.either(filePattern, is.listOf(filePattern, 'an array of them'))

const trust = is.listOf(is.string, 'an array of packages and folders')

const RULES: is.Rules<Options> = {
  root: is.string,
  include: filePatterns,
  exclude: filePatterns,
  dynamicImports: is.boolean,
  types: is.boolean,
  direct: is.either(is.either(is.boolean, trust), {
    expected: 'an object such as { tests: true }',
    accepts: is.isRecord,
  }),
  singleFile: is.either(is.boolean, {
    expected: "an object such as { html: 'index.html' }",
    accepts: is.isRecord,
  }),
  barrels: is.either(is.boolean, is.listOf(is.string, 'an array of folders')),
}

const name: is.Rule<string> = {
  expected: "a glob or a package's name",
  accepts: (value): value is string => typeof value === 'string' && value !== '',
}

const SINGLE_FILE_RULES: is.Rules<SingleFileOptions> = {
  html: is.string,
  embed: is.either(name, is.listOf(name, 'an array of them')),
  outside: filePatterns,
  strict: is.boolean,
  compress: is.boolean,
}

export function checkOptions(options: unknown = {}): Options {
  const checked = is.checkSettings(options, RULES, 'modweave option')
  if (typeof checked.singleFile === 'object') {
    is.checkSettings(checked.singleFile, SINGLE_FILE_RULES, 'singleFile option')
  }
  if (is.isRecord(checked.direct))
    is.checkSettings(checked.direct, { trust, tests: is.boolean }, 'direct option')
  return checked
}

/** Nothing where the option is off. */
export function directOptionsOf({
  direct,
}: Options): { trust: readonly string[]; tests?: boolean } | undefined {
  if (!direct) return undefined
  if (direct === true) return { trust: [] }
  return 'length' in direct ? { trust: direct } : { ...direct, trust: direct.trust ?? [] }
}

export function singleFileOptionsOf({ singleFile }: Options): SingleFileOptions {
  return typeof singleFile === 'object' ? singleFile : {}
}
