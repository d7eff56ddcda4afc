import type { Context } from '../base/host.js'
import type { Task } from '../base/task.js'
import {
  FolderCache,
  resolveFolderImport,
  TypeKeeper,
  watchFolderModule,
  type FolderModule,
} from '../folder/index.js'
import { mockedModules, mockerOf } from './mocks.js'
import type { Taken } from './statements.js'
import type { Trace } from './tracer.js'

/** The module of each name in a folder's `$exports`. Nothing where the import must stay as it is. */
export function* pastFolder(
  specifier: string,
  values: readonly Taken[],
  importer: string,
  context: Context,
): Task<Map<Taken, Trace> | undefined> {
  const { host, state } = context
  const id = specifier.includes('?')
    ? undefined
    : yield* resolveFolderImport(specifier, importer, context)
  const names = values.map(({ imported }) => imported)
  const folder = id === undefined ? undefined : currentModule(id, names, context)
  if (!folder || (host.mocksModules && mockerOf(folder.id, yield* mockedModules(context))))
    return undefined

  watchFolderModule(
    folder,
    names.join(),
    (now) => describeNames(names, folder, now, context),
    context,
  )
  // In a dev server, a half-written file must not take down the importers of its neighbours.
  const { exports } = host.isServing ? folder.planReadable() : folder.planExports()
  state(TypeKeeper).add(folder.id, context)

  const { members } = folder.listed
  return new Map(
    values.flatMap((taken): [Taken, Trace][] => {
      const found = exports.get(taken.imported)
      if (found?.binding.kind !== 'value') return []
      const through = [
        {
          file: folder.id,
          name: taken.imported,
          specifier: found.member.file,
          at: members.indexOf(found.member),
          others: members.length - 1,
        },
      ]
      return [[taken, { file: found.member.file, name: found.imported, through }]]
    }),
  )
}

/** A dev server may get a request before its watcher reports a change, so these names are checked on disk. */
function currentModule(
  id: string,
  names: readonly string[],
  { host, state }: Context,
): FolderModule | undefined {
  const cache = state(FolderCache)
  const cached = cache.get(id)
  if (!cached || !host.isServing) return cached
  const owners = names.flatMap((name) => cached.planReadable().exports.get(name)?.member.file ?? [])
  return cache.refresh(id, new Set(owners.length === names.length ? owners : []))
}

/** Where the names lead. While a name's file does not parse, a dev server keeps the import as it was. */
function describeNames(
  names: readonly string[],
  before: FolderModule,
  now: FolderModule,
  { host }: Context,
): string {
  const { exports } = host.isServing ? now.planReadable() : now.planExports()
  const targets = names.map((name) => {
    const earlier = before.planReadable().exports.get(name)
    const found =
      earlier && now.planReadable().unreadable.has(earlier.member.file)
        ? earlier
        : exports.get(name)
    return found && [found.member.file, found.imported, found.binding.kind]
  })
  return JSON.stringify(targets)
}
