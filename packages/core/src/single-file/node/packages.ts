import { isFolder, realPath } from '../../files/disk.js'
import { child, selfAndParents } from '../../files/paths.js'
import { findPackage, readManifest } from '../../resolve/packages.js'

/** Where Node finds a package from a folder. With pnpm and in workspaces, that is a link. */
export function locatePackage(
  name: string,
  from: string,
): { path: string; real: string } | undefined {
  const path = [...selfAndParents(from)]
    .map((folder) => child(folder, `node_modules/${name}`))
    .find(isFolder)
  if (path !== undefined) return { path, real: realPath(path) }
  // Yarn's Plug'n'Play has no such folder, so the unpacked program gets a link in its place.
  const real = process.versions.pnp ? findPackage(name, from)?.folder : undefined
  return real === undefined ? undefined : { path: child(from, `node_modules/${name}`), real }
}

export function dependenciesOf(folder: string): string[] {
  const manifest = readManifest(folder) as Record<string, object | undefined> | undefined
  return ['dependencies', 'optionalDependencies', 'peerDependencies'].flatMap((field) =>
    Object.keys(manifest?.[field] ?? {}),
  )
}
