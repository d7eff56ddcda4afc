import type { Plugin, ResolvedConfig, UserConfig } from 'vite'
import { COPY } from '#core/adapter'
import { unknownVersion } from './version.js'

/** `process.env.VITEST` cannot tell: it is also set for a Vite server that a test starts. */
export function isVitest(config: Pick<ResolvedConfig, 'plugins'>): boolean {
  return config.plugins.some(({ name }) => name.startsWith('vitest'))
}

export function vitestSupport(): Plugin {
  const plugin = {
    name: 'modweave:vitest',
    // Vitest would leave a package's copy to Node, which copies only the top file.
    config: (config: UserConfig) =>
      'test' in config &&
      (config.test as { server?: { deps?: { inline?: unknown } } })?.server?.deps?.inline !== true
        ? ({ test: { server: { deps: { inline: [COPY] } } } } as UserConfig)
        : undefined,
    // Only Vitest calls this hook, and only after the server has started.
    configureVitest({ project }: { project: { vite: { config: ResolvedConfig } } }) {
      if (!isVitest(project.vite.config))
        throw unknownVersion('Vitest', 'it has no plugin whose name starts with "vitest"')
    },
  }
  return plugin
}
