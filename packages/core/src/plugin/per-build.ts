import type { UnpluginOptions } from 'unplugin'
import type { Host } from '../shared/host.js'
import { memo } from '../shared/memo.js'
import { assetHooks } from './asset-hooks.js'
import { BarrelKeeper } from './barrel-keeper.js'
import { withRealConditions } from './conditions.js'
import { createHookHost, type HookContext } from './hook-host.js'
import { moduleHooks, updateBarrels, weave, type Adapter } from './hooks.js'
import {
  copyLoader,
  mayLoadFiles,
  realSources,
  redirectHooks,
  runtimeLoader,
  strippedCheck,
} from './instance-hooks.js'
import { pageOf, type Options } from './options.js'
import type { Input, NestedJob, SingleFileBuild } from './single-file-hooks.js'
import { RebuildSignal } from './watch.js'
import { Weaver } from './weaver.js'

/** Carries a job through the bundler to the nested build's own plugins. Bundlers check only string keys. */
const JOB = Symbol('modweave job')

/** What modweave reads from the input options of Rollup and Rolldown. */
export interface BuildInput extends Input {
  cwd?: string
  plugins?: unknown
  watch?: false | { include?: unknown }
  [JOB]?: NestedJob
}

/** What a bundler does in its own way. */
export interface Quirks<Options> {
  plugins?(adapter: Adapter<HookContext>): UnpluginOptions[]
  host?(common: Host): Partial<Host>
  /** No hook with an id filter is called for a virtual module. */
  filtersDropVirtualIds?: boolean
  /** The bundler never calls the `resolveFileUrl` hook. */
  lacksResolveFileUrl?: boolean
  singleFile: Pick<SingleFileBuild, 'oneChunk' | 'experimental' | 'hasLinker' | 'isForNode'> & {
    /** The extensions that the user has given a meaning. */
    claimed: string[]
    generate(input: Options, output: object): Promise<unknown>
  }
}

/**
 * Makes the plugins anew for each build, so that one plugin object can serve several at once.
 * Only the watchers outlive a build: Rollup asks again before every rebuild.
 */
export function pluginsPerBuild(given: Options) {
  const watchers = new Map<string, { signal: RebuildSignal; barrels: BarrelKeeper }>()

  return async <Own extends BuildInput>(
    input: Own,
    quirks: Quirks<Own>,
  ): Promise<{ input: Own; plugins: UnpluginOptions[] }> => {
    const { cwd = process.cwd(), watch, [JOB]: job } = input
    const options = job ? { ...given, barrels: false, types: false } : given
    const weaver = new Weaver(options, cwd)
    const { signal, barrels } = memo(
      watchers,
      JSON.stringify([cwd, input.input, Boolean(job)]),
      () => ({
        signal: new RebuildSignal(),
        barrels: new BarrelKeeper(options, weaver.root),
      }),
    )
    const settings = { signal, watchesOnlyIncluded: Boolean(watch && watch.include) }

    const adapter: Adapter<HookContext> = {
      weaverOf: () => weaver,
      hostOf(context, id) {
        const host = createHookHost(context, settings)
        const own = { ...quirks.host?.(host), ...(job && { watchListing: job.watchListing }) }
        return withRealConditions({ ...host, ...own }, context, id)
      },
    }
    const lifeCycle = {
      name: 'modweave:life-cycle',
      buildStart(this: unknown) {
        signal.received()
        // Between builds, the bundler has no log to write to.
        return updateBarrels(barrels, this as HookContext, console.warn)
      },
      async buildEnd(this: unknown, error?: Error) {
        if (!error) await weave(adapter, this, '', (_, host) => weaver.finish(host))
      },
      async closeWatcher() {
        await Promise.all([signal.close(), barrels.close()])
      },
    }
    const plugins = [
      lifeCycle,
      ...((await mayLoadFiles(input.plugins)) ? [strippedCheck(adapter)] : []),
      ...moduleHooks(options, adapter, 'post'),
      ...(quirks.plugins?.(adapter) ?? []),
      copyLoader(),
      runtimeLoader(quirks.filtersDropVirtualIds),
      redirectHooks('modweave:redirect', adapter, 'post'),
      realSources(),
    ]
    if (!options.singleFile) return { input, plugins: [...plugins, assetHooks(adapter, quirks)] }

    const { assetModule, embedHooks, lazyHooks, SingleFileHooks } =
      await import('../single-file.js')
    const { root } = weaver
    const single = new SingleFileHooks({
      ...quirks.singleFile,
      root,
      cwd,
      job,
      html: pageOf(options),
      hostOf: (context) => adapter.hostOf(context, ''),
      runNested: (next, output) =>
        quirks.singleFile.generate({ ...input, watch: undefined, [JOB]: next }, output),
    })
    const assets = assetHooks(adapter, { embed: (file) => assetModule(file, root) })
    return {
      input: single.narrow(input),
      plugins: [
        ...plugins,
        single.plugin,
        assets,
        embedHooks(root, quirks.singleFile.claimed),
        ...(quirks.singleFile.hasLinker ? [lazyHooks()] : []),
      ],
    }
  }
}
