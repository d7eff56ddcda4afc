import type { Plugin } from 'vite'
import type { Options } from '#core'
import { checkOptions } from '#core/adapter'
import { createVitePlugin, moduleHooks } from '#core/hooks'
import { barrels } from './barrels.js'
import { dependencyScan } from './dependency-scan.js'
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
  const late = [passes[1]!.name, STYLES]

  const setUp: Plugin = {
    name: 'modweave',
    // A build bundles each worker with plugins of its own.
    config: () => ({
      worker: {
        plugins: () =>
          createPlugins({ ...options, barrels: false, types: false, singleFile: false }),
      },
    }),
    configResolved({ plugins }) {
      for (const name of late) runAfterCompilers(plugins as Plugin[], name)
    },
  }
  return [
    setUp,
    barrels(options),
    sessions.plugin,
    dependencyScan(options),
    ...passes,
    ...singleFile(options, sessions),
  ]
}

/**
 * Components must be compiled before the second pass, and Vite expands what globs are left right
 * after the user's normal plugins. No `enforce` means "last of those", so the pass is moved there.
 */
function runAfterCompilers(plugins: Plugin[], name: string): void {
  const from = plugins.findIndex((plugin) => plugin.name === name)
  const before = plugins.findIndex((plugin) => plugin.name === 'vite:css-post')
  if (from !== -1 && from < before) plugins.splice(before - 1, 0, ...plugins.splice(from, 1))
}
