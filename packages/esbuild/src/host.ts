import type { BuildOptions, OnLoadResult, PartialMessage, PluginBuild } from 'esbuild'
import {
  applyAliases,
  dirname,
  isFile,
  isScript,
  MAX_EMBEDDED_BYTES,
  ModweaveError,
  readBytes,
  resolve,
  slash,
  stat,
  type Host,
  type ImportKind,
  type JsxSettings,
  type Watched,
} from '#core/adapter'
import { addressing } from './addressing.js'
import { plainImportResolver } from './plain-imports.js'
import { WatchPaths } from './watch-paths.js'

/** Marks our own `build.resolve` calls, which reach our `onResolve` again. */
export const OWN_REQUEST = Symbol('modweave')

type Report = Pick<OnLoadResult, 'errors' | 'warnings' | 'watchFiles' | 'watchDirs'>

/**
 * Runs a callback's work with a host, and adds to its result what the host was told.
 *
 * @param canWatchAlone An answer that only names paths to watch keeps the module from no other plugin.
 */
export async function withHost<Result extends object>(
  build: PluginBuild,
  work: (host: Host) => Promise<Result | undefined> | Result | undefined,
  canWatchAlone = false,
): Promise<Report | undefined> {
  const warnings: PartialMessage[] = []
  const { watched } = sharedBy(build)
  try {
    const result = await work(createHost(build, warnings))
    if (result || (canWatchAlone && watched.hasUnsent))
      return { ...result, warnings, ...watched.take() }
    return warnings.length > 0 ? { warnings } : undefined
  } catch (error) {
    if (!(error instanceof ModweaveError)) throw error
    // Returned and not thrown, so that esbuild keeps watching for the fix.
    return { errors: [toMessage(error)], warnings, ...watched.take() }
  }
}

/** What the hosts of one build remember of the disk. */
const shared = new WeakMap<PluginBuild, ReturnType<typeof share>>()

const share = ({ initialOptions }: PluginBuild) => ({
  whyUnaddressable: addressing(initialOptions),
  resolvePlain: plainImportResolver(initialOptions),
  watched: new WatchPaths(),
})

function sharedBy(build: PluginBuild): ReturnType<typeof share> {
  if (!shared.has(build)) shared.set(build, share(build))
  return shared.get(build)!
}

/** The file that an import names in full, where esbuild need not be asked. */
export const resolvePlain = (
  build: PluginBuild,
  specifier: string,
  importer: string,
): string | undefined => sharedBy(build).resolvePlain(specifier, importer)

/** For the start of a rebuild. */
export const forgetDisk = (build: PluginBuild): void => void shared.delete(build)

function createHost(build: PluginBuild, warnings: PartialMessage[]): Host {
  const { absWorkingDir = '.', alias = {}, conditions, platform = 'browser' } = build.initialOptions
  const { whyUnaddressable, watched } = sharedBy(build)
  const ask = (specifier: string, importer: string, kind?: ImportKind) =>
    build.resolve(specifier, {
      importer,
      resolveDir: dirname(importer),
      kind: kind === 'require' ? 'require-call' : 'import-statement',
    })

  async function resolveByEsbuild(specifier: string, importer: string, kind?: ImportKind) {
    const { errors, path, suffix, external, namespace, sideEffects } = await ask(
      specifier,
      importer,
      kind,
    )
    const id = external || namespace === 'file' ? slash(path) + suffix : specifier
    return errors.length > 0 ? undefined : { id, external, hasSideEffects: sideEffects }
  }

  function watch({ folders, files = [] }: Watched): void {
    watched.add('watchFiles', files)
    watched.add('watchDirs', folders)
  }

  return {
    conditions: ['import', platform, ...(conditions ?? ['module'])],
    isForBrowser: platform === 'browser',
    jsxSettings: (tsconfig) => jsxSettingsOf(build.initialOptions, tsconfig),
    skipsSourceMaps: !build.initialOptions.sourcemap,
    resolve(specifier, importer, kind) {
      const id = isScript(specifier) ? resolvePlain(build, specifier, importer) : undefined
      return id === undefined
        ? resolveByEsbuild(specifier, importer, kind)
        : { id, external: false }
    },
    async expandAlias(specifier, importer) {
      // esbuild's own aliases only answer for a file that exists, so their table is read here.
      const aliased = applyAliases(alias, specifier)
      if (aliased) return aliased.startsWith('.') ? resolve(absWorkingDir, aliased) : aliased
      const { errors, path, external } = await ask(specifier, importer)
      return errors.length > 0 || external ? undefined : path
    },
    whyUnaddressable,
    watchFile(file) {
      // esbuild reads every watched file whole, even outside watch mode. A larger one is refused.
      if ((stat(file)?.size ?? 0) <= MAX_EMBEDDED_BYTES) watched.add('watchFiles', [file])
    },
    watchListing: watch,
    // A rebuild does that work again.
    keepUpdated: (_, each) => watch(each),
    warn: (warning) => void warnings.push(toMessage(warning)),
  }
}

/** On esbuild, a tsconfig overrides the options. */
function jsxSettingsOf(options: BuildOptions, tsconfig: JsxSettings): JsxSettings | undefined {
  if (options.jsx === 'preserve') return undefined
  return {
    runtime: tsconfig.runtime ?? (options.jsx === 'automatic' ? 'automatic' : 'classic'),
    development: tsconfig.development ?? options.jsxDev,
    importSource: tsconfig.importSource ?? options.jsxImportSource,
    pragma: tsconfig.pragma ?? options.jsxFactory,
    pragmaFrag: tsconfig.pragmaFrag ?? options.jsxFragment,
  }
}

export function toMessage(error: ModweaveError): PartialMessage {
  const { code, reason, hint, file, line, column = 1 } = error
  const message = { id: code, text: `${reason} ${hint} [${code}]`, detail: error }
  if (file === undefined || line === undefined || !isFile(file)) {
    return { ...message, text: error.message }
  }
  const text = new TextDecoder().decode(readBytes(file))
  const lineText = text.split(/\r\n?|\n/)[line - 1] ?? ''
  // esbuild counts columns in bytes.
  const bytes = Buffer.byteLength(lineText.slice(0, column - 1))
  return { ...message, location: { file, line, column: bytes, lineText } }
}
