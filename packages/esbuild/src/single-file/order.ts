import type {
  BuildOptions,
  BuildResult,
  Loader,
  OnLoadArgs,
  OnLoadResult,
  PluginBuild,
} from 'esbuild'
import { isScript, resolve, runAsync, slash, splitQuery, type Language } from '#core/adapter'
import {
  GENERATED,
  isPlanned,
  loadGenerated,
  orderModule,
  resolveGenerated,
  type OrderPlan,
  type Waiting,
} from '#core/single-file'
import { formatOf } from '../options.js'
import type { AfterLoad } from '../nested.js'
import { loaderOf, readSource } from '../sources.js'

/** What one build notes of its modules, by their ids in the graph. */
export type WaitingModules = Map<string, Waiting>

/** Hides top-level await in what a plugin has loaded, or else in the file. */
export function orderModules(
  build: PluginBuild,
  waiting: WaitingModules,
  plan?: OrderPlan,
): AfterLoad {
  const options = build.initialOptions
  const keepsAwait = formatOf(options) === 'esm' && !plan

  async function edit(
    id: string,
    code: string,
    loader: Loader,
    args: OnLoadArgs,
    loaded?: OnLoadResult | null,
  ) {
    const targets = plan?.graph.modules.get(id)?.targets
    const language: Language = loader === 'js' ? 'jsx' : (loader as Language)
    const { edited, waiting: note } = await runAsync(
      orderModule({
        id,
        code,
        language,
        plan,
        keepsAwait,
        withMap: Boolean(options.sourcemap),
        resolve: (specifier) => targets?.get(specifier),
      }),
    )
    if (note) waiting.set(id, note)
    if (!edited) return loaded
    const comment = edited.map
      ? await (await import('../source-map.js')).mapComment([edited], code, slash(args.path))
      : ''
    return { ...loaded, contents: edited.code + comment, loader }
  }

  return (args, loaded) => {
    const { namespace, path, suffix } = args
    const isFile = namespace === 'file'
    const given = loaded?.contents
    const named = given === undefined ? 'default' : (loaded!.loader ?? 'js')
    const loader = named === 'default' ? loaderOf(path, options) : named
    const isCode = loader !== undefined && /^[jt]sx?$/.test(loader) && args.with?.type === undefined
    if (!isCode || namespace === NAMESPACE || (given === undefined && !isFile)) return loaded

    const id = isFile
      ? slash(path) + suffix
      : resolve(options.absWorkingDir ?? '.', `${namespace}:${path}${suffix}`)
    const code =
      given === undefined
        ? readSource(path)
        : typeof given === 'string'
          ? given
          : Buffer.from(given).toString()
    return code.includes('await') || (plan && isPlanned(id, plan))
      ? edit(id, code, loader, args, loaded)
      : loaded
  }
}

const NAMESPACE = 'modweave-order'

export function setUpGenerated(build: PluginBuild, plan: OrderPlan, root: string): void {
  build.onResolve({ filter: /^[^./]/ }, ({ path, kind }) => {
    const found = resolveGenerated(path, kind === 'import-statement', plan)
    if (!found) return undefined
    return found.external
      ? { path: found.id, external: true }
      : { namespace: NAMESPACE, path: found.id.slice(GENERATED.length) }
  })
  build.onLoad({ filter: /./, namespace: NAMESPACE }, ({ path }) => ({
    contents: loadGenerated(GENERATED + path, plan, false).code,
    resolveDir: root,
  }))
}

/**
 * The user's own build does not show us what other plugins load, and a file that we have edited
 * does not reach them. A nested build has neither fault.
 */
export function mayHaveUnseenAwait(
  { metafile, outputFiles = [] }: BuildResult,
  { plugins = [] }: BuildOptions,
  waiting: WaitingModules,
): boolean {
  if (plugins.every(({ name }) => name.startsWith('modweave'))) return false
  if ([...waiting.values()].some(({ isLifted }) => isLifted)) return true
  const isForeign = ([path, { format }]: [string, { format?: string }]): boolean =>
    format === 'esm' &&
    !path.startsWith('modweave-') &&
    (/^[\w-]{2,}:/.test(path) || !isScript(splitQuery(path)[0]))
  return (
    Object.entries(metafile!.inputs).some(isForeign) &&
    outputFiles.some(
      ({ path, contents }) =>
        !path.endsWith('.map') &&
        Buffer.from(contents.buffer, contents.byteOffset, contents.length).includes('await'),
    )
  )
}
