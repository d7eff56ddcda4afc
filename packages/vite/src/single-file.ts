import type { Plugin, ResolvedConfig, UserConfig } from 'vite'
import type { Options } from '#core'
import { isFile, jobIn, readBytes, realPath, resolve, splitQuery } from '#core/adapter'
import {
  createVitePlugin,
  flattenPlugins,
  LAZY_BY_LINKER,
  NATIVELY_LAZY,
  resolveWithoutLoading,
  withFilters,
} from '#core/hooks'
import type { NestedJob } from '#core/single-file'
import { correctManifest, MANIFEST } from './manifest.js'
import type { Sessions, ViteContext } from './sessions.js'
import { checkRolldownForSingleFile, usesRolldown } from './version.js'

/** The plugin that takes each stylesheet once it is compiled. */
const STYLES = 'modweave:styles'

/** Keeps `worker.plugins`, which the resolved config has only mixed with Vite's own. */
const WORKER_PLUGINS = Symbol('worker.plugins')
type WithWorkerPlugins = { [WORKER_PLUGINS]?: NonNullable<UserConfig['worker']>['plugins'] }

type Core = typeof import('#core/single-file')
const loadCore = (): Promise<Core> => import('#core/single-file')

export function singleFile(options: Options, sessions: Sessions): Plugin[] {
  if (!options.singleFile) return []
  const styles = new WeakMap<object, Promise<[take: Plugin, apply: Plugin]>>()
  const stylesFor = (environment: Parameters<NonNullable<Plugin['applyToEnvironment']>>[0]) => {
    const made =
      styles.get(environment) ?? import('./styles.js').then((each) => each.stylePlugins(sessions))
    styles.set(environment, made)
    return made
  }

  return [
    {
      name: 'modweave:single-file-config',
      apply: 'build',
      enforce: 'pre',
      config: { order: 'post', handler: async (config) => configure(config, await loadCore()) },
      async applyToEnvironment(environment) {
        const core = await loadCore()
        const config = environment.getTopLevelConfig()
        return [
          await chunkPlugins(core, config, environment, options, sessions),
          withFilters(loadPlugin(core, config, sessions)),
          !usesRolldown(config) && createVitePlugin(core.lazyHooks)(),
        ]
      },
    },
    {
      name: STYLES,
      apply: 'build',
      applyToEnvironment: async (environment) => withFilters((await stylesFor(environment))[0]),
    },
    {
      name: `${STYLES}-apply`,
      apply: 'build',
      enforce: 'post',
      applyToEnvironment: async (environment) => withFilters((await stylesFor(environment))[1]),
    },
  ]
}

/** Vite emits every asset under a URL of ours, and embedding puts each inside once. */
function configure(config: UserConfig, { builtUrl, checkSize, splitUrl }: Core): UserConfig {
  Object.assign(config, { [WORKER_PLUGINS]: config.worker?.plugins })
  return {
    build: {
      assetsInlineLimit(file, bytes) {
        checkSize(file, bytes.length)
        return false
      },
      copyPublicDir: false,
      emitAssets: true,
      ssrEmitAssets: true,
      modulePreload: false,
      // The advice to split the chunk does not apply.
      chunkSizeWarningLimit: Infinity,
    },
    ssr: { noExternal: true },
    experimental: {
      renderBuiltUrl(url) {
        const [fileName, fragment] = splitUrl(url)
        return builtUrl(fileName) + fragment
      },
    },
  }
}

async function chunkPlugins(
  { SingleFileHooks, singleFileOptionsOf }: Core,
  config: ResolvedConfig,
  environment: {
    name: string
    config: { consumer: string; build: { manifest: string | boolean } }
  },
  options: Options,
  sessions: Sessions,
): Promise<Plugin[]> {
  const passed = await flattenPlugins(config.inlineConfig.plugins)
  const job = jobIn<NestedJob>(config.plugins)
  const { manifest } = environment.config.build
  const manifestName = typeof manifest === 'string' ? manifest : MANIFEST
  const laziness = usesRolldown(config) ? NATIVELY_LAZY : LAZY_BY_LINKER
  const minifiesWhole = job?.isScript && config.build.minify && usesRolldown(config)
  const hooks = new SingleFileHooks({
    root: realPath(resolve(config.root, options.root ?? '.')),
    cwd: config.root,
    publicFolder: config.publicDir || undefined,
    base: config.base,
    options: { ...singleFileOptionsOf(options), html: undefined },
    job,
    isForNode: environment.config.consumer === 'server' ? config.ssr.target === 'node' : undefined,
    ...laziness,
    printsSizes: true,
    // A config file makes its plugins anew for each build. Those that a script passes are shared.
    nestsInParallel: passed.every(({ name }) => name?.startsWith('modweave')),
    oneChunk: { ...laziness.oneChunk, ...(minifiesWhole && { minify: true }) },
    hostOf: (context) => sessions.hostOf(context as ViteContext, ''),
    async runNested(nested) {
      const { buildNested } = await import('./nested.js')
      const workerPlugins = (config as WithWorkerPlugins)[WORKER_PLUGINS]
      await buildNested(config, environment.name, nested, workerPlugins)
    },
  })
  const input: Plugin = {
    name: 'modweave:first-entry',
    options(given) {
      checkRolldownForSingleFile(this.meta.rolldownVersion)
      return hooks.firstEntryOnly(given)
    },
  }
  return [input, ...[createVitePlugin(() => hooks.plugins)()].flat(), correctManifest(manifestName)]
}

/** What Vite would load in a way that does not survive in one file. */
function loadPlugin(core: Core, config: ResolvedConfig, sessions: Sessions): Plugin {
  const WORKER = 'modweave-start'
  return {
    name: 'modweave:single-file-load',
    // Under an id that Vite's own plugin for workers does not know.
    resolveId: {
      filter: { id: /[?&](?:shared)?worker(?:&|$)/ },
      async handler(specifier, importer) {
        const [path, query] = splitQuery(specifier)
        const resolved = await resolveWithoutLoading(this, path, importer)
        return resolved && `${resolved.id}?${WORKER}=${query.slice(1).replaceAll('&', '+')}`
      },
    },
    load: {
      filter: { id: config.build.lib ? /\.(?![cm]?[jt]sx?$)|\?/ : [new RegExp(WORKER), /\.html$/] },
      async handler(id) {
        const [file, query] = splitQuery(id)
        if (!isFile(file)) return undefined
        const { root } = sessions.pipelineOf(this)
        if (query.includes(WORKER))
          return { code: core.workerModule(file, query, root), moduleType: 'js' }
        // Vite reads every page as UTF-8.
        if (id.endsWith('.html')) return core.readPage(readBytes(file), file, !usesRolldown(config))
        // In a library it inlines an asset at each use.
        const isAsset =
          query === '?url' ? !file.endsWith('.css') : query === '' && config.assetsInclude(file)
        return isAsset ? { code: core.assetModule(file, root), moduleType: 'js' } : undefined
      },
    },
  }
}
