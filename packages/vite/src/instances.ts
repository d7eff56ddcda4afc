import type { Plugin, UserConfig } from 'vite'
import type { Options } from '#core'
import { COPY, isInstalled, resolve, splitInstalledPath, splitQuery } from '#core/adapter'
import { copyLoader, createVitePlugin, realSources, stageHooks } from '#core/hooks'
import { copiedComponents } from './components.js'
import { findInPackage, isBare, isExcluded } from './resolve.js'
import type { Sessions } from './sessions.js'

export function instances(options: Options, sessions: Sessions): Plugin[] {
  const toVite = (plugins: Parameters<typeof createVitePlugin>[0]): Plugin[] =>
    [createVitePlugin(plugins)()].flat()
  const checks = toVite(() => stageHooks('loaded', options, sessions, 'pre'))

  const inlinedInVitest: Plugin = {
    name: 'modweave:vitest',
    // Vitest would leave a package's copy to Node, which copies only the top file.
    config: (config) =>
      'test' in config &&
      (config.test as { server?: { deps?: { inline?: unknown } } })?.server?.deps?.inline !== true
        ? ({ test: { server: { deps: { inline: [COPY] } } } } as UserConfig)
        : undefined,
  }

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
      const [own, rootmost] = await Promise.all(
        [importer, fromRoot].map((from) => findInPackage(environment, specifier, from)),
      )
      if (own === undefined) return undefined
      if (own === rootmost) return this.resolve(specifier, fromRoot)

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

  const mayStrip: Plugin['applyToEnvironment'] = (environment) => {
    const { plugins } = environment.getTopLevelConfig()
    const ours = plugins.findIndex(({ name }) => name === checks[0]!.name)
    return plugins.some(({ name, load, transform }, at) => {
      if (/^(?:vite:(?!vue|react)|builtin:|modweave)/.test(name)) return false
      // The React plugin loads only its own runtime.
      if (load && !name.startsWith('vite:react')) return true
      return at < ours && typeof transform === 'object' && transform.order === 'pre'
    })
  }
  return [
    ...checks.map((check) => ({ ...check, applyToEnvironment: mayStrip })),
    ...toVite(copyLoader).map((loader): Plugin => ({ ...loader, apply: 'build' })),
    ...toVite(() => [realSources(), ...stageHooks('final', options, sessions)]),
    sharedPackages,
    inlinedInVitest,
    copiedComponents(),
  ]
}
