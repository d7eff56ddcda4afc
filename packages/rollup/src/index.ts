import type { Plugin } from 'rollup'
import type { Options } from '#core'
import { checkOptions } from '#core/adapter'
import { createRollupPlugin, META_KEY, peekPastCommonJs, pluginsPerBuild } from '#core/hooks'

/**
 * @example
 * // rollup.config.js
 * import modweave from 'modweave/rollup'
 *
 * export default { input: 'src/main.js', plugins: [modweave()] }
 */
export default function modweave(options?: Options): Plugin {
  const pluginsFor = pluginsPerBuild(checkOptions(options))
  return {
    name: 'modweave',
    options: {
      // Before @rollup/plugin-commonjs, which then puts its resolver ahead of these plugins.
      order: 'pre',
      handler(input) {
        const plugins = [{ ...peekPastCommonJs }, ...pluginsFor(input)]
        return { ...input, plugins: [createRollupPlugin(() => plugins)(), input.plugins] }
      },
    },
    // Rollup's cache would keep a module's globs as long as its own text stays the same.
    shouldTransformCachedModule: ({ meta }) => META_KEY in meta || undefined,
  }
}

export { modweave as 'module.exports' }
