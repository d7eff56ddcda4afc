import type { Plugin, PluginBuild } from 'esbuild'
import { ModweaveError, type Options } from '#core'
import { BarrelKeeper, checkOptions, Weaver } from '#core/adapter'
import { setUpAssets } from './assets.js'
import { setUpBarrels } from './barrels.js'
import { setUpFolders } from './folders.js'
import { toMessage } from './host.js'
import { nestingOf } from './nested.js'
import { setUpRewrites } from './rewrites.js'

const NAME = 'modweave'

/**
 * List it first: on esbuild, only one plugin can load a file.
 *
 * @example
 * import { build } from 'esbuild'
 * import modweave from 'modweave/esbuild'
 *
 * await build({ entryPoints: ['src/main.js'], bundle: true, plugins: [modweave()] })
 */
export default function modweave(options?: Options): Plugin {
  const given = checkOptions(options)
  // These are esbuild's own hooks. unplugin's would call JavaScript for every file of the build.
  return {
    name: NAME,
    async setup(build) {
      const checked = nestingOf(build) ? { ...given, barrels: false, types: false } : given
      const weaver = new Weaver(checked, build.initialOptions.absWorkingDir ?? process.cwd())
      build.onStart(() => {
        weaver.start()
        return { warnings: nestingOf(build) ? [] : orderWarnings(build).map(toMessage) }
      })
      const single = checked.singleFile
        ? (await import('./single-file/index.js')).setUpSingleFile(build, weaver, checked)
        : undefined
      setUpBarrels(build, new BarrelKeeper(checked, weaver.root))
      setUpFolders(build, weaver)
      setUpAssets(build, single?.embed)
      setUpRewrites(build, weaver, checked)
    },
  }
}

export { modweave as 'module.exports' }

function orderWarnings({ initialOptions: { plugins = [] } }: PluginBuild): ModweaveError[] {
  const [first] = plugins
  if (!first || first.name === NAME || !plugins.some(({ name }) => name === NAME)) return []
  return [
    new ModweaveError('PLUGIN_ORDER', {
      reason: `modweave is listed after "${first.name}", and will not see the files which that plugin loads.`,
      hint: "Put modweave() first in 'plugins'. It claims only the files that it changes.",
      value: first.name,
    }),
  ]
}
