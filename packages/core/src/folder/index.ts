export { resolveFolderId } from './imports.js'
export { loadFolderModule } from './load.js'
export { TypeKeeper } from './type-keeper.js'
