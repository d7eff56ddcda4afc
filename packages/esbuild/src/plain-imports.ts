import type { BuildOptions } from 'esbuild'
import {
  dirname,
  enclosingPackage,
  isPlainFile,
  isRelative,
  memo,
  realPath,
  resolve,
} from '#core/adapter'

/**
 * `build.resolve` reads the whole folder anew at each call. This answers without it where nothing
 * could change the answer: for a relative import that names a file in full, with no other plugin,
 * no external path and no `browser` field.
 */
export function plainImportResolver(
  options: BuildOptions,
): (specifier: string, importer: string) => string | undefined {
  const { plugins = [], external = [], preserveSymlinks } = options
  const mayDiffer =
    plugins.some(({ name }) => !name.startsWith('modweave')) ||
    external.some((each) => /^[./]|[*\\]/.test(each)) ||
    preserveSymlinks
  const folders = new Map<string, string | undefined>()
  const plainFolder = (folder: string): string | undefined =>
    memo(folders, folder, () => (hasBrowserField(folder) ? undefined : realPath(folder)))

  return (specifier, importer) => {
    if (mayDiffer || !isRelative(specifier)) return undefined
    const path = resolve(dirname(importer), specifier)
    const folder = isPlainFile(path) && plainFolder(dirname(importer)) && plainFolder(dirname(path))
    return folder ? folder + path.slice(dirname(path).length) : undefined
  }
}

/** A package's field also covers its subfolders that have a `package.json` of their own. */
function hasBrowserField(folder: string): boolean {
  const found = enclosingPackage(folder)
  if (!found) return false
  const parent = dirname(found.folder)
  if (found.manifest && 'browser' in found.manifest) return true
  return parent !== found.folder && !parent.endsWith('/node_modules') && hasBrowserField(parent)
}
