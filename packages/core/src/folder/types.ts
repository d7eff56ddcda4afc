import { rmSync } from 'node:fs'
import { attempt, ModweaveError } from '../base/errors.js'
import { createContext, standaloneHost, type Context } from '../base/host.js'
import * as is from '../base/settings.js'
import { runSync } from '../base/task.js'
import { folderNotFound, isFile, isFolder, readBytes, realPath } from '../files/disk.js'
import { child, contains, dirname, display, relative, resolve } from '../files/paths.js'
import { scan } from '../files/scan.js'
import { writeFiles } from '../files/write.js'
import { declarationFor, HEADER } from './declarations.js'
import { FolderModule, followerWithFolders } from './folder-module.js'
import { resolveFolderImport } from './imports.js'
import { mirrorOf, type Mirror } from './mirror.js'
import { checkSetUp, type ResolvedImport } from './types-set-up.js'
import { findFolderImports } from './usage.js'
import type { TypesOptions, TypesResult } from './api.js'

const RULES: is.Rules<TypesOptions> = { root: is.string, rootDir: is.string, outDir: is.string }

export function writeTypes(options: TypesOptions = {}): TypesResult {
  const { rootDir, outDir, ...rest } = is.checkSettings<TypesOptions>(
    options,
    RULES,
    'types option',
  )
  const root = realPath(resolve(rest.root ?? '.'))
  if ((rootDir === undefined) !== (outDir === undefined)) {
    throw new ModweaveError('INVALID_OPTION', {
      reason: 'The root and the output folder of the declarations only work together.',
      hint: "Give both, as they are in tsconfig.json: 'src' and 'dist', say.",
      value: rootDir ?? outDir,
    })
  }
  const mirror =
    rootDir === undefined || outDir === undefined
      ? mirrorOf(root)
      : {
          source: realPath(resolve(root, rootDir)),
          target: resolve(root, outDir),
          isPublished: true,
        }
  if (!isFolder(mirror.source)) throw folderNotFound(mirror.source)

  const warnings: ModweaveError[] = []
  const host = standaloneHost((warning) => {
    if (!warnings.some(({ message }) => message === warning.message)) warnings.push(warning)
  })
  const context = createContext(root, host)
  const ids = findImports(mirror, context).map(({ id }) => id)
  return { files: syncTypes(mirror, ids, context), warnings }
}

/** The folder imports in the sources. The context's host must never wait. */
export function findImports(mirror: Mirror, context: Context): ResolvedImport[] {
  const imports: ResolvedImport[] = []
  for (const { specifier, importer, isCertain } of findFolderImports(mirror.source)) {
    const id = attempt(() => runSync(resolveFolderImport(specifier, importer, context)))
    if (typeof id === 'string') imports.push({ specifier, importer, id })
    else if (id && isCertain) throw id
  }
  if (!mirror.isPublished) checkSetUp(imports, mirror, context)
  return imports
}

/** Declares these folder modules, and removes the declarations of all others. */
export function syncTypes(
  mirror: Mirror,
  ids: Iterable<string>,
  context: Context,
): TypesResult['files'] {
  const files = declare(mirror, ids, context)
  const inUse = new Set(files.map(({ file }) => file))
  for (const file of declarationsIn(mirror.target).filter((each) => !inUse.has(each))) {
    rmSync(file)
    files.push({ file, status: 'removed' })
  }
  return files
}

/** Writes the declarations of some folder modules, where they have changed. */
export function declare(
  mirror: Mirror,
  ids: Iterable<string>,
  { host }: Context,
): TypesResult['files'] {
  const follower = followerWithFolders()
  const texts = new Map<string, string>()
  const pending = new Set(ids)
  for (const id of pending) {
    const module = FolderModule.at(id, follower)
    if (!module || !isFolder(module.folder)) continue
    if (!contains(mirror.source, module.folder)) {
      host.warn(outsideRoot(module, mirror))
      continue
    }
    const folder = resolve(mirror.target, relative(mirror.source, module.folder))
    const text = declarationFor(module, mirror.isPublished ? module.folder : folder)
    texts.set(child(folder, `$${module.kind}.d.ts`), text)
    if (module.kind === 'all')
      for (const { file } of module.planNamespaces().values()) pending.add(file)
  }

  const isCurrent = (file: string, text: string): boolean =>
    isFile(file) && readBytes(file).toString() === text
  const changed = new Map([...texts].filter(([file, text]) => !isCurrent(file, text)))
  const ignoreFile = child(dirname(mirror.target), '.gitignore')
  if (changed.size > 0 && !mirror.isPublished && !isFile(ignoreFile)) changed.set(ignoreFile, '*\n')
  writeFiles(changed)
  return [...texts.keys()].map((file) => ({
    file,
    status: changed.has(file) ? 'written' : 'unchanged',
  }))
}

function declarationsIn(target: string): string[] {
  const files: string[] = []
  scan(target, undefined, (entries) => {
    const named = entries.filter(({ name }) => /^\$(?:all|exports|lazy)\.d\.ts$/.test(name))
    files.push(...named.map(({ path }) => path))
    return entries
      .filter((each) => each.isFolder && each.name !== 'node_modules')
      .map((each) => [each, undefined])
  })
  return files.filter((file) => readBytes(file).toString().startsWith(HEADER))
}

function outsideRoot({ id }: FolderModule, { source }: Mirror): ModweaveError {
  return new ModweaveError('TYPES_NOT_SET_UP', {
    reason: `${display(id)} gets no types, because it lies outside ${display(source)}.`,
    hint: 'Choose a root above both.',
    value: id,
  })
}
