import type { Context } from '../base/host.js'
import { isFolder } from '../files/disk.js'
import { relativeSpecifier, slash, splitQuery } from '../files/paths.js'
import { addressable } from '../resolve/specifier.js'
import { FolderCache, watchFolderModule } from './cache.js'
import { TypeKeeper } from './type-keeper.js'

/** The code of a folder's virtual module, watched for whatever could change it. */
export function loadFolderModule(id: string, context: Context): string | undefined {
  const { host, state } = context
  const [path] = splitQuery(slash(id))
  const module = host.isServing ? state(FolderCache).refresh(path) : state(FolderCache).get(path)
  if (!module || !isFolder(module.folder)) return undefined
  const sources = (): string[] => module.listed.members.map(({ file }) => file)
  if (host.access?.allows(module.id, sources) === false) return undefined

  watchFolderModule(module, 'code', (each) => each.render(), context)
  const lazy = module.kind === 'lazy'
  const code = module.render({
    specifierOf: ({ file }) =>
      addressable({ specifier: relativeSpecifier(module.folder, file), file, lazy }, host),
  })
  state(TypeKeeper).add(module.id, context)
  return code
}
