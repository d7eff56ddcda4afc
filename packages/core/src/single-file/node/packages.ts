import { realPath } from '../../files/disk.js'
import { child, contains, dirname, selfAndParents } from '../../files/paths.js'
import {
  enclosingPackage,
  installedFolder,
  isInstalled,
  readManifest,
  splitInstalledPath,
} from '../../resolve/packages.js'

/** The folder of the package that a file is in. */
export function homeOf(file: string, root: string): string {
  const subpath = isInstalled(file, root) ? splitInstalledPath(file)?.[1] : undefined
  if (subpath !== undefined) return file.slice(0, -subpath.length - 1)
  // A `dist/package.json` with only a type is no package.
  const found = enclosingPackage(
    dirname(file),
    ({ name }, folder) => name !== undefined || !contains(root, dirname(folder)),
  )
  return found?.folder ?? (contains(root, file) ? root : dirname(file))
}

/** Where Node finds a package from a folder. With pnpm and in workspaces, that is a link. */
export function locatePackage(
  name: string,
  from: string,
): { path: string; real: string } | undefined {
  const found = installedFolder(name, from)
  if (found === undefined) return undefined
  const pathBelow = (folder: string): string => child(folder, `node_modules/${name}`)
  // Yarn's Plug'n'Play keeps it elsewhere, so the unpacked program gets a link where Node looks.
  const isWhereNodeLooks = Array.from(selfAndParents(from), pathBelow).includes(found)
  return { path: isWhereNodeLooks ? found : pathBelow(from), real: realPath(found) }
}

export function dependenciesOf(folder: string): string[] {
  const manifest = readManifest(folder) as Record<string, object | undefined> | undefined
  const namesIn = (field: string): string[] => Object.keys(manifest?.[field] ?? {})
  // A peer's types are for the compiler of whoever uses the package.
  const peers = namesIn('peerDependencies').filter((name) => !name.startsWith('@types/'))
  return [...namesIn('dependencies'), ...namesIn('optionalDependencies'), ...peers]
}

/**
 * Its dependencies, without an optional peer that neither its scripts nor the project's `dependencies`
 * name. That is often TypeScript, for the types alone.
 */
export function neededBy(folder: string, scripts: readonly Buffer[], root: string): string[] {
  const { peerDependenciesMeta: peers = {}, dependencies = {} } = readManifest(folder) ?? {}
  const isNamed = (name: string): boolean =>
    name in { ...dependencies, ...readManifest(root)?.dependencies } ||
    scripts.some((bytes) =>
      ['"', "'", '`'].some((quote) => bytes.includes(quote + name.replace(/\/.*/, '/'))),
    )
  return dependenciesOf(folder).filter((name) => !peers[name]?.optional || isNamed(name))
}
