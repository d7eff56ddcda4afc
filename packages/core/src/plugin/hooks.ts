import type { UnpluginOptions } from 'unplugin'
import { FOLDER_MODULE } from '../folder/syntax.js'
import type { Host } from '../shared/host.js'
import type { Edited } from '../shared/source-module.js'
import type { BarrelKeeper } from './barrel-keeper.js'
import { hideGlobs, showGlobs } from './hide-globs.js'
import type { HookContext } from './hook-host.js'
import type { Options } from './options.js'
import { report } from './report.js'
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
  code?: string,
): Promise<Result> {
  // unplugin's types show only what all bundlers share, but it passes on the real context.
  const context = hookThis as Context
  return work(adapter.weaverOf(context), adapter.hostOf(context, id)).catch((error: unknown) =>
    report(context, error, code),
  )
}

/** Marks the modules whose code depends on more than their own file. */
export const META_KEY = 'modweave'

/**
 * The hooks that make and edit modules, with one plugin for each pass.
 *
 * @param order That of the later passes, for a bundler whose list of plugins does not place them.
 */
export function moduleHooks<Context extends HookContext>(
  options: Options,
  adapter: Adapter<Context>,
  order?: 'post',
): [source: UnpluginOptions, compiled: UnpluginOptions, last: UnpluginOptions] {
  const early = syntaxFor(options, ({ runsLast }) => !runsLast)
  const late = syntaxFor(options, ({ runsLast }) => Boolean(runsLast))
  const transform = (
    hookOrder: 'pre' | 'post' | undefined,
    syntax: RegExp,
    edit: (weaver: Weaver, code: string, id: string, host: Host) => Promise<Edited | undefined>,
  ) => ({
    order: hookOrder,
    filter: { code: syntax },
    handler(this: unknown, code: string, id: string) {
      return weave(
        adapter,
        this,
        id,
        async (weaver, host) => {
          const edited = await edit(weaver, code, id, host)
          return edited && { ...edited, meta: { [META_KEY]: true } }
        },
        code,
      )
    },
  })
  /** For a change of the text that moves no position. */
  const renamed = (code: string, before: string, edited: Edited | undefined): Edited | undefined =>
    code === before ? edited : { code, map: edited?.map ?? null }

  return [
    {
      name: 'modweave:source',
      enforce: 'pre',
      buildStart(this: unknown) {
        adapter.weaverOf(this as Context).start()
      },
      transform: transform(
        'pre',
        order ? syntaxFor(options) : early,
        async (weaver, code, id, host) => {
          const edited = await weaver.rewriteSource(code, id, host, 'source')
          const current = edited?.code ?? code
          return order && weaver.searches(id)
            ? renamed(hideGlobs(current), current, edited)
            : edited
        },
      ),
      ...folderHooks(adapter),
    },
    {
      name: 'modweave:compiled',
      transform: transform(order, early, (weaver, code, id, host) =>
        weaver.rewriteCompiled(code, id, host, 'compiled'),
      ),
    },
    {
      name: 'modweave:globs',
      transform: transform(order, late, async (weaver, code, id, host) => {
        const shown = showGlobs(code)
        return (
          (await weaver.rewriteCompiled(shown, id, host, 'last')) ?? renamed(shown, code, undefined)
        )
      }),
    },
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
