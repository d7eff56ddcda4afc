import type { BuildOptions, PluginBuild } from 'esbuild'
import type { Options } from '#core'
import { jobIn, type Pipeline } from '#core/adapter'
import * as core from '#core/single-file'
import { formatOf } from '../options.js'
import { nestingOf, withAfterLoad, type NestedJob } from '../nested.js'
import { setUpAbsentPackages } from './absent-packages.js'
import { setUpCopiedEntries } from './copied-entries.js'
import { orderModules, setUpGenerated, type WaitingModules } from './order.js'
import { setUpOutput } from './output.js'
import { overrideOptions } from './override.js'
import { UNFINISHED } from './read-result.js'
import { setUpStyles } from './styles.js'

export { setUpForFrozenOptions } from './frozen.js'
export { canOverride } from './override.js'

/** Gives what `?url` becomes in a single file, and the build with the options that it runs with. */
export function setUpSingleFile(
  original: PluginBuild,
  pipeline: Pipeline,
  options: Options,
): { embed: (file: string) => string; build: PluginBuild } {
  const nesting = nestingOf(original)
  const { build, given } = nesting
    ? { build: original, given: () => original.initialOptions }
    : overrideOptions(original, overrides)
  const stylesheets = nesting?.stylesheets ?? new Set<string>()
  const waiting: WaitingModules = new Map()
  if (!nesting) {
    const isWrittenLater = Boolean(jobIn<NestedJob>(given().plugins)?.forFrozen?.willBeWritten)
    setUpCopiedEntries(build, given())
    setUpOutput(build, pipeline, {
      settings: core.singleFileOptionsOf(options),
      given,
      isWrittenLater,
      stylesheets,
      waiting,
    })
  }
  if (!nesting?.isStyle) setUpStyles(build, pipeline.root, stylesheets)
  if (build.initialOptions.platform === 'node') setUpAbsentPackages(build, pipeline.root)
  if (nesting?.plan) setUpGenerated(build, nesting.plan, pipeline.root)

  build.onLoad({ filter: /\.node$/, namespace: 'file' }, ({ path }) => ({
    contents: core.addonModule(path, pipeline.root, true),
  }))
  return {
    build: nesting ? build : withAfterLoad(build, orderModules(build, waiting), true),
    embed: (file) => core.assetModule(file, pipeline.root),
  }
}

/** esbuild emits every asset under a URL of ours, and embedding puts each inside once. */
function overrides(given: BuildOptions): BuildOptions {
  const { loader = {} } = given
  const defaults = core.ASSET_EXTENSIONS.map((extension) => [`.${extension}`, 'file'] as const)
  const loaders = [...defaults, ...Object.entries(loader)].map(
    ([key, each]) => [key, each === 'copy' ? 'file' : each] as const,
  )
  return {
    bundle: true,
    splitting: false,
    write: false,
    metafile: true,
    loader: Object.fromEntries(loaders),
    assetNames: '[hash]',
    publicPath: core.BUILT_URL,
    // What `require.resolve` finds goes inside.
    logOverride: { 'require-resolve-not-external': 'silent', ...given.logOverride },
    ...(given.platform === 'node' &&
      formatOf(given) !== 'esm' && {
        define: { 'import.meta': core.IMPORT_META, ...given.define },
      }),
    ...unfinishedNames(given),
  }
}

/**
 * `serve()` answers from esbuild's own output, which no plugin can change, and otherwise from
 * `servedir`. So that output gets other names, and requests reach the single files on disk.
 */
function unfinishedNames({ write, outfile, outdir, outExtension }: BuildOptions): BuildOptions {
  if (write === false || (outfile ?? outdir) === undefined) return {}
  if (outfile !== undefined) return { outfile: outfile + UNFINISHED }
  const { '.js': js = '.js', '.css': css = '.css' } = outExtension ?? {}
  return { outExtension: { '.js': js + UNFINISHED, '.css': css + UNFINISHED } }
}
