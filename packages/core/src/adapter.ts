// What modweave's own adapters build on. It is not a public interface.
export { ASSET_QUERY, dataUrl, MAX_EMBEDDED_BYTES, rawModule } from './asset/index.js'
export { attemptTask, ModweaveError } from './base/errors.js'
export {
  applyAliases,
  standaloneHost,
  type Access,
  type Host,
  type ImportKind,
  type JsxSettings,
  type Resolved,
  type Watched,
} from './base/host.js'
export { memo } from './base/memo.js'
export { anyOf } from './base/patterns.js'
export { runAsync, type Task } from './base/task.js'
export { isAtLeast, unsupportedVersion } from './base/version.js'
export { isFile, isPlainFile, readBytes, realPath, stat } from './files/disk.js'
export { globMatcher } from './files/glob-matcher.js'
export {
  isComponent,
  isScript,
  languageOf,
  SCRIPT_EXTENSIONS,
  type Language,
} from './files/languages.js'
export {
  contains,
  dirname,
  isRelative,
  relative,
  resolve,
  slash,
  splitQuery,
} from './files/paths.js'
export { writeFiles } from './files/write.js'
export { FOLDER_IMPORT_SYNTAX, FOLDER_MODULE } from './folder/syntax.js'
export { jobIn, jobPlugin, optionsForJob } from './hooks/nested.js'
export { COPY, COPY_ID, FACTORY_COPY } from './instance/syntax.js'
export {
  enclosingPackage,
  findPackage,
  isInstalled,
  splitInstalledPath,
} from './resolve/packages.js'
export { Resolver } from './resolve/resolver.js'
export { effectFreeTest } from './resolve/side-effects.js'
export { findReserved } from './resolve/specifier.js'
export { exportName, quote } from './syntax/codegen.js'
export type { Edited } from './syntax/edits.js'
export { syntaxFor } from './weave/capabilities.js'
export type { Area } from './weave/filter.js'
export { checkOptions, directOptionsOf } from './weave/options.js'
export { Pipeline } from './weave/pipeline.js'
export const loadUnbundled = () => import('./weave/unbundled.js')
export const loadEditing = () => import('./weave/editing.js')
export const logDirectOff = async (cause: string): Promise<void> => {
  if (process.env.DEBUG) (await import('./direct/index.js')).logOff(cause)
}
