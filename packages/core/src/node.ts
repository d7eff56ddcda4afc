// What `modweave/node` builds on. It is not a public interface.
export { checkSettings } from './base/settings.js'
export { folderNotFound, isFile, isFolder } from './files/disk.js'
export { resolve } from './files/paths.js'
export { followerWithFolders, listMembers, planPaths } from './folder/index.js'
export { anyExtension, load, type LoadOptions } from './loader/index.js'
export { anchorOf, expandPath, fileNotFound, findEntry, PATH_RULE } from './resolve/locate.js'
