import type { Environment, Plugin, PluginOption, ResolvedConfig, ViteDevServer } from 'vite'
import { withFilters } from '#core/hooks'

type Handler = (this: object, ...args: unknown[]) => unknown
type Hooks = Record<string, Handler | { handler: Handler } | undefined>

/** The hooks whose last argument tells whether a dev server calls them for SSR. */
const MODULE_HOOKS = ['resolveId', 'load', 'transform']
const BUILD_HOOKS = [
  'buildStart',
  'buildEnd',
  'closeWatcher',
  'outputOptions',
  'shouldTransformCachedModule',
]

/** A config may have `environments` on Vite 5 too, as Vitest 2's does. Only a later Vite resolves them. */
export const isVite5 = ({ environments }: Partial<Pick<ResolvedConfig, 'environments'>>): boolean =>
  environments?.client?.consumer === undefined

/**
 * Vite 5 has no environments. So each of our plugins is replaced with one for the client and one
 * for SSR, whose hooks find what they need of an environment in `this.environment`.
 */
export async function addEnvironments(
  config: ResolvedConfig,
  ours: readonly Plugin[],
): Promise<void> {
  let server: ViteDevServer
  const environments = (
    config.command === 'serve' ? [false, true] : [Boolean(config.build.ssr)]
  ).map((isSsr) => environmentOf(config, isSsr, () => server))

  const plugins = config.plugins as Plugin[]
  for (const plugin of ours) {
    if (!plugins.includes(plugin)) continue
    const bound: Plugin[] = []
    for (const environment of environments) {
      const applied = (await plugin.applyToEnvironment?.(environment)) ?? true
      for (const each of applied === true ? [plugin] : [applied].flat(3)) {
        if (each) bound.push(bind(withFilters(each as Plugin & PluginOption), environment))
      }
    }
    const { name, enforce, configureServer } = plugin
    plugins.splice(plugins.indexOf(plugin), 1, { name, enforce, configureServer }, ...bound)
  }
  plugins.push({ name: 'modweave:server', configureServer: (given) => void (server = given) })
}

function environmentOf(
  config: ResolvedConfig,
  isSsr: boolean,
  server: () => ViteDevServer,
): Environment {
  const { resolve, ssr } = config
  const isForNode = isSsr && ssr.target !== 'webworker'
  const conditions = (isSsr ? ssr.resolve?.conditions : undefined) ?? resolve.conditions
  const environment = {
    name: isSsr ? 'ssr' : 'client',
    mode: config.command === 'serve' ? 'dev' : 'build',
    config: {
      ...config,
      consumer: isSsr ? 'server' : 'client',
      optimizeDeps: isSsr ? ssr.optimizeDeps : config.optimizeDeps,
      resolve: {
        ...resolve,
        external: (isSsr && ssr.external) || [],
        conditions: [
          'module',
          isForNode ? 'node' : 'browser',
          'development|production',
          ...conditions,
        ],
      },
    },
    getTopLevelConfig: () => config,
    get moduleGraph() {
      return server().moduleGraph
    },
    reloadModule: (module: never) => server().reloadModule(module),
    transformRequest: (url: string) => server().transformRequest(url, { ssr: isSsr }),
  }
  return environment as unknown as Environment
}

function bind(plugin: Plugin, environment: Environment): Plugin {
  const hooks = plugin as unknown as Hooks
  const bound: Hooks = {}
  for (const name of [...MODULE_HOOKS, ...BUILD_HOOKS]) {
    const hook = hooks[name]
    if (!hook) continue
    const { handler, ...settings } = typeof hook === 'function' ? { handler: hook } : hook
    bound[name] = {
      ...settings,
      handler(...args) {
        const { ssr = false } = Object(args.at(-1)) as { ssr?: boolean }
        const isForOther =
          environment.mode === 'dev' &&
          MODULE_HOOKS.includes(name) &&
          ssr !== (environment.name === 'ssr')
        if (isForOther) return undefined
        const context = new Proxy(this, {
          get: (target, key): unknown =>
            key === 'environment' ? environment : Reflect.get(target, key),
        })
        return handler.apply(context, args)
      },
    }
  }
  return { name: plugin.name, ...bound }
}
