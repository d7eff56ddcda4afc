import type { UnpluginOptions } from 'unplugin'
import type { Host } from '../shared/host.js'
import { memo } from '../shared/memo.js'
import { assetHooks } from './asset-hooks.js'
import { BarrelKeeper } from './barrel-keeper.js'
import { createHookHost, type HookContext } from './hook-host.js'
import { moduleHooks, updateBarrels, weave, type Adapter } from './hooks.js'
import type { Options } from './options.js'
import { RebuildSignal } from './watch.js'
import { Weaver } from './weaver.js'

/** What modweave reads from the input options of Rollup and Rolldown. */
export interface BuildInput {
  input?: unknown
  cwd?: string
  watch?: false | { include?: unknown }
}

/**
 * Makes the plugins anew for each build, so that one plugin object can serve several at once.
 * Only the watchers outlive a build: Rollup asks again before every rebuild.
 */
export function pluginsPerBuild(
  options: Options,
): (input: BuildInput, overrides?: (host: Host) => Partial<Host>) => UnpluginOptions[] {
  const watchers = new Map<string, { signal: RebuildSignal; barrels: BarrelKeeper }>()

  return ({ input, cwd = process.cwd(), watch }, overrides) => {
    const weaver = new Weaver(options, cwd)
    const { signal, barrels } = memo(watchers, JSON.stringify([cwd, input]), () => ({
      signal: new RebuildSignal(),
      barrels: new BarrelKeeper(options, weaver.root),
    }))
    const settings = { signal, watchesOnlyIncluded: Boolean(watch && watch.include) }

    const adapter: Adapter<HookContext> = {
      weaverOf: () => weaver,
      hostOf(context) {
        const host = createHookHost(context, settings)
        return { ...host, ...overrides?.(host) }
      },
    }
    const lifeCycle = {
      name: 'modweave:life-cycle',
      buildStart(this: unknown) {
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
    return [lifeCycle, ...moduleHooks(options, adapter, 'post'), assetHooks(adapter)]
  }
}
