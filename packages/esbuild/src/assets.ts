import type { BuildOptions, PluginBuild } from 'esbuild'
import {
  ASSET_QUERY,
  dataUrl,
  quote,
  rawModule,
  readBytes,
  relative,
  resolve,
  slash,
  splitQuery,
} from '#core/adapter'
import { formatOf } from './format.js'
import { withHost } from './host.js'

/** Marks our own question about who else resolves an import. */
const ASKING = Symbol('modweave')
const ASSET = 'modweave-asset'
/** The file itself, as the module for `?url` imports it. */
const FILE = 'modweave-file'

/** `?raw` and `?url`, unless another plugin resolves the import. */
export function setUpAssets(build: PluginBuild, embed?: (file: string) => string): void {
  // esbuild prints these paths in its output, so they are kept relative.
  const cwd = resolve(build.initialOptions.absWorkingDir ?? '.')

  build.onResolve({ filter: ASSET_QUERY }, async ({ path, pluginData, ...request }) => {
    if (pluginData === ASKING) return undefined
    const theirs = await build.resolve(path, { ...request, pluginData: ASKING })
    // esbuild's own resolver moves the query into `suffix`, and does nothing else about it.
    const isPlain = theirs.namespace === 'file' && theirs.suffix !== '' && !theirs.pluginData
    if (theirs.errors.length === 0 && !isPlain) return undefined

    const [bare, query] = splitQuery(path)
    const file = await build.resolve(bare, request)
    if (file.errors.length > 0 || file.namespace !== 'file') return undefined
    return { namespace: ASSET, path: relative(cwd, slash(file.path)), suffix: query }
  })

  build.onLoad({ filter: /./, namespace: ASSET }, ({ path, suffix }) =>
    withHost(build, (host) => {
      const file = resolve(cwd, path)
      host.watchFile(file)
      const isRaw = ASSET_QUERY.exec(suffix)?.[1] === 'raw'
      return {
        contents: isRaw
          ? rawModule(file, host)
          : (embed?.(file) ?? urlModule(file, build.initialOptions)),
      }
    }),
  )

  build.onResolve({ filter: new RegExp(`^${FILE}$`), namespace: ASSET }, ({ importer }) => ({
    namespace: FILE,
    path: importer,
  }))
  build.onLoad({ filter: /./, namespace: FILE }, ({ path }) =>
    withHost(build, () => ({ contents: readBytes(resolve(cwd, path)), loader: 'file' as const })),
  )
}

function urlModule(file: string, options: BuildOptions): string {
  const format = formatOf(options)
  if (format === 'iife') return `export default ${quote(dataUrl(file, readBytes(file)))}`
  const chunk = format === 'cjs' ? "require('url').pathToFileURL(__filename)" : 'import.meta.url'
  // The `file` loader gives a path from the chunk, with the file's name as it is on disk.
  return `import path from '${FILE}'
export default new URL(path.replace(/[^/]*$/, encodeURIComponent), ${chunk}).href`
}
