import { attemptTask, ModweaveError, placeIn, unlessError, type Place } from '../base/errors.js'
import type { Context } from '../base/host.js'
import { show } from '../base/settings.js'
import { wait, type Task } from '../base/task.js'
import { isFile, isFolder, nearestExistingFolder, readBytes } from '../files/disk.js'
import {
  dirname,
  display,
  isAbsolute,
  isRelative,
  relativeSpecifier,
  resolve,
  slash,
  splitQuery,
} from '../files/paths.js'
import { aliasTargets } from '../resolve/alias.js'
import { tsconfigTargets } from '../resolve/tsconfig.js'
import { FolderModule } from './folder-module.js'
import { FOLDER_MODULE } from './syntax.js'

/** For a bundler's resolver, whose importer may be virtual and whose specifier may have a query. */
export function* resolveFolderId(
  specifier: string,
  importer: string | undefined,
  context: Context,
): Task<string | undefined> {
  const from = splitQuery(slash(importer ?? ''))[0]
  // An entry and a virtual module have no folder of their own.
  const file = isAbsolute(from) ? from : resolve(context.root, 'index.js')
  const [path, query] = splitQuery(slash(specifier))
  const resolving = resolveFolderImport(path, file, context)

  const { access } = context.host
  // An error would tell a browser which folders exist.
  const isRequest = access?.isRequest(importer)
  const id = isRequest ? unlessError(yield* attemptTask(resolving)) : yield* resolving
  if (id !== undefined && !isRequest) access?.addImported(id)
  return id && id + query
}

/** The id of the virtual module that an import names. Nothing where a real file is meant. */
export function* resolveFolderImport(
  specifier: string,
  importer: string,
  context: Context,
): Task<string | undefined> {
  const paths = yield* candidatePaths(specifier, importer, context)
  // In a dev server, folders and files come and go.
  const known = context.host.isServing
    ? new Map<string, string>()
    : context.state(FolderIds).byPaths
  const key = paths.join()
  const id = known.get(key) ?? (yield* idAmong(paths, specifier, importer, context))
  if (id !== undefined) known.set(key, id)
  return id
}

/** A folder may have many importers, and each look at it takes a dozen system calls. */
class FolderIds {
  readonly byPaths = new Map<string, string>()
}

function* idAmong(
  paths: readonly string[],
  specifier: string,
  importer: string,
  context: Context,
): Task<string | undefined> {
  const path =
    paths.find((each) => isFolder(dirname(each))) ?? paths.at(isAbsolute(specifier) ? -1 : 0)
  const module = path === undefined ? undefined : FolderModule.at(path)
  if (path === undefined || !module) return undefined
  if (isFolder(module.folder))
    return (yield* throughLink(path, module, importer, context))?.id ?? module.id

  const { folder } = module
  context.host.watchListing({
    key: folder,
    folders: [nearestExistingFolder(folder)],
    concerns: (each) => `${folder}/`.startsWith(`${each}/`),
    isStale: () => isFolder(folder),
  })
  throw new ModweaveError('FOLDER_NOT_FOUND', {
    reason: `${show(specifier)} imports the folder ${display(folder)}, which does not exist.`,
    hint: 'Correct the path, or create the folder.',
    value: specifier,
    place: placeOfImport(specifier, importer),
  })
}

/**
 * For a linked folder, its module under the link's path where the bundler names files that way, as
 * with `preserveSymlinks`. Otherwise each file would be bundled under both paths.
 */
function* throughLink(
  path: string,
  real: FolderModule,
  importer: string,
  { host }: Context,
): Task<FolderModule | undefined> {
  const linked = dirname(path) === real.folder ? undefined : FolderModule.at(path, undefined, true)
  const sample = linked?.listed.members[0]?.file
  if (sample === undefined) return undefined
  const resolved = yield* wait(host.resolve(relativeSpecifier(dirname(importer), sample), importer))
  return resolved && splitQuery(slash(resolved.id))[0] === sample ? linked : undefined
}

function* candidatePaths(specifier: string, importer: string, context: Context): Task<string[]> {
  if (isRelative(specifier)) return [resolve(dirname(importer), specifier)]
  if (isAbsolute(specifier)) return pathsOfUrl(specifier, context.root)
  const paths: string[] = []
  for (const { folder, rest } of yield* aliasTargets(specifier, importer, context)) {
    paths.push(resolve(folder, rest))
  }
  return paths
}

/** Vite's dev server asks by URL: `/src/a` from the root, `/@fs/home/a` or `/@fs/C:/a` outside it. */
export function pathsOfUrl(url: string, root: string, platform = { resolve }): string[] {
  const outside = /^\/@fs(?:\/(?=[a-z]:\/)|(?=\/))/i
  if (outside.test(url)) return [platform.resolve(url.replace(outside, ''))]
  return [
    ...(url.startsWith('/') ? [platform.resolve(root, `.${url}`)] : []),
    platform.resolve(url),
  ]
}

/** A resolver is not told where an import stands, so its text is looked up. */
function placeOfImport(specifier: string, importer: string): Place {
  const text = isFile(importer) ? readBytes(importer).toString() : ''
  const at = text.indexOf(specifier)
  return at > 0 ? placeIn(importer, text, at - 1) : { file: importer }
}

/** The id of the virtual module that an import names, where there is no bundler to ask. */
export function folderModuleOf(specifier: string, importer: string): string | undefined {
  if (!FOLDER_MODULE.test(specifier)) return undefined
  const paths = isRelative(specifier)
    ? [resolve(dirname(importer), specifier)]
    : tsconfigTargets(specifier, importer)
  return paths.filter((path) => isFolder(dirname(path))).map((path) => FolderModule.at(path)?.id)[0]
}
