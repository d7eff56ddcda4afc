import type {
  BuildOptions,
  BuildResult,
  OnLoadArgs,
  OnLoadResult,
  Plugin,
  PluginBuild,
} from 'esbuild'
import { jobIn, jobPlugin } from '#core/adapter'
import type { OrderPlan } from '#core/single-file'
import { withHooks } from './with-hooks.js'

type Loaded = OnLoadResult | null | undefined
/** Without `loaded`, the module is its file. */
export type AfterLoad = (args: OnLoadArgs, loaded?: Loaded) => Loaded | Promise<Loaded>

/** What a nested build is to make. */
export interface NestedJob {
  /** It compiles one stylesheet, so stylesheets are left to esbuild. */
  isStyle?: boolean
  /** Collects the stylesheets that are compiled apart, for the outer build. */
  stylesheets?: Set<string>
  /** Set for the second build of an entry. */
  plan?: OrderPlan | undefined
  /** Sees each module as the plugins have loaded it. */
  afterLoad?: (build: PluginBuild) => AfterLoad
  /** It makes all the single files, for an outer build whose options are frozen. */
  forFrozen?: { willBeWritten: boolean }
}

export type InMemory = BuildResult<{ write: false; metafile: true }>

const ORIGINAL = Symbol('build with onEnd')

/** The job of a build that makes a part of a single file. */
export function nestingOf({ initialOptions }: PluginBuild): NestedJob | undefined {
  const job = jobIn<NestedJob>(initialOptions.plugins)
  return job?.forFrozen ? undefined : job
}

/** In a nested build, only modweave's own `onEnd` callbacks run. */
export function withOnEnd(build: PluginBuild & { [ORIGINAL]?: PluginBuild }): PluginBuild {
  const original = build[ORIGINAL]
  return original ? { ...build, onEnd: (callback) => original.onEnd(callback) } : build
}

/**
 * Only one plugin can load a module, so an edit after it must wrap that plugin's callbacks.
 *
 * @param seesFiles `afterLoad` also gets the files that a callback leaves alone.
 */
export function withAfterLoad(
  build: PluginBuild,
  afterLoad: AfterLoad,
  seesFiles = false,
): PluginBuild {
  const finish = (args: OnLoadArgs, loaded: Loaded) =>
    loaded?.contents !== undefined || (seesFiles && !loaded?.errors?.length)
      ? afterLoad(args, loaded)
      : loaded
  const onLoad: PluginBuild['onLoad'] = (options, callback) =>
    build.onLoad(options, (args) => {
      const loaded = callback(args)
      return loaded instanceof Promise
        ? loaded.then((each) => finish(args, each))
        : finish(args, loaded)
    })
  return withHooks(build, { onLoad })
}

export function buildNested(
  build: PluginBuild,
  job: NestedJob,
  overrides: BuildOptions,
): Promise<InMemory> {
  const { plugins = [], ...options } = build.initialOptions
  const adapt = (own: PluginBuild): PluginBuild =>
    Object.assign(
      { ...(job.afterLoad ? withAfterLoad(own, job.afterLoad(own)) : own), onEnd() {} },
      { [ORIGINAL]: withOnEnd(own) },
    )
  const adapted = plugins.map((plugin): Plugin => ({
    name: plugin.name,
    setup: (own) => plugin.setup(adapt(own)),
  }))
  const setup = (own: PluginBuild): void =>
    job.afterLoad && own.onLoad({ filter: /./, namespace: 'file' }, job.afterLoad(own))
  return build.esbuild.build({
    ...options,
    logLevel: 'silent',
    ...overrides,
    plugins: [...(overrides.plugins ?? []), ...adapted, jobPlugin(job, { setup })],
    write: false,
    metafile: true,
  })
}
