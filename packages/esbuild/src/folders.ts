import type { PluginBuild } from 'esbuild'
import { FOLDER_MODULE, resolve, splitQuery, type Weaver } from '#core/adapter'
import { withHost } from './host.js'

/** `$all`, `$exports` and `$lazy`, each under the path that it would have as a file. */
export function setUpFolders(build: PluginBuild, weaver: Weaver): void {
  build.onResolve({ filter: FOLDER_MODULE }, ({ path, importer, namespace, resolveDir }) =>
    withHost(build, async (host) => {
      const from =
        namespace === 'file' && importer !== '' ? importer : resolve(resolveDir, 'index.js')
      const id = await weaver.resolveFolder(path, from, host)
      if (id === undefined) return undefined
      const [file, suffix] = splitQuery(id)
      return { path: file, suffix }
    }),
  )
  build.onEnd(async ({ errors }) => {
    const report =
      errors.length === 0 &&
      (await withHost(build, (host) => weaver.finish(host).then(() => undefined)))
    return report ? { warnings: report.warnings } : undefined
  })
}
