/** A specifier or an id that names a folder's virtual module, or a copy of one. It is also valid as a Go regexp. */
export const FOLDER_MODULE = /[\\/]\$(all|exports|lazy)(?:\.js)?(?:\?modweave-instance=[^/]*)?$/

/** Text that every file with a folder import has. */
export const FOLDER_IMPORT_SYNTAX = /\/\$(?:all|exports|lazy)\b/

/** Where the declarations of folder imports go, from the root. */
export const TYPES_FOLDER = '.modweave/types'
