import type { Plugin, UserConfig } from 'vite'
import { COPY, resolve } from '#core/adapter'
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
import { findInPackage, isBare } from './resolve.js'
import type { Sessions } from './sessions.js'

export const REDIRECT = 'modweave:redirect'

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
    name: REDIRECT,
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

  // Vite pre-bundles only what the project's own files import, and a copy must share that.
  const sharedPackages: Plugin = {
    name: 'modweave:shared-packages',
    apply: 'serve',
    enforce: 'pre',
    applyToEnvironment: ({ config }) => config.consumer === 'client',
    async resolveId(specifier, importer) {
      if (!importer?.includes('/node_modules/') || !COPY.test(importer) || !isBare(specifier))
        return undefined
      const fromRoot = resolve(this.environment.config.root, 'index.html')
      const [own, rootmost] = await Promise.all(
        [importer, fromRoot].map((from) => findInPackage(this.environment, specifier, from)),
      )
      return own !== undefined && own === rootmost ? this.resolve(specifier, fromRoot) : undefined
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
