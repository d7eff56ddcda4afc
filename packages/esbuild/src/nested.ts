import type { BuildOptions, BuildResult, Plugin, PluginBuild } from 'esbuild'
import { jobIn, jobPlugin } from '#core/adapter'

/** What a nested build is to make. */
export interface NestedJob {
  /** It compiles one stylesheet, so stylesheets are left to esbuild. */
  isStyle?: boolean
  /** Collects the stylesheets that are compiled apart, for the outer build. */
  stylesheets?: Set<string>
  lazyExternals?: readonly string[] | undefined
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
  return build[ORIGINAL] ?? build
}

export function buildNested(
  build: PluginBuild,
  job: NestedJob,
  overrides: BuildOptions,
): Promise<InMemory> {
  const { plugins = [], ...options } = build.initialOptions
  const withoutOnEnd = plugins.map((plugin): Plugin => ({
    name: plugin.name,
    setup: (own) =>
      plugin.setup(Object.assign({ ...own, onEnd() {} }, { [ORIGINAL]: withOnEnd(own) })),
  }))
  return build.esbuild.build({
    ...options,
    logLevel: 'silent',
    ...overrides,
    plugins: [...(overrides.plugins ?? []), ...withoutOnEnd, jobPlugin(job, { setup() {} })],
    write: false,
    metafile: true,
  })
}
