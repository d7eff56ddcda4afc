import type { Plugin, UserConfig } from 'vite'
import { COPY, resolve, splitInstalledPath, splitQuery } from '#core/adapter'
import {
  COPY_ID,
  copyLoader,
  createVitePlugin,
  realSources,
  runtimeLoader,
  strippedCheck,
  weave,
} from '#core/hooks'
import { copiedComponents } from './components.js'
import { findInPackage, isBare, isExcluded } from './resolve.js'
import type { Sessions } from './sessions.js'

export function instances(sessions: Sessions): Plugin[] {
  const [check, loader, sources, runtime] = [
    createVitePlugin(() => [
      strippedCheck(sessions),
      copyLoader(),
      realSources(),
      runtimeLoader(),
    ])(),
  ].flat()

  const redirect: Plugin = {
    name: 'modweave:redirect',
    enforce: 'post',
    // Vitest would leave a package's copy to Node, which copies only the top file.
    config: (config) =>
      'test' in config &&
      (config.test as { server?: { deps?: { inline?: unknown } } })?.server?.deps?.inline !== true
        ? ({ test: { server: { deps: { inline: [COPY] } } } } as UserConfig)
        : undefined,
    transform: {
      filter: { id: COPY_ID },
      handler(code, id) {
        const { mode, config } = this.environment
        return weave(sessions, this, id, async (weaver, host) => {
          const wrapped =
            mode === 'dev' &&
            (await weaver.wrapCommonJsCopy(code, id, host, config.consumer === 'server'))
          return wrapped || weaver.redirectCopy(code, id, host)
        })
      },
    },
  }

  // Vite pre-bundles only what the project's own files import. A package that we keep from being
  // pre-bundled, or a copy of one, must share that, and needs it for its CommonJS dependencies.
  const sharedPackages: Plugin = {
    name: 'modweave:shared-packages',
    apply: 'serve',
    enforce: 'pre',
    applyToEnvironment: ({ config }) => config.consumer === 'client',
    async resolveId(specifier, importer) {
      if (!importer?.includes('/node_modules/') || !isBare(specifier)) return undefined
      const { environment } = this
      const isOurs =
        COPY.test(importer) || sessions.weaverOf(this).filter.accepts(splitQuery(importer)[0])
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
    const ours = plugins.findIndex(({ name }) => name === check!.name)
    return plugins.some(({ name, load, transform }, at) => {
      if (/^(?:vite:(?!vue|react)|builtin:|modweave)/.test(name)) return false
      // The React plugin loads only its own runtime.
      if (load && !name.startsWith('vite:react')) return true
      return at < ours && typeof transform === 'object' && transform.order === 'pre'
    })
  }
  return [
    { ...check!, applyToEnvironment: mayStrip },
    { ...loader!, apply: 'build' },
    sources!,
    runtime!,
    sharedPackages,
    copiedComponents(),
    redirect,
  ]
}
