import type { ModweaveError } from './errors.js'
import { memo } from './memo.js'
import { wait, type MaybePromise, type Task } from './task.js'

/** The paths of one burst of changes. It is empty where they are not known, as when a watcher starts. */
export type Changes = ReadonlySet<string>

/** The part of the file system that some result was made from. */
export interface Watched {
  /** The existing folders whose entries were read. */
  readonly folders: readonly string[]
  /** The files whose text was read. */
  readonly files?: readonly string[]
  /** Whether a change to this path, or below it, could matter. Cheap. */
  concerns(path: string): boolean
}

/** What a module's code depends on beyond its own file, such as the files that match a glob. */
export interface Listing extends Watched {
  /** Tells it from the module's other listings. A later one with the same key replaces it. */
  readonly key: string
  /** Whether the module's code would now be different. */
  isStale(changes: Changes): MaybePromise<boolean>
}

/** Redoes some work after a change, and gives what to watch from then on. */
export type Update = (changes: Changes, warn: Host['warn']) => Watched

export interface ImportRequest {
  specifier: string
  file: string
  lazy: boolean
  /** Another import leads the bundler to this file already, as a barrel's does. */
  isResolved?: boolean
}

export type ImportKind = 'import' | 'require'

export interface Resolved {
  id: string
  external: boolean
  /** A plain import of it gets a pre-bundled form, or is left to Node. */
  isPrebundledOrExternal?: boolean
  /** A test runner leaves it to Node, and would do the same for any other file of its package. */
  isExternalByFile?: boolean
  /** What its package's `sideEffects` says of it, where the bundler has read that. */
  hasSideEffects?: boolean | undefined
}

/** A dev server's rules for the modules that a browser may ask for. */
export interface Access {
  /** Whether a module is being resolved for a request, and not for an import in a source. */
  isRequest(importer: string | undefined): boolean
  addImported(id: string): void
  isImported(id: string): boolean
  /** @param sources The files that the module would import or read. */
  allows(id: string, sources: () => Iterable<string>): boolean
}

export interface JsxSettings {
  runtime?: 'classic' | 'automatic' | undefined
  development?: boolean | undefined
  importSource?: string | undefined
  pragma?: string | undefined
  pragmaFrag?: string | undefined
}

/** What core needs from a bundler while it works on one module. */
export interface Host {
  /** The `exports` and `imports` conditions that the bundler resolves with. */
  readonly conditions: readonly string[]
  /** Where `/` starts for this module, if not at the build's root. */
  readonly root?: string | undefined
  /** The folder whose files a page finds from `/`, where that is not `public` below the root. */
  readonly publicFolder?: string
  /** The bundler makes a glob of ``new URL(`./${name}.png`, import.meta.url)`` by itself. */
  readonly expandsUrlTemplates?: boolean
  /** Vite's `importGlobRestoreExtension`: a glob's query ends in `&lang.<extension>`. */
  readonly restoresGlobExtension?: boolean
  /** The output is known to be for a browser, so paths on disk mean nothing in it. */
  readonly isForBrowser?: boolean
  /** Whether the bundler turns this file's `require` calls into imports. Without it, all are. */
  readonly bundlesRequire?: (file: string) => boolean
  /** Whether the bundler takes JSON for a module. Without it, it does. */
  readonly bundlesJson?: boolean
  /**
   * What the default import of CommonJS with `__esModule` is: for `node` its `module.exports`, and
   * for `flag` its `exports.default`. Without this, it is Node's in files that Node takes for ES modules.
   */
  readonly defaultInterop?: 'node' | 'flag' | undefined
  /** For a bundler that compiles JSX after every plugin: its settings, given those of a file's tsconfig. */
  readonly jsxSettings?: (tsconfig: JsxSettings) => JsxSettings | undefined
  /** The build is known to make no source maps. */
  readonly skipsSourceMaps?: boolean
  /** Generated code may have to run as it is in an ES5 engine. */
  readonly needsEs5?: boolean
  /** A dev server, where files come and go while modules are made. */
  readonly isServing?: boolean
  /** A watch mode or a dev server, which a problem with a barrel must not end. */
  readonly isWatching?: boolean
  /** Where the modules run, for a dev server that can run only ES modules. */
  readonly runsModulesIn?: 'node' | 'browser'
  readonly access?: Access | undefined
  /** A test runner, in which `vi.mock` may replace any module. */
  readonly mocksModules?: boolean
  /** What that test runner loads before each test file. */
  readonly setUpFiles?: readonly string[]
  resolve(
    specifier: string,
    importer: string,
    kind?: ImportKind,
  ): MaybePromise<Resolved | undefined>
  /** For a bundler that cannot take every copy by its path and query: another specifier, or why there is none. */
  copySpecifier?(file: string, specifier: string): { specifier: string } | { obstacle: string }
  /** Applies the bundler's aliases to a specifier that need not name a file. */
  expandAlias: (specifier: string, importer: string) => MaybePromise<string | undefined>
  /** Why the bundler would not get this file by this import. Completes "because …". */
  whyUnaddressable: (request: ImportRequest) => string | undefined
  /** Makes the module again when this file changes. */
  watchFile(file: string): void
  /** Makes the module again when this listing goes stale. */
  watchListing: (listing: Listing) => void
  /** Keeps files that we write current, while watching. They belong to no module. */
  keepUpdated(key: string, watched: Watched, update: Update): void
  warn: (warning: ModweaveError) => void
}

/** What a capability is given to work with. */
export interface Context {
  readonly root: string
  readonly host: Host
  /** The `types` option is on. */
  readonly writesTypes?: boolean
  /** The build's one object of a class, made at the first call. */
  state: <State extends object>(type: new () => State) => State
}

export function stateIn(states: Map<object, object>): Context['state'] {
  return <State extends object>(type: new () => State) =>
    memo(states, type, () => new type()) as State
}

export function createContext(root: string, host: Host): Context {
  return { root, host, state: stateIn(new Map()) }
}

/** For an import that may lead nowhere: some resolvers throw for that, and others give nothing. */
export function* tryResolve(
  host: Host,
  specifier: string,
  importer: string,
  kind?: ImportKind,
): Task<Resolved | undefined> {
  try {
    return yield* wait(host.resolve(specifier, importer, kind))
  } catch {
    return undefined
  }
}

/** The host where no bundler runs: in a command, or in the loader. */
export function standaloneHost(warn: Host['warn']): Host {
  return {
    conditions: ['node', 'import'],
    resolve: () => undefined,
    expandAlias: () => undefined,
    whyUnaddressable: () => undefined,
    watchFile() {},
    watchListing() {},
    keepUpdated() {},
    warn,
  }
}

/** Applies a table of the kind that esbuild and Rolldown take: the longest whole prefix wins. */
export function applyAliases(
  aliases: Readonly<Record<string, string>>,
  specifier: string,
): string | undefined {
  const [name] = Object.keys(aliases)
    .filter((key) => specifier === key || specifier.startsWith(`${key}/`))
    .toSorted((a, b) => b.length - a.length)
  return name === undefined ? undefined : aliases[name] + specifier.slice(name.length)
}
