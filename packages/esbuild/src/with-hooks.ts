import type { PluginBuild } from 'esbuild'

/** A copy of a build with some of its functions replaced. Getters stay getters. */
export function withHooks(build: PluginBuild, hooks: Partial<PluginBuild>): PluginBuild {
  return Object.defineProperties(
    {},
    { ...Object.getOwnPropertyDescriptors(build), ...Object.getOwnPropertyDescriptors(hooks) },
  ) as PluginBuild
}
