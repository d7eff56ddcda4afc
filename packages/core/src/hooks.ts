// The plugin for the bundlers that have Rollup's hooks. It is not a public interface.
export { createRollupPlugin, createVitePlugin } from 'unplugin'
export { Watcher } from './files/watcher.js'
export { BuildWatcher } from './hooks/build-watcher.js'
export { copyLoader } from './hooks/copies.js'
export { withFilters } from './hooks/filters.js'
export { createHookHost, type HookContext } from './hooks/host.js'
export { LAZY_BY_LINKER, NATIVELY_LAZY } from './hooks/one-chunk.js'
export {
  flattenPlugins,
  forIdsLoadedBy,
  loadPatternsOf,
  withoutEndHooks,
} from './hooks/other-plugins.js'
export { pluginsPerBuild, type Quirks } from './hooks/per-build.js'
export {
  rewriteHooks,
  runInHook,
  stageHooks,
  virtualModuleHooks,
  type Adapter,
} from './hooks/pipeline.js'
export { resolveWithoutLoading } from './hooks/resolve.js'
export { rollupWorkarounds } from './hooks/workarounds.js'
