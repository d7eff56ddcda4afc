import type { Plugin } from 'vite'
import type { Options } from '#core'
import { checkOptions } from '#core/adapter'
import { createVitePlugin, rewriteHooks, virtualModuleHooks, withFilters } from '#core/hooks'
import { dependencyScan } from './dependency-scan.js'
import { claimIncludedPackages } from './included-packages.js'
import { instances } from './instances.js'
import { onRollup } from './on-rollup.js'
import { VitePlugins } from './own-plugins.js'
import { placePlugins } from './plugin-order.js'
import { Sessions } from './sessions.js'
import { singleFile } from './single-file.js'
import { checkVersion } from './version.js'
import { addEnvironments, isVite5 } from './vite-5.js'
import { vitestSupport } from './vitest.js'

/**
 * @example
 * // vite.config.js
 * import modweave from 'modweave/vite'
 *
 * export default { plugins: [modweave()] }
 */
export default function modweave(options?: Options): Plugin[] {
  // Vite bundles `import()` of a path with variables by itself.
  return createPlugins({ ...checkOptions(options), dynamicImports: false })
}

export { modweave as 'module.exports' }

function createPlugins(options: Options, vitePlugins = new VitePlugins()): Plugin[] {
  const sessions = new Sessions(options)
  const setUp: Plugin = {
    name: 'modweave',
    async config(config) {
      await vitePlugins.readConfig(config)
      const forWorker = { ...options, barrels: false, types: false, singleFile: false }
      return {
        ...(await claimIncludedPackages(options, config)),
        // A build bundles each worker with plugins of its own.
        worker: { plugins: () => createPlugins(forWorker, vitePlugins) },
      }
    },
    async configResolved(config) {
      checkVersion(config, options)
      vitePlugins.readResolvedConfig(config)
      placePlugins(config, vitePlugins)
      if (isVite5(config)) await addEnvironments(config, plugins)
    },
  }
  const plugins = [
    ...[sessions.plugin, dependencyScan(options)].map(withFilters),
    ...instances(options, sessions, vitePlugins),
    withFilters(vitestSupport(options)),
    ...[
      createVitePlugin(() => [
        virtualModuleHooks(options, sessions),
        ...rewriteHooks(options, sessions),
      ])(),
    ].flat(),
    ...[onRollup(options, sessions), ...singleFile(options, sessions)].map(withFilters),
  ]
  return [setUp, ...plugins]
}
