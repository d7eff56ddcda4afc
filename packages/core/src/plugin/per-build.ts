import type { UnpluginOptions } from 'unplugin'
import type { Host } from '../shared/host.js'
import { assetHooks } from './asset-hooks.js'
import { createHookHost, type HookContext } from './hook-host.js'
import { rewriteHooks, type Adapter } from './hooks.js'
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
  const signals = new Map<string, RebuildSignal>()

  return ({ input, cwd = process.cwd(), watch }, overrides) => {
    const key = JSON.stringify([cwd, input])
    const signal = signals.get(key) ?? new RebuildSignal()
    signals.set(key, signal)
    const settings = { signal, watchesOnlyIncluded: Boolean(watch && watch.include) }

    const weaver = new Weaver(options, cwd)
    const adapter: Adapter<HookContext> = {
      weaverOf: () => weaver,
      hostOf(context) {
        const host = createHookHost(context, settings)
        return { ...host, ...overrides?.(host) }
      },
    }
    const cleanUp = { name: 'modweave:watch', closeWatcher: () => signal.close() }
    return [...rewriteHooks(options, adapter, 'post'), assetHooks(adapter), cleanUp]
  }
}
