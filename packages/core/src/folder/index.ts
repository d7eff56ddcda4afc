export { FolderCache, watchFolderModule } from './cache.js'
export { FolderModule, followerWithFolders } from './folder-module.js'
export { folderModuleOf, resolveFolderId, resolveFolderImport } from './imports.js'
export { loadFolderModule } from './load.js'
export {
  INDEX_NAMES,
  indexAmong,
  firstModules,
  isModuleName,
  listMembers,
  mayHoldMembers,
  subfoldersAmong,
  type Member,
} from './members.js'
export { componentName, defaultName, identifierFor, nameConflict } from './names.js'
export {
  planExports,
  planNamespaces,
  planPaths,
  planReadableExports,
  type Namespaces,
} from './plan.js'
export { fromClause, renderExports, type Writer } from './render.js'
export { TypeKeeper } from './type-keeper.js'
export { writeTypes } from './types.js'
export { watchedMembers } from './watched.js'
