import type { BuildOptions, BuildResult, Plugin, PluginBuild } from 'esbuild'

/** Why modweave has started a build of its own, with the user's plugins in it. */
export interface Nesting {
  /** It compiles one stylesheet, so stylesheets are left to esbuild. */
  isStyle?: boolean
  /** Collects the stylesheets that are compiled apart, for the outer build. */
  stylesheets?: Set<string>
  lazyExternals?: readonly string[] | undefined
}

const nestings = new WeakMap<Plugin, Nesting>()

export function nestingOf({ initialOptions: { plugins = [] } }: PluginBuild): Nesting | undefined {
  return plugins.map((plugin) => nestings.get(plugin)).find(Boolean)
}

export type InMemory = BuildResult<{ write: false; metafile: true }>

export function buildNested(
  build: PluginBuild,
  nesting: Nesting,
  overrides: BuildOptions,
): Promise<InMemory> {
  const carrier: Plugin = { name: 'modweave:nested', setup() {} }
  nestings.set(carrier, nesting)
  const { plugins = [], ...options } = build.initialOptions
  return build.esbuild.build({
    ...options,
    logLevel: 'silent',
    ...overrides,
    plugins: [...(overrides.plugins ?? []), ...plugins, carrier],
    write: false,
    metafile: true,
  })
}
