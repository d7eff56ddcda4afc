import type { Metafile, PluginBuild } from 'esbuild'
import type { Options } from '#core'
import {
  attemptTask,
  isFile,
  ModweaveError,
  Pipeline,
  readBytes,
  resolve,
  Resolver,
  runAsync,
  slash,
  standaloneHost,
} from '#core/adapter'
import { toMessage } from './host.js'

/**
 * Warns about each file with our syntax that an earlier plugin loaded. The order alone is no
 * problem, and tools such as tsup always put their own plugins first.
 *
 * @param filter Matches the files that our `onLoad` is called for, unless another plugin answers first.
 */
export function setUpOrderCheck(build: PluginBuild, options: Options, filter: RegExp): void {
  const { absWorkingDir = '.', plugins = [] } = build.initialOptions
  const position = plugins.findIndex(({ name }) => name === 'modweave')
  if (position <= 0) return
  const earlier = plugins.slice(0, position).map(({ name }) => name)
  const cwd = resolve(absWorkingDir)

  const seen = new Set<string>()
  const requests: { path: string; importer: string; resolveDir: string }[] = []
  build.onStart(() => {
    seen.clear()
    requests.length = 0
  })
  build.onLoad({ filter, namespace: 'file' }, ({ path }) => void seen.add(slash(path)))
  if (!build.initialOptions.metafile)
    build.onResolve({ filter: /./ }, (request) => void requests.push(request))

  /** esbuild lists its inputs only in a metafile, and no longer resolves once the build has ended. */
  function inputs(metafile: Metafile | undefined): string[] {
    if (metafile) return Object.keys(metafile.inputs).map((input) => resolve(cwd, input))
    const resolver = new Resolver()
    return requests.flatMap(({ path, importer, resolveDir }) =>
      importer === ''
        ? resolve(resolveDir, path)
        : [slash(importer), resolver.resolve(path, resolve(resolveDir, 'index.js')) ?? []].flat(),
    )
  }

  build.onEnd(async ({ metafile }) => {
    const pipeline = new Pipeline({ ...options, direct: false, types: false }, { root: cwd })
    const warnings = []
    for (const file of new Set(inputs(metafile))) {
      const isMissed = !seen.has(file) && filter.test(file) && isFile(file)
      if (isMissed && (await needsRewriting(file, pipeline)))
        warnings.push(toMessage(missedFile(file, earlier)))
    }
    return { warnings }
  })
}

async function needsRewriting(file: string, pipeline: Pipeline): Promise<boolean> {
  // An import of `$exports` works whoever loads its file: rewriting it only saves time.
  const source = readBytes(file).toString().replaceAll('/$exports', '/exports')
  const host = standaloneHost(() => {})
  const outcome = await runAsync(attemptTask(pipeline.rewrite(source, file, host)))
  return outcome instanceof ModweaveError ? outcome.code !== 'SYNTAX_ERROR' : outcome !== undefined
}

function missedFile(file: string, earlier: readonly string[]): ModweaveError {
  return new ModweaveError('PLUGIN_ORDER', {
    reason: `modweave could not rewrite this file, because it is listed after ${earlier.map((name) => `"${name}"`).join(', ')}, and an earlier plugin loaded the file.`,
    hint: "Put modweave() first in 'plugins'. Where a tool sets the order, move the code that needs modweave into a file that those plugins do not load, such as one with another extension.",
    value: earlier[0],
    place: { file },
  })
}
