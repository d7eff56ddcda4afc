import type { OnLoadArgs, OnLoadResult, PluginBuild } from 'esbuild'
import {
  COPY,
  FOLDER_MODULE,
  isComponent,
  relative,
  resolve,
  runAsync,
  slash,
  splitQuery,
  type Host,
  type Pipeline,
} from '#core/adapter'
import { withHost } from './host.js'

const NAMESPACE = 'modweave-copy'

/**
 * esbuild tells modules apart by their query, so most copies are plain files to it and keep their
 * tsconfig. A filter sees only the path, though, so a copy of a file that our `onLoad` does not
 * get, as in `node_modules`, goes through a namespace.
 */
export function setUpCopies(
  build: PluginBuild,
  pipeline: Pipeline,
  loaded: RegExp,
  load: (args: OnLoadArgs) => Promise<OnLoadResult | undefined> | undefined,
): NonNullable<Host['copySpecifier']> {
  const { absWorkingDir = '.', plugins = [] } = build.initialOptions
  const cwd = resolve(absWorkingDir)

  // An earlier plugin may load a file, and drop its attributes, without our seeing it at all.
  if (plugins[0] && !plugins[0].name.startsWith('modweave')) setUpStrippedCheck(build, pipeline)

  build.onResolve({ filter: new RegExp(`^${NAMESPACE}:`) }, async ({ path, resolveDir, kind }) => {
    const [specifier, suffix] = splitQuery(path.slice(NAMESPACE.length + 1))
    const { sideEffects } = await build.resolve(specifier, { resolveDir, kind })
    return {
      namespace: NAMESPACE,
      path: relative(cwd, resolve(resolveDir, specifier)),
      suffix,
      sideEffects,
    }
  })
  build.onLoad({ filter: /./, namespace: NAMESPACE }, async (args) => {
    const path = resolve(cwd, args.path)
    const result = await load({ ...args, path })
    return result && { ...result, watchFiles: [path, ...(result.watchFiles ?? [])] }
  })

  return (file, specifier) => {
    if (isComponent(file))
      return { obstacle: 'on esbuild, modweave cannot see what another plugin compiles' }
    const isSeen = loaded.test(file) || FOLDER_MODULE.test(file) || file.endsWith('.json')
    return { specifier: isSeen ? specifier : `${NAMESPACE}:${specifier}` }
  }
}

function setUpStrippedCheck(build: PluginBuild, pipeline: Pipeline): void {
  /** For each importer, whether any of its imports was for a copy. */
  const importers = new Map<string, boolean>()
  build.onStart(() => importers.clear())
  build.onResolve({ filter: /./, namespace: 'file' }, ({ importer, path }) => {
    importers.set(importer, importers.get(importer) || COPY.test(path))
    return undefined
  })
  build.onEnd(async () => {
    const report = await withHost(build, async (host) => {
      for (const [importer, hasCopy] of importers)
        if (!hasCopy) await runAsync(pipeline.transform('loaded', '', slash(importer), host))
      return undefined
    })
    return report && { errors: report.errors }
  })
}
