import type { InputOptions, Plugin } from 'rollup'
import type { Options } from '#core'
import { checkOptions, isAtLeast, unsupportedVersion } from '#core/adapter'
import {
  createRollupPlugin,
  flattenPlugins,
  LAZY_BY_LINKER,
  pluginsPerBuild,
  rollupWorkarounds,
  withFilters,
  type Quirks,
} from '#core/hooks'
import { copies } from './copies.js'

const OLDEST = '4.24'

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
      async handler(given) {
        const version = this.meta.rollupVersion
        // Rolldown takes Rollup's plugins, and reports a fixed, older version of Rollup.
        if (!('rolldownVersion' in this.meta) && !isAtLeast(version, OLDEST))
          throw unsupportedVersion('modweave', { name: 'Rollup', version }, OLDEST)
        const names = (await flattenPlugins(given.plugins)).map(({ name }) => name)
        const { input, plugins } = await pluginsFor(given, {
          ...QUIRKS,
          // Rollup lowers no syntax, and a plugin that does has run by the time that globs are expanded.
          host: () => ({
            needsEs5: true,
            defaultInterop: 'flag',
            // Without that plugin, what a single file requires is unpacked and not bundled.
            bundlesRequire: () => names.includes('commonjs'),
            bundlesJson: names.includes('json'),
          }),
          preservesSymlinks: given.preserveSymlinks,
        })
        return {
          ...input,
          plugins: [withFilters(copies()), createRollupPlugin(() => plugins)(), input.plugins],
        }
      },
    },
  }
}

export { modweave as 'module.exports' }

const QUIRKS: Omit<Quirks<InputOptions>, 'preservesSymlinks'> = {
  plugins: rollupWorkarounds,
  filtersDropVirtualIds: true, // Since Rollup 5.
  singleFile: {
    ...LAZY_BY_LINKER,
    isForNode: undefined,
    claimed: [],
    async generate(input, output) {
      const bundle = await (await import('rollup')).rollup({ ...input, cache: false })
      await bundle.generate(output).finally(() => bundle.close())
    },
  },
}
