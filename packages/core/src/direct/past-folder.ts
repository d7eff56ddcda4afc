import { folderModuleAt, resolveFolderImport, watchFolderModule } from '../folder/imports.js'
import { UsedFolders } from '../folder/used.js'
import type { Context } from '../shared/host.js'
import type { SourceModule } from '../shared/source-module.js'
import type { Taken } from './statements.js'
import type { Trace } from './tracer.js'

/** The module of each name in a folder's `$exports`. Nothing where a real file has that name. */
export async function pastFolder(
  specifier: string,
  values: readonly Taken[],
  { file }: SourceModule,
  context: Context,
): Promise<Map<Taken, Trace> | undefined> {
  const id = specifier.includes('?')
    ? undefined
    : await resolveFolderImport(specifier, file, context)
  const folder = id === undefined ? undefined : folderModuleAt(id)
  if (!folder) return undefined
  if (
    context.host.mocksModules &&
    (await (await import('./mocks.js')).isMocked(folder.id, context))
  )
    return undefined
  watchFolderModule(folder, true, context)
  context.state(UsedFolders).add(folder.id)
  const { exports } = folder.planExports()
  const { members } = folder.listed
  return new Map(
    values.flatMap((taken): [Taken, Trace][] => {
      const found = exports.get(taken.imported)
      if (found?.binding.kind !== 'value') return []
      const through = [
        { file: folder.id, at: members.indexOf(found.member), others: members.length - 1 },
      ]
      return [[taken, { file: found.member.file, name: found.imported, through }]]
    }),
  )
}
