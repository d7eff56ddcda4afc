import type { Plugin } from 'esbuild'
import type { Options } from '#core'
import {
  checkOptions,
  isAtLeast,
  logDirectOff,
  optionsForJob,
  Pipeline,
  unsupportedVersion,
} from '#core/adapter'
import { setUpAssets } from './assets.js'
import { withLateWarnings } from './late-warnings.js'
import { setUpLifeCycle } from './life-cycle.js'
import { nestingOf, withOnEnd } from './nested.js'
import { setUpRewrites } from './rewrites.js'
import { setUpVirtualModules } from './virtual-modules.js'

const NAME = 'modweave'
const OLDEST_ESBUILD = '0.21.0'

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
    async setup(pluginBuild) {
      const original = withLateWarnings(withOnEnd(pluginBuild), NAME)
      // A tool that only imitates esbuild's interface may not give a version.
      const version = original.esbuild?.version ?? OLDEST_ESBUILD
      if (!isAtLeast(version, OLDEST_ESBUILD))
        throw unsupportedVersion(NAME, { name: 'esbuild', version }, OLDEST_ESBUILD)

      const checked = optionsForJob(given, nestingOf(original))
      const { absWorkingDir = process.cwd(), bundle, preserveSymlinks } = original.initialOptions
      // An import that stays in the output must keep the path that the user wrote.
      const used = bundle || checked.singleFile ? checked : { ...checked, direct: false }
      if (checked.direct && !used.direct) void logDirectOff('esbuild does not bundle')
      const pipeline = new Pipeline(used, {
        root: absWorkingDir,
        preservesSymlinks: preserveSymlinks,
      })

      const singleFile = used.singleFile ? await import('./single-file/index.js') : undefined
      if (singleFile && !singleFile.canOverride(original.initialOptions)) {
        singleFile.setUpForFrozenOptions(original)
        return
      }
      const single = singleFile?.setUpSingleFile(original, pipeline, used)
      const build = single?.build ?? original
      setUpLifeCycle(build, pipeline)
      setUpVirtualModules(build, pipeline)
      setUpAssets(build, single?.embed)
      setUpRewrites(build, pipeline, used)
    },
  }
}

export { modweave as 'module.exports' }
