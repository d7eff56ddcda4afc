// The plugin for the bundlers that have Rollup's hooks. It is not a public interface.
export { createRolldownPlugin, createRollupPlugin, createVitePlugin } from 'unplugin'
export { withFilters } from './plugin/hook-filters.js'
export { createHookHost, type HookContext } from './plugin/hook-host.js'
export { BuildWatcher } from './plugin/build-watcher.js'
export {
  rewriteHooks,
  runInHook,
  stageHooks,
  virtualModuleHooks,
  type Adapter,
} from './plugin/hooks.js'
export { copyLoader, realSources } from './plugin/instance-hooks.js'
export { LAZY_BY_LINKER, NATIVELY_LAZY } from './plugin/one-chunk.js'
export { rollupWorkarounds } from './plugin/workarounds.js'
export { resolveWithoutLoading } from './plugin/peek.js'
export { pluginsPerBuild, type Quirks } from './plugin/per-build.js'
export { Watcher } from './shared/watcher.js'
