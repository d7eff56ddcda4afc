import type { InputOptions, Plugin } from 'rollup'
import type { Options } from '#core'
import { checkOptions, COPY } from '#core/adapter'
import {
  createRollupPlugin,
  META_KEY,
  peekPastCommonJs,
  pluginsPerBuild,
  redirectHooks,
  type Quirks,
} from '#core/hooks'
import { copies } from './copies.js'

/**
 * @example
 * // rollup.config.js
 * import modweave from 'modweave/rollup'
 *
 * export default { input: 'src/main.js', plugins: [modweave()] }
 */
export default function modweave(options?: Options): Plugin {
  const checked = checkOptions(options)
  const pluginsFor = pluginsPerBuild(checked)
  return {
    name: 'modweave',
    options: {
      // Before @rollup/plugin-commonjs, which then puts its resolver ahead of these plugins.
      order: 'pre',
      async handler(given) {
        const { input, plugins } = await pluginsFor(given, {
          singleFile,
          plugins: (adapter) => [redirectHooks('modweave:redirect-require', adapter, 'pre')],
        })
        const own = createRollupPlugin(() => [{ ...peekPastCommonJs }, ...plugins])()
        const lazy = checked.singleFile && (await import('./lazy-modules.js')).lazyModules()
        return { ...input, plugins: [copies(), own, lazy, input.plugins] }
      },
    },
    // Rollup's cache would keep a module's globs as long as its own text stays the same.
    shouldTransformCachedModule: ({ id, meta }) => META_KEY in meta || COPY.test(id) || undefined,
  }
}

export { modweave as 'module.exports' }

const singleFile: Quirks<InputOptions>['singleFile'] = {
  // Without indenting, each module's code stands in the chunk exactly as Rollup reports it.
  oneChunk: { inlineDynamicImports: true, indent: false },
  hasLinker: true,
  isForNode: undefined,
  claimed: [],
  async generate(input, output) {
    const bundle = await (await import('rollup')).rollup({ ...input, cache: false })
    await bundle.generate(output).finally(() => bundle.close())
  },
}
