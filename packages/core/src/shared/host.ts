import type { ModweaveError } from './errors.js'
import { memo } from './memo.js'

/** What a module's code was made from, beyond what bundlers track: the contents of folders. */
export interface Listing {
  /** Equal for two listings that ask the same question. */
  readonly key: string
  /** The existing folders whose entries decided the answer. */
  readonly folders: readonly string[]
  /** The files whose text decided it. */
  readonly files?: readonly string[]
  /** Whether the path is, or could lead to, one of the files asked for. Cheap. */
  concerns(path: string): boolean
  /** Whether asking again would give another answer. */
  isStale(): boolean
}

export interface ImportRequest {
  specifier: string
  file: string
  lazy: boolean
}

export type ImportKind = 'import' | 'require'

export interface Resolved {
  id: string
  external: boolean
  /** A plain import of it gets a pre-bundled form, or is left to Node. */
  isLeftWhole?: boolean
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

/** What core needs from a bundler while it works on one module. */
export interface Host {
  /** The `exports` and `imports` conditions that the bundler resolves with. */
  readonly conditions: readonly string[]
  /** The folder whose files a page finds from `/`, where that is not `public` below the root. */
  readonly publicFolder?: string
  /** The bundler makes a glob of ``new URL(`./${name}.png`, import.meta.url)`` by itself. */
  readonly expandsUrlTemplates?: boolean
  /** Vite's `importGlobRestoreExtension`: a glob's query ends in `&lang.<extension>`. */
  readonly restoresGlobExtension?: boolean
  /** A dev server, where files come and go while modules are made. */
  readonly isServing?: boolean
  readonly access?: Access | undefined
  /** A test runner, in which `vi.mock` may replace any module. */
  readonly mocksModules?: boolean
  resolve(specifier: string, importer: string, kind?: ImportKind): Promise<Resolved | undefined>
  /** For a bundler that cannot take every copy by its path and query: another specifier, or why there is none. */
  wayToCopy?(file: string, specifier: string): { specifier: string } | { obstacle: string }
  /** Applies the bundler's aliases to a specifier that need not name a file. */
  expandAlias(specifier: string, importer: string): Promise<string | undefined>
  /** Why the bundler would not get this file by this import. Completes "because …". */
  whyUnaddressable(request: ImportRequest): string | undefined
  /** Makes the module again when this file changes. */
  watchFile(file: string): void
  /** Makes the module again when this listing goes stale. */
  watchListing(listing: Listing): void
  warn(warning: ModweaveError): void
}

/** What a capability is given to work with. */
export interface Context {
  readonly root: string
  readonly host: Host
  /** The build's one object of a class, made at the first call. */
  state: <Kept extends State>(type: new () => Kept) => Kept
}

/** What a capability keeps during one build. */
export type State = object & {
  /** Called once every module is loaded. */
  finish?(host: Host): void
}

export function createContext(
  root: string,
  host: Host,
  states = new Map<object, State>(),
): Context {
  return {
    root,
    host,
    state: <Kept>(type: new () => Kept & State) =>
      memo(states, type, () => new type()) as Kept & State,
  }
}

/** The host where no bundler runs: in a command, or in the loader. */
export function standaloneHost(warn: Host['warn']): Host {
  return {
    conditions: ['node', 'import'],
    resolve: () => Promise.resolve(undefined),
    expandAlias: () => Promise.resolve(undefined),
    whyUnaddressable: () => undefined,
    watchFile() {},
    watchListing() {},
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
