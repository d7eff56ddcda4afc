import type { UnpluginOptions } from 'unplugin'
import type { Host } from '../shared/host.js'
import { reporting, type HookContext } from './hook-host.js'
import type { Options } from './options.js'
import { syntaxFor } from './rewrites.js'
import type { Weaver } from './weaver.js'

/** How an adapter for Rollup's plugin interface connects a hook's call to its build. */
export interface Adapter<Context extends HookContext> {
  weaverOf(context: Context): Weaver
  hostOf(context: Context, id: string): Host
}

/** Marks the modules whose code depends on more than their own file. */
export const META_KEY = 'modweave'

/**
 * The two passes over a module: before any other plugin, and after those that compile it.
 *
 * @param compiledOrder The second pass's `order`, where the list of plugins does not place it.
 */
export function rewriteHooks<Context extends HookContext>(
  options: Options,
  adapter: Adapter<Context>,
  compiledOrder?: 'post',
): [source: UnpluginOptions, compiled: UnpluginOptions] {
  const pass = (
    method: 'rewriteSource' | 'rewriteCompiled',
    order: 'pre' | 'post' | undefined,
  ) => ({
    order,
    filter: { code: syntaxFor(options) },
    handler(this: unknown, code: string, id: string) {
      // unplugin's types show only what all bundlers share, but it passes on the real context.
      const context = this as Context
      return reporting(context, id, async () => {
        const edited = await adapter
          .weaverOf(context)
          [method](code, id, adapter.hostOf(context, id))
        return edited && { ...edited, meta: { [META_KEY]: true } }
      })
    },
  })

  return [
    {
      name: 'modweave:source',
      enforce: 'pre',
      buildStart(this: unknown) {
        adapter.weaverOf(this as Context).start()
      },
      transform: pass('rewriteSource', 'pre'),
    },
    { name: 'modweave:compiled', transform: pass('rewriteCompiled', compiledOrder) },
  ]
}
