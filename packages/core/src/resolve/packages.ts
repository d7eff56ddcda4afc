import Module from 'node:module'
import type { Package } from 'resolve.exports'
import { memo } from '../base/memo.js'
import { FileCache } from '../files/cache.js'
import { isFile, isFolder, realPath } from '../files/disk.js'
import { parseJson } from '../files/json.js'
import { child, dirname, resolve, selfAndParents, slash } from '../files/paths.js'
import { decode } from '../files/text.js'

export interface Manifest extends Package {
  version?: string
  type?: string
  files?: string[]
  typesVersions?: Record<string, Record<string, string[]>>
  bin?: string | Record<string, string>
  dependencies?: Record<string, string>
  devDependencies?: Record<string, string>
  optionalDependencies?: Record<string, string>
  peerDependencies?: Record<string, string>
  peerDependenciesMeta?: Record<string, { optional?: boolean }>
  sideEffects?: boolean | string[]
}

export interface PackageFolder {
  folder: string
  manifest: Manifest | undefined
}

/** `@scope/name/a.js` gives `['@scope/name', 'a.js']`. */
export function splitPackageName(specifier: string): [name: string, subpath: string] {
  const parts = specifier.split('/')
  const length = specifier.startsWith('@') ? 2 : 1
  return [parts.slice(0, length).join('/'), parts.slice(length).join('/')]
}

/** `/app/node_modules/name/lib/a.js` gives `['name', 'lib/a.js']`, by the innermost package. */
export function splitInstalledPath(path: string): [name: string, subpath: string] | undefined {
  const match = /^.*\/node_modules\/((?:@[^/]+\/)?[^/]+)\//.exec(path)
  return match ? [match[1]!, path.slice(match[0].length)] : undefined
}

/**
 * Whether a file lies in an installed package. A project may itself live in a `node_modules`, so
 * the package that holds its root does not count.
 */
export function isInstalled(path: string, root?: string): boolean {
  if (!path.includes('/node_modules/')) return false
  root ??= slash(process.cwd())
  const subpath = splitInstalledPath(path)?.[1]
  return (
    subpath === undefined || !`${root}/`.startsWith(path.slice(0, path.length - subpath.length))
  )
}

const manifests = new FileCache(
  (file, bytes) => parseJson(file, decode(bytes, file).text.replace(/^\uFEFF/, '')) as Manifest,
)

export function readManifest(folder: string): Manifest | undefined {
  const file = child(folder, 'package.json')
  return isFile(file) ? manifests.get(file) : undefined
}

/** The nearest folder, from this one up, that has a `package.json` which counts. */
export function enclosingPackage(
  from: string,
  counts: (manifest: Manifest, folder: string) => boolean = () => true,
): PackageFolder | undefined {
  for (const folder of selfAndParents(from)) {
    const manifest = readManifest(folder)
    if (manifest && counts(manifest, folder)) return { folder, manifest }
  }
  return undefined
}

/** Whether Node takes a file, or what tsc makes of it, for an ES module. */
export function isEsForNode(file: string): boolean {
  const letter = /\.([cm])[jt]s$/.exec(file)?.[1]
  return letter ? letter === 'm' : enclosingPackage(dirname(file))?.manifest?.type === 'module'
}

/** Tells which package each folder is in. It remembers that, so it is good for one run. */
export class PackageRoots {
  readonly #roots = new Map<string, string>()

  /** The nearest folder whose `package.json` has a name: a `dist/package.json` with only a type makes no package. */
  of(folder: string): string {
    return memo(this.#roots, folder, () => {
      const isRoot =
        dirname(folder) === folder ||
        readManifest(folder)?.name !== undefined ||
        /\/node_modules\/(?:@[^/]+\/)?[^/@]+$/.test(folder)
      return isRoot ? folder : this.of(dirname(folder))
    })
  }
}

/** The package that Node finds under this name from a folder. */
export function findPackage(name: string, from: string): PackageFolder | undefined {
  const own = enclosingPackage(from)
  if (own?.manifest?.name === name && own.manifest.exports) return own
  const folder = installedFolder(name, from)
  return folder === undefined
    ? undefined
    : { folder: realPath(folder), manifest: readManifest(folder) }
}

/** Where another package of this name is installed, as seen from a folder. It may be a link. */
export function installedFolder(name: string, from: string): string | undefined {
  const candidates = Array.from(selfAndParents(from), (each) => child(each, `node_modules/${name}`))
  return plugAndPlayFolder(name, from) ?? candidates.find(isFolder)
}

/** What Yarn's Plug'n'Play adds to `node:module`. */
interface PlugAndPlay {
  findPnpApi?(path: string): {
    resolveToUnqualified(
      name: string,
      issuer: string,
      options: { considerBuiltins: boolean },
    ): string | null
  } | null
}

/** The folder may lie in a zip archive, which Yarn makes `node:fs` read. */
function plugAndPlayFolder(name: string, from: string): string | undefined {
  const issuer = child(from, '')
  const api = (Module as PlugAndPlay).findPnpApi?.(issuer)
  try {
    const folder = api?.resolveToUnqualified(name, issuer, { considerBuiltins: false })
    return folder ? resolve(folder) : undefined
  } catch {
    // Yarn throws for a package that is not a dependency.
    return undefined
  }
}
