// The plugin for the bundlers that have Rollup's hooks. It is not a public interface.
export { createRolldownPlugin, createRollupPlugin, createVitePlugin } from 'unplugin'
export { createHookHost, type HookContext } from './plugin/hook-host.js'
export { META_KEY, moduleHooks, updateBarrels, type Adapter } from './plugin/hooks.js'
export { NATIVELY_LAZY } from './plugin/natively-lazy.js'
export { peekPastCommonJs } from './plugin/peek.js'
export { pluginsPerBuild, type Quirks } from './plugin/per-build.js'
export { hasChanged, ListingWatcher, RebuildSignal } from './plugin/watch.js'
