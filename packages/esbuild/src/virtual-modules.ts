import type { PluginBuild } from 'esbuild'
import {
  dirname,
  FOLDER_MODULE,
  resolve,
  runAsync,
  slash,
  splitQuery,
  type Pipeline,
} from '#core/adapter'
import { withHost } from './host.js'

/** esbuild's counterpart of an id that starts with `\0`. */
const HIDDEN = 'modweave'

/** A folder's module may be copied, and so is loaded beside the files in `rewrites.ts`. */
export function setUpVirtualModules(build: PluginBuild, pipeline: Pipeline): void {
  for (const { virtualModules } of pipeline.capabilities) {
    if (!virtualModules) continue
    build.onResolve(
      { filter: virtualModules.specifier },
      ({ path, importer, namespace, resolveDir }) =>
        withHost(build, async (host) => {
          const from =
            namespace === 'file' && importer !== '' ? importer : resolve(resolveDir, 'index.js')
          const id = await runAsync(pipeline.resolve(path, from, host))
          if (id === undefined) return undefined
          if (id.startsWith('\0'))
            return { namespace: HIDDEN, path: id.slice(1), sideEffects: false }
          const [file, suffix] = splitQuery(id)
          return { path: file, suffix }
        }),
    )
    if (virtualModules.isHidden || virtualModules.id === FOLDER_MODULE) continue
    build.onLoad({ filter: virtualModules.id, namespace: 'file' }, ({ path }) =>
      withHost(build, async (host) => ({
        contents: await runAsync(pipeline.load(slash(path), host)),
        resolveDir: dirname(path),
      })),
    )
  }
  build.onLoad({ filter: /./, namespace: HIDDEN }, ({ path }) =>
    withHost(build, async (host) => ({
      contents: await runAsync(pipeline.load(`\0${path}`, host)),
    })),
  )
}
