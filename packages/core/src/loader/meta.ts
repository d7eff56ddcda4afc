import { normalize } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { isFile, realPath } from '../files/disk.js'
import { isTypeScript } from '../files/languages.js'
import { dirname, isRelative } from '../files/paths.js'
import type { Route } from './router.js'

/**
 * A copy's `import.meta`.
 *
 * @param find With `isOptional`, it gives nothing for an import that leads nowhere.
 */
export function importMetaOf(
  { id: file, suffix = '' }: Route,
  find: (specifier: string, isOptional: boolean) => Route | undefined,
): object {
  const url = pathToFileURL(file).href

  function resolve(specifier: string): string {
    const isPath = isRelative(specifier) || specifier.startsWith('/')
    const asWritten = isPath ? new URL(specifier, url) : undefined
    // As in Node, a path need not exist, and only TypeScript may mean another file by it.
    const isExact =
      asWritten &&
      (asWritten.pathname.endsWith('/') ||
        (!isTypeScript(file) && !isFile(fileURLToPath(asWritten))))
    const found = isExact ? undefined : find(specifier, isPath)
    if (!found) return asWritten!.href
    if (/^(?:node|data):/.test(found.id)) return found.id
    return pathToFileURL(realPath(found.id)).href + (found.suffix ?? '')
  }

  const [filename, folder] = [file, dirname(file)].map((path) => normalize(path))
  return { __proto__: null, url: url + suffix, filename, dirname: folder, main: false, resolve }
}
