/** The ids of the folder modules that imports have gone past, which still need their types. */
export class UsedFolders extends Set<string> {}
