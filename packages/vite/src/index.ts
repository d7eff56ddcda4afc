import type { Plugin } from 'vite'
import type { Options } from '#core'
import { checkOptions } from '#core/adapter'
import { createVitePlugin, moduleHooks } from '#core/hooks'
import { barrels } from './barrels.js'
import { dependencyScan } from './dependency-scan.js'
import { instances, REDIRECT } from './instances.js'
import { onRollup } from './on-rollup.js'
import { Sessions } from './sessions.js'
import { singleFile, STYLES } from './single-file.js'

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

function createPlugins(options: Options): Plugin[] {
  const sessions = new Sessions(options)
  const passes = [createVitePlugin(() => moduleHooks(options, sessions))()].flat()

  const setUp: Plugin = {
    name: 'modweave',
    // A build bundles each worker with plugins of its own.
    config: () => ({
      worker: {
        plugins: () =>
          createPlugins({ ...options, barrels: false, types: false, singleFile: false }),
      },
    }),
    configResolved(config) {
      const plugins = config.plugins as Plugin[]
      // These need components compiled, and must come before Vite's own work on globs and CSS.
      const endOfNormal = plugins.findIndex(({ name }) => name === 'vite:css-post')
      for (const name of [passes[1]!.name, STYLES]) moveBefore(plugins, name, endOfNormal)
      // This must see the imports that any plugin adds.
      const isUsersPost = ({ name, enforce }: Plugin): boolean =>
        enforce === 'post' && !name.startsWith('vite:')
      moveBefore(plugins, REDIRECT, plugins.findLastIndex(isUsersPost) + 1)
    },
  }
  return [
    setUp,
    barrels(options),
    sessions.plugin,
    dependencyScan(options),
    ...instances(sessions),
    ...passes,
    onRollup(sessions),
    ...singleFile(options, sessions),
  ]
}

/** No `enforce` means "last of the normal plugins" or "last of the post ones", so a plugin is moved there. */
function moveBefore(plugins: Plugin[], name: string, before: number): void {
  const from = plugins.findIndex((plugin) => plugin.name === name)
  if (from !== -1 && from < before) plugins.splice(before - 1, 0, ...plugins.splice(from, 1))
}
