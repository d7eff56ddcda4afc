// What modweave's own adapters build on. It is not a public interface.
export { ASSET_QUERY, dataUrl, rawModule } from './asset/query.js'
export { FOLDER_IMPORT_SYNTAX, FOLDER_MODULE } from './folder/syntax.js'
export { COPY, COPY_ID, FACTORY_COPY } from './instance/copy-id.js'
export type { Area } from './plugin/filter.js'
export { checkOptions } from './plugin/options.js'
export { syntaxFor } from './plugin/capabilities.js'
export { Pipeline } from './plugin/pipeline.js'
export { attemptTask } from './shared/errors.js'
export { runAsync, type Task } from './shared/task.js'
export { quote } from './shared/codegen.js'
export { isFile, readBytes, realPath } from './shared/files.js'
export {
  applyAliases,
  standaloneHost,
  type Access,
  type Host,
  type ImportKind,
  type Resolved,
  type Watched,
} from './shared/host.js'
export { isComponent, isScript, SCRIPT_EXTENSIONS } from './shared/languages.js'
export { memo } from './shared/memo.js'
export { contains, dirname, relative, resolve, slash, splitQuery } from './shared/paths.js'
export { findReserved } from './shared/specifier.js'
export type { Edited } from './shared/source-module.js'
export { isAtLeast, unsupportedVersion } from './shared/version.js'
export { writeFiles } from './shared/write.js'
export { unchangedMap } from './shared/unchanged-map.js'
export { Resolver } from './shared/resolver.js'
export { effectFreeTest } from './shared/side-effects.js'
export { globMatcher } from './shared/glob-matcher.js'
export { isInstalled, splitInstalledPath } from './shared/packages.js'
export const loadUnbundled = () => import('./plugin/unbundled.js')
