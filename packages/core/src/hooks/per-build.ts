import type { UnpluginOptions } from 'unplugin'
import type { Host } from '../base/host.js'
import { memo } from '../base/memo.js'
import { singleFileOptionsOf, type Options } from '../weave/options.js'
import { Pipeline } from '../weave/pipeline.js'
import { assetHooks } from './assets.js'
import { BuildWatcher, type WatchOptions } from './build-watcher.js'
import { withRealConditions } from './conditions.js'
import { copyLoader } from './copies.js'
import type { Input } from './entries.js'
import { createHookHost, type HookContext } from './host.js'
import { jobIn, optionsForJob } from './nested.js'
import type { NestedJob } from './nested-builds.js'
import { flattenPlugins, forIdsLoadedBy } from './other-plugins.js'
import {
  rewriteHooks,
  runInHook,
  stageHooks,
  virtualModuleHooks,
  type Adapter,
} from './pipeline.js'
import type { SingleFileBuild } from './single-file.js'

/** What modweave reads from the input options of Rollup and Rolldown. */
export interface BuildInput extends Input {
  cwd?: string
  watch?: false | WatchOptions
}

/** What a bundler does in its own way. */
export interface Quirks<Own> {
  preservesSymlinks: boolean | undefined
  plugins?(options: Options, adapter: Adapter<HookContext>): UnpluginOptions[]
  /** What it gives is assigned to `common`. */
  host?(common: Host): Partial<Host>
  /** No hook with an id filter is called for a virtual module. */
  filtersDropVirtualIds?: boolean
  /** The bundler never calls the `resolveFileUrl` hook. */
  lacksResolveFileUrl?: boolean
  singleFile: Pick<SingleFileBuild, 'oneChunk' | 'experimental' | 'hasLinker' | 'isForNode'> & {
    /** The extensions that the user has given a meaning. */
    claimed: string[]
    generate(input: Own, output: object): Promise<unknown>
  }
}

/**
 * Makes the plugins anew for each build, so that one plugin object can serve several at once.
 * Only the watchers outlive a build: Rollup asks again before every rebuild.
 */
export function pluginsPerBuild(given: Options) {
  const watchers = new Map<string, BuildWatcher>()

  return async <Own extends BuildInput>(
    input: Own,
    quirks: Quirks<Own>,
  ): Promise<{ input: Own; plugins: UnpluginOptions[] }> => {
    const { cwd = process.cwd(), watch } = input
    const job = jobIn<NestedJob>(input.plugins)
    const options = optionsForJob(given, job)
    const pipeline = new Pipeline(options, {
      root: cwd,
      preservesSymlinks: quirks.preservesSymlinks,
    })
    const watcher = memo(
      watchers,
      JSON.stringify([cwd, input.input, Boolean(job)]),
      () => new BuildWatcher(watch),
    )

    /** Rolldown tells of its outputs before it builds, and Rollup afterwards. */
    let skipsSourceMaps: boolean | undefined
    const hasPage = singleFileOptionsOf(options).html !== undefined
    const adapter: Adapter<HookContext> = {
      pipelineOf: () => pipeline,
      hostOf(context, id) {
        const host = Object.assign(
          createHookHost(context),
          watcher.hostFor(context, id, console.warn),
        )
        Object.assign(
          host,
          quirks.host?.(host),
          job && { watchListing: job.watchListing },
          hasPage && { isForBrowser: true },
          { skipsSourceMaps },
        )
        return withRealConditions(host, context, id)
      },
    }
    const lifeCycle = {
      name: 'modweave:life-cycle',
      outputOptions: {
        order: 'post',
        handler({ sourcemap }: { sourcemap?: unknown }) {
          skipsSourceMaps = !sourcemap && skipsSourceMaps !== false
        },
      },
      buildStart(this: unknown) {
        watcher.buildStarted()
        return runInHook(adapter, this, '', (_, host) => pipeline.start(host))
      },
      async buildEnd(this: unknown, error?: Error) {
        if (!error) await runInHook(adapter, this, '', (_, host) => pipeline.finish(host))
      },
      closeWatcher: () => watcher.close(),
    }
    const plugins = [
      lifeCycle,
      ...forIdsLoadedBy(await flattenPlugins(input.plugins), [
        stageHooks('loaded', options, adapter, 'pre'),
      ]),
      virtualModuleHooks(options, adapter, quirks.filtersDropVirtualIds),
      ...rewriteHooks(options, adapter, 'post'),
      ...(quirks.plugins?.(options, adapter) ?? []),
      copyLoader(),
      stageHooks('final', options, adapter, 'post'),
    ]
    if (!options.singleFile) return { input, plugins: [...plugins, assetHooks(adapter, quirks)] }

    const [{ assetModule }, { embedHooks }, { lazyHooks }, { SingleFileHooks }] = await Promise.all(
      [
        import('../single-file/index.js'),
        import('./embed.js'),
        import('./lazy.js'),
        import('./single-file.js'),
      ],
    )
    const { root } = pipeline
    const single = new SingleFileHooks({
      ...quirks.singleFile,
      root,
      cwd,
      job,
      options: singleFileOptionsOf(options),
      hostOf: (context) => adapter.hostOf(context, ''),
      runNested: (nested) => {
        const own = { watch: undefined, plugins: [input.plugins, nested.plugin()] }
        return quirks.singleFile.generate({ ...input, ...own }, nested.output)
      },
    })
    const assets = assetHooks(adapter, { embed: (file) => assetModule(file, root) })
    return {
      input: await single.firstEntryOnly(input),
      plugins: [
        ...plugins,
        ...single.plugins,
        assets,
        embedHooks(root, quirks.singleFile.claimed),
        ...(quirks.singleFile.hasLinker ? [lazyHooks()] : []),
      ],
    }
  }
}
