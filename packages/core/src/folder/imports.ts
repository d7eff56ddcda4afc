import { aliasTargets } from '../shared/alias.js'
import { ModweaveError, placeIn, type Place } from '../shared/errors.js'
import { isFile, isFolder, nearestExistingFolder, readBytes } from '../shared/files.js'
import type { Context } from '../shared/host.js'
import {
  dirname,
  display,
  isAbsolute,
  isRelative,
  relativeSpecifier,
  resolve,
  slash,
  splitQuery,
} from '../shared/paths.js'
import { show } from '../shared/settings.js'
import { addressable } from '../shared/specifier.js'
import { tsconfigTargets } from '../shared/tsconfig.js'
import { FolderModule } from './folder-module.js'
import { membersListing, outcomeOf } from './listing.js'
import { FOLDER_MODULE } from './syntax.js'

/** The module that has this id, which may lead through a link. */
export const folderModuleAt = (id: string): FolderModule | undefined =>
  FolderModule.at(id, undefined, true)

/** The id of the virtual module that an import names. Nothing where a real file is meant. */
export async function resolveFolderImport(
  specifier: string,
  importer: string,
  context: Context,
): Promise<string | undefined> {
  const paths = await pathsFor(specifier, importer, context)
  const path =
    paths.find((each) => isFolder(dirname(each))) ?? paths.at(isAbsolute(specifier) ? -1 : 0)
  const module = path === undefined ? undefined : FolderModule.at(path)
  if (path === undefined || !module) return undefined
  if (isFolder(module.folder))
    return (await throughLink(path, module, importer, context))?.id ?? module.id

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
async function throughLink(
  path: string,
  real: FolderModule,
  importer: string,
  { host }: Context,
): Promise<FolderModule | undefined> {
  const linked = dirname(path) === real.folder ? undefined : folderModuleAt(path)
  const sample = linked?.listed.members[0]?.file
  if (sample === undefined) return undefined
  const resolved = await host.resolve(relativeSpecifier(dirname(importer), sample), importer)
  return resolved && splitQuery(slash(resolved.id))[0] === sample ? linked : undefined
}

/** The code of a virtual module, watched for whatever could change it. */
export function loadFolderModule(
  id: string,
  withTypes: boolean,
  context: Context,
): string | undefined {
  const module = folderModuleAt(id)
  if (!module || !isFolder(module.folder)) return undefined
  const sources = (): string[] => module.listed.members.map(({ file }) => file)
  if (context.host.access?.allows(module.id, sources) === false) return undefined
  watchFolderModule(module, withTypes, context)
  const lazy = module.kind === 'lazy'
  return module.render({
    specifierOf: ({ file }) =>
      addressable({ specifier: relativeSpecifier(module.folder, file), file, lazy }, context.host),
  })
}

export function watchFolderModule(
  module: FolderModule,
  withTypes: boolean,
  context: Context,
): void {
  const { id } = module
  // Types are part of the answer where they are written, so that those follow an edit too.
  const answerOf = (each: FolderModule | undefined): string => each?.render({ withTypes }) ?? ''
  const before = outcomeOf(() => answerOf(module))
  context.host.watchListing(
    membersListing(
      id,
      [...module.listed.folders, ...module.follower.folders],
      module.follower.files,
      () => outcomeOf(() => answerOf(folderModuleAt(id))) !== before,
    ),
  )
}

async function pathsFor(specifier: string, importer: string, context: Context): Promise<string[]> {
  if (isRelative(specifier)) return [resolve(dirname(importer), specifier)]
  if (isAbsolute(specifier)) return pathsOfUrl(specifier, context.root)
  const paths: string[] = []
  for await (const { folder, rest } of aliasTargets(specifier, importer, context)) {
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
