import { lazy } from '../base/lazy.js'
import { isRecord } from '../base/settings.js'
import { isFile } from '../files/disk.js'
import { relativeSpecifier, resolve } from '../files/paths.js'
import { Pattern } from '../files/pattern.js'
import { escapeGlob } from '../files/pattern-syntax.js'
import { targetsOrNone } from '../resolve/alias.js'
import type { Manifest } from '../resolve/packages.js'

const maps = lazy<typeof import('resolve.exports')>('resolve.exports')

/** Every subpath, such as `./locale/de`, under which a package's `exports` offers a file. */
export function exportedSubpaths(
  folder: string,
  manifest: Manifest,
  conditions: readonly string[],
): string[] {
  const targetOf = (subpath: string): string | undefined =>
    targetsOrNone(() => maps().exports(manifest, subpath, { conditions, unsafe: true }))[0]

  function expand(key: string): string[] {
    const target = targetOf(key)
    if (target === undefined) return []
    if (!key.includes('*')) return [key]
    const [before = '', after = ''] = target.split('*')
    const below = `${escapeGlob(before.slice(0, before.lastIndexOf('/')))}/**`
    return Pattern.compile(folder, below, { exhaustive: false, caseSensitive: true })
      .flatMap((pattern) => pattern.search(() => false).files)
      .map((file) => relativeSpecifier(folder, file))
      .filter((path) => path.startsWith(before) && path.endsWith(after))
      .map((path) => key.replace('*', () => path.slice(before.length, path.length - after.length)))
  }

  const keys = isRecord(manifest.exports) ? Object.keys(manifest.exports) : []
  // A more specific key may hide a subpath, or send it elsewhere, so each is looked up again.
  return [...new Set(keys.filter((key) => key.startsWith('./')).flatMap(expand))].filter(
    (subpath) => {
      const target = targetOf(subpath)
      return target !== undefined && isFile(resolve(folder, target))
    },
  )
}
