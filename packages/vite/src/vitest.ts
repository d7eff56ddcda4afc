import type { Environment, Plugin, ResolvedConfig, UserConfig } from 'vite'
import type { Options } from '#core'
import { COPY, directOptionsOf, FOLDER_MODULE, resolve, syntaxFor } from '#core/adapter'
import { unknownVersion } from './version.js'

/** `process.env.VITEST` cannot tell: it is also set for a Vite server that a test starts. */
export function isVitest(config: Pick<ResolvedConfig, 'plugins'>): boolean {
  return config.plugins.some(({ name }) => name.startsWith('vitest'))
}

/** With jsdom, Vitest takes the client's environment too. */
export function runsTestsInNode({ config }: Environment): boolean {
  const hasBrowser = (): boolean => config.plugins.some(({ name }) => name === 'vitest:browser')
  return isVitest(config) && (config.consumer === 'server' || !hasBrowser())
}

/** Whether the user has Vitest run an installed file itself, and not leave it to Node. */
export function isInlined({ config }: Environment, file: string): boolean {
  type Patterns = true | string | RegExp | (string | RegExp)[] | undefined
  const { test } = config as { test?: { server?: { deps?: { inline?: Patterns } } } }
  // Vitest sets `true` here for its own ends.
  const { noExternal } = config.ssr
  return [test?.server?.deps?.inline, noExternal === true ? undefined : noExternal]
    .flatMap((each) => each ?? [])
    .some((each) =>
      each instanceof RegExp
        ? each.test(file)
        : each === true || file.includes(`/node_modules/${each}`),
    )
}

export function setUpFilesOf(config: ResolvedConfig): string[] {
  const { test } = config as { test?: { setupFiles?: string | string[] } }
  return [test?.setupFiles ?? []].flat().map((each) => resolve(config.root, each))
}

/** Returns `false` for a module that is not to be cached. */
type CacheKeyGenerator = (module: { id: string; sourceCode: string }) => false | undefined

interface VitestContext {
  project: { vite: { config: ResolvedConfig } }
  defineCacheKeyGenerator?: (generator: CacheKeyGenerator) => void
  /** Its name in Vitest 4. */
  experimental_defineCacheKeyGenerator?: (generator: CacheKeyGenerator) => void
}

/** Vitest keeps a module's result between runs while its text stays the same. Ours depend on other files too. */
function skipOurModules(options: Options): CacheKeyGenerator {
  const syntax = syntaxFor(
    directOptionsOf(options)?.tests ? options : { ...options, direct: false },
  )
  return ({ id, sourceCode }) =>
    COPY.test(id) || FOLDER_MODULE.test(id) || syntax.test(sourceCode) ? false : undefined
}

export function vitestSupport(options: Options): Plugin {
  const plugin = {
    name: 'modweave:vitest',
    // Vitest would leave a package's copy to Node, which copies only the top file.
    config: (config: UserConfig) =>
      'test' in config &&
      (config.test as { server?: { deps?: { inline?: unknown } } })?.server?.deps?.inline !== true
        ? ({ test: { server: { deps: { inline: [COPY] } } } } as UserConfig)
        : undefined,
    // Only Vitest calls this hook, and only after the server has started.
    configureVitest(context: VitestContext) {
      if (!isVitest(context.project.vite.config))
        throw unknownVersion('Vitest', 'it has no plugin whose name starts with "vitest"')
      const define = context.defineCacheKeyGenerator ?? context.experimental_defineCacheKeyGenerator
      define?.(skipOurModules(options))
    },
  }
  return plugin
}
