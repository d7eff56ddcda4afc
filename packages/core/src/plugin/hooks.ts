import type { UnpluginOptions } from 'unplugin'
import { FOLDER_MODULE } from '../folder/syntax.js'
import type { Host } from '../shared/host.js'
import type { BarrelKeeper } from './barrel-keeper.js'
import { reporting, type HookContext } from './hook-host.js'
import type { Options } from './options.js'
import { syntaxFor } from './rewrites.js'
import type { Weaver } from './weaver.js'

/** How an adapter for Rollup's plugin interface connects a hook's call to its build. */
export interface Adapter<Context extends HookContext> {
  weaverOf(context: Context): Weaver
  hostOf(context: Context, id: string): Host
}

/** Calls into the weaver from a hook, and reports what it throws. */
export function weave<Context extends HookContext, Result>(
  adapter: Adapter<Context>,
  hookThis: unknown,
  id: string,
  work: (weaver: Weaver, host: Host) => Promise<Result>,
): Promise<Result> {
  // unplugin's types show only what all bundlers share, but it passes on the real context.
  const context = hookThis as Context
  return reporting(context, id, () => work(adapter.weaverOf(context), adapter.hostOf(context, id)))
}

/** Marks the modules whose code depends on more than their own file. */
export const META_KEY = 'modweave'

/**
 * The hooks that make and edit modules. There are two passes: before any other plugin, and after those that compile it.
 *
 * @param compiledOrder The second pass's `order`, where the list of plugins does not place it.
 */
export function moduleHooks<Context extends HookContext>(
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
      return weave(adapter, this, id, async (weaver, host) => {
        const edited = await weaver[method](code, id, host)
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
      ...folderHooks(adapter),
    },
    { name: 'modweave:compiled', transform: pass('rewriteCompiled', compiledOrder) },
  ]
}

function folderHooks<Context extends HookContext>(
  adapter: Adapter<Context>,
): Pick<UnpluginOptions, 'resolveId' | 'load'> {
  return {
    resolveId: {
      filter: { id: FOLDER_MODULE },
      handler(specifier, importer) {
        return weave(adapter, this, importer ?? '', (weaver, host) =>
          weaver.resolveFolder(specifier, importer, host),
        )
      },
    },
    load: {
      filter: { id: FOLDER_MODULE },
      handler(id) {
        return weave(adapter, this, id, (weaver, host) => weaver.loadFolder(id, host))
      },
    },
  }
}

/** Before a build. While watching, a barrel's problem must not end the watch. */
export async function updateBarrels(
  keeper: BarrelKeeper,
  context: HookContext,
  log: (message: string) => void,
): Promise<void> {
  const [error] = await keeper.update()
  if (context.meta.watchMode) await keeper.watch(({ message }) => log(message))
  else if (error) context.error(error)
}
