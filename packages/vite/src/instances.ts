import type { Plugin } from 'vite'
import type { Options } from '#core'
import { COPY, isInstalled, resolve, splitInstalledPath, splitQuery } from '#core/adapter'
import { copyLoader, createVitePlugin, forIdsLoadedBy, stageHooks, withFilters } from '#core/hooks'
import { copiedComponents } from './components.js'
import type { VitePlugins } from './own-plugins.js'
import { findInPackage, isBare, isExcluded } from './resolve.js'
import type { Sessions } from './sessions.js'

export function instances(
  options: Options,
  sessions: Sessions,
  vitePlugins: VitePlugins,
): Plugin[] {
  const toVite = (plugins: Parameters<typeof createVitePlugin>[0]): Plugin[] =>
    [createVitePlugin(plugins)()].flat()

  // Vite pre-bundles only what the project's own files import. A package that we keep from being
  // pre-bundled, or a copy of one, must share that, and needs it for its CommonJS dependencies.
  const sharedPackages: Plugin = {
    name: 'modweave:shared-packages',
    apply: 'serve',
    enforce: 'pre',
    applyToEnvironment: ({ config }) => config.consumer === 'client',
    async resolveId(specifier, importer) {
      const { environment } = this
      if (!importer || !isInstalled(importer, environment.config.root) || !isBare(specifier))
        return undefined
      const isOurs =
        COPY.test(importer) || sessions.pipelineOf(this).filter.accepts(splitQuery(importer)[0])
      if (!isOurs || environment.mode !== 'dev') return undefined

      const fromRoot = resolve(environment.config.root, 'index.html')
      const [own, inRoot] = await Promise.all(
        [importer, fromRoot].map((from) => findInPackage(environment, specifier, from)),
      )
      if (own === undefined) return undefined
      if (own === inRoot) return this.resolve(specifier, fromRoot)

      // A dependency that the root cannot reach, as with pnpm, has a name such as `dep > other`.
      const { depsOptimizer, config } = environment
      const [owner] = splitInstalledPath(importer)!
      const isBundlable = /\.[cm]?js$/.test(own) && splitInstalledPath(own)?.[0] !== owner
      if (
        !depsOptimizer ||
        !isBundlable ||
        config.optimizeDeps.noDiscovery ||
        isExcluded(config, specifier)
      )
        return undefined
      return depsOptimizer.getOptimizedDepId(
        depsOptimizer.registerMissingImport(`${owner} > ${specifier}`, own),
      )
    },
  }

  // Another plugin can drop import attributes unseen: in `load`, or in a `transform` before ours.
  const attributeCheck: Plugin = {
    name: 'modweave:attribute-check',
    enforce: 'pre',
    applyToEnvironment(environment) {
      const { plugins } = environment.getTopLevelConfig()
      const isOther = (plugin: Plugin): boolean =>
        !vitePlugins.includes(plugin) && !plugin.name.startsWith('modweave')
      const isTransformedEarlier = plugins
        .slice(
          0,
          plugins.findIndex(({ name }) => name === attributeCheck.name),
        )
        .filter(isOther)
        .some(({ transform }) => typeof transform === 'object' && transform.order === 'pre')
      const checks = [stageHooks('loaded', options, sessions, 'pre')]
      return toVite(() =>
        isTransformedEarlier ? checks : forIdsLoadedBy(plugins.filter(isOther), checks),
      )
    },
  }
  return [
    attributeCheck,
    ...toVite(copyLoader).map((loader): Plugin => ({ ...loader, apply: 'build' })),
    ...toVite(() => stageHooks('final', options, sessions)),
    ...toVite(() => stageHooks('served', options, sessions)).map((plugin): Plugin => ({
      ...plugin,
      apply: 'serve',
    })),
    sharedPackages,
    withFilters(copiedComponents()),
  ]
}
