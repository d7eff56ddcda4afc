import type { BuildOptions, PluginBuild } from 'esbuild'
import type { Options } from '#core'
import { slash, type Weaver } from '#core/adapter'
import * as core from '#core/single-file'
import { formatOf } from '../format.js'
import { withHost } from '../host.js'
import { nestingOf } from '../nested.js'
import { setUpOutput } from './output.js'
import { setUpStyles } from './styles.js'

const STAND_IN = 'modweave-external'

/** Gives what `?url` becomes in a single file. */
export function setUpSingleFile(
  build: PluginBuild,
  weaver: Weaver,
  options: Options,
): { embed: (file: string) => string } {
  const nesting = nestingOf(build)
  if (!nesting) {
    setUpOutput(build, weaver, core.pageOf(options))
    Object.assign(build.initialOptions, overrides(build.initialOptions))
  }
  if (!nesting?.isStyle) setUpStyles(build, weaver.root)
  if (nesting?.lazyExternals) setUpStandIns(build, nesting.lazyExternals)

  const refuse = (specifier: string, importer?: string) =>
    withHost(build, () => {
      throw core.nativeAddon(specifier, importer)
    })
  build.onResolve({ filter: core.NATIVE_ADDON }, ({ path, importer }) =>
    core.isNativeAddon(path, slash(importer)) ? refuse(path, slash(importer)) : undefined,
  )
  build.onLoad({ filter: /\.node$/ }, ({ path }) => refuse(slash(path)))
  return { embed: (file) => core.assetModule(file, weaver.root) }
}

/** esbuild emits every asset under a URL of ours, and linking puts each inside once. */
function overrides({ loader = {} }: BuildOptions): BuildOptions {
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
  }
}

function setUpStandIns(build: PluginBuild, externals: readonly string[]): void {
  const format = formatOf(build.initialOptions)
  const real = `${core.STAND_IN}real:`
  build.onResolve({ filter: /^[^./]/ }, ({ path, kind }) => {
    if (path.startsWith(real)) return { path: path.slice(real.length), external: true }
    if (path.startsWith(core.STAND_IN)) return { namespace: STAND_IN, path }
    const isLazy = kind === 'import-statement' && externals.includes(path)
    return isLazy ? { namespace: STAND_IN, path: `${core.STAND_IN}main:${path}` } : undefined
  })
  build.onLoad({ filter: /./, namespace: STAND_IN }, ({ path }) => ({
    contents: core.standInModule(path, format, false),
  }))
}
