import type { UnpluginOptions } from 'unplugin'
import type { Host } from '../base/host.js'
import { anyOf } from '../base/patterns.js'
import { andThen, run, type MaybePromise, type Task } from '../base/task.js'
import { isScript } from '../files/languages.js'
import { GLOB_SYNTAX } from '../glob/syntax.js'
import { COPY } from '../instance/syntax.js'
import type { Edited } from '../syntax/edits.js'
import { capabilitiesFor, syntaxFor } from '../weave/capabilities.js'
import type { Stage } from '../weave/capability.js'
import type { Options } from '../weave/options.js'
import type { Pipeline } from '../weave/pipeline.js'
import { fileOf } from '../weave/rewrite.js'
import { hideGlobs, showGlobs } from './hide-globs.js'
import type { HookContext } from './host.js'
import { report } from './report.js'

/** How an adapter for Rollup's plugin interface connects a hook's call to its build. */
export interface Adapter<Context extends HookContext> {
  pipelineOf(context: Context): Pipeline
  /** Makes a new object at each call. */
  hostOf(context: Context, id: string): Host
}

/** Marks the modules whose code depends on more than their own file. Every copy does, and needs no mark. */
export const META_KEY = 'modweave'

type Order = 'pre' | 'post' | undefined

/**
 * Runs a task of the pipeline from a hook, and reports what it throws.
 *
 * @param code What a `transform` hook was given.
 */
export function runInHook<Context extends HookContext, Result>(
  adapter: Adapter<Context>,
  hookThis: unknown,
  id: string,
  work: (pipeline: Pipeline, host: Host) => Task<Result>,
  code?: string,
): MaybePromise<Result> {
  // unplugin's types show only what all bundlers share, but it passes on the real context.
  const context = hookThis as Context
  const task = work(adapter.pipelineOf(context), adapter.hostOf(context, id))
  const fail = (error: unknown): never => report(context, error, code)
  try {
    const result = run(task)
    return result instanceof Promise ? result.catch(fail) : result
  } catch (error) {
    return fail(error)
  }
}

/** @param filtersDropHiddenIds No hook with an id filter is called for an id that starts with `\0`. */
export function virtualModuleHooks<Context extends HookContext>(
  options: Options,
  adapter: Adapter<Context>,
  filtersDropHiddenIds = false,
): UnpluginOptions {
  const all = capabilitiesFor(options).flatMap(({ virtualModules }) => virtualModules ?? [])
  const ids = anyOf(all.map(({ id }) => id))
  return {
    name: 'modweave:virtual-modules',
    enforce: 'pre',
    resolveId: {
      filter: { id: anyOf(all.map(({ specifier }) => specifier)) },
      handler(specifier, importer) {
        return runInHook(adapter, this, importer ?? '', (pipeline, host) =>
          pipeline.resolve(specifier, importer, host),
        )
      },
    },
    load: {
      filter: filtersDropHiddenIds ? {} : { id: ids },
      handler(id) {
        if (!ids.test(id)) return undefined
        return runInHook(adapter, this, id, (pipeline, host) => pipeline.load(id, host))
      },
    },
  }
}

/**
 * One plugin for each pass of the rewrites.
 *
 * @param order That of the later passes, for a bundler whose list of plugins does not place them.
 *   There, other plugins may compile for any target, so globs are hidden from them.
 */
export function rewriteHooks<Context extends HookContext>(
  options: Options,
  adapter: Adapter<Context>,
  order?: 'post',
): UnpluginOptions[] {
  const early = syntaxFor(options, ({ runsLast }) => !runsLast)
  const late = syntaxFor(options, ({ runsLast }) => Boolean(runsLast))
  return [
    {
      name: 'modweave:source',
      enforce: 'pre',
      transform: transformHook(
        adapter,
        'pre',
        { code: order ? anyOf([early, GLOB_SYNTAX]) : early },
        function* (pipeline, code, id, host) {
          const edited = yield* pipeline.rewrite(code, id, host, { pass: 'source' })
          const file = order && GLOB_SYNTAX.test(code) ? fileOf(id) : undefined
          if (file === undefined || !isScript(file) || !pipeline.filter.accepts(file)) return edited
          return { code: hideGlobs(edited?.code ?? code), map: edited?.map ?? null }
        },
      ),
    },
    {
      name: 'modweave:compiled',
      transform: transformHook(adapter, order, { code: early }, (pipeline, code, id, host) =>
        pipeline.rewrite(code, id, host, { pass: 'compiled' }),
      ),
    },
    {
      name: 'modweave:globs',
      transform: transformHook(
        adapter,
        order,
        { code: late },
        function* (pipeline, code, id, host) {
          const shown = showGlobs(code)
          const edited = yield* pipeline.rewrite(shown, id, host, { pass: 'last' })
          return edited ?? (shown === code ? undefined : { code: shown, map: null })
        },
      ),
    },
  ]
}

/** One plugin for the transforms of a stage. */
export function stageHooks<Context extends HookContext>(
  stage: Stage,
  options: Options,
  adapter: Adapter<Context>,
  order?: Order,
): UnpluginOptions {
  const transforms = capabilitiesFor(options)
    .flatMap(({ transforms = [] }) => transforms)
    .filter((transform) => transform.stage === stage)
  const { filter } = transforms[0]!
  const id = { ...filter.id, include: anyOf(transforms.map((each) => each.filter.id.include)) }
  const hook = transformHook(adapter, order, { ...filter, id }, (pipeline, code, id, host) =>
    pipeline.transform(stage, code, id, host),
  )
  function handler(this: unknown, code: string, id: string) {
    const known = adapter.pipelineOf(this as Context).recall(stage, code, id)
    return andThen(known, (found) => (found ? found.edited : hook.handler.call(this, code, id)))
  }
  return {
    name: `modweave:${stage}`,
    enforce: stage === 'final' || stage === 'served' ? 'post' : 'pre',
    transform: { ...hook, handler },
  }
}

function transformHook<Context extends HookContext, Filter>(
  adapter: Adapter<Context>,
  order: Order,
  filter: Filter,
  edit: (pipeline: Pipeline, code: string, id: string, host: Host) => Task<Edited | undefined>,
) {
  function* transform(pipeline: Pipeline, code: string, id: string, host: Host) {
    let hasListing = false
    const { watchListing } = host
    host.watchListing = (listing) => {
      hasListing = true
      watchListing(listing)
    }
    const edited = yield* edit(pipeline, code, id, host)
    // A pattern that matches nothing yet changes no code, and still depends on its folder.
    const result = edited ?? (hasListing ? { code, map: null } : undefined)
    return result && !COPY.test(id) ? { ...result, meta: { [META_KEY]: true } } : result
  }
  return {
    order,
    filter,
    handler(this: unknown, code: string, id: string) {
      return runInHook(
        adapter,
        this,
        id,
        (pipeline, host) => transform(pipeline, code, id, host),
        code,
      )
    },
  }
}
