import { fileURLToPath } from 'node:url'
import { ASSET_QUERY } from '../asset/index.js'
import type { ImportKind } from '../base/host.js'
import { isFile } from '../files/disk.js'
import { slash } from '../files/paths.js'
import { folderModuleOf } from '../folder/index.js'
import { Reach, type CopyScope } from '../instance/index.js'
import { findFile } from '../resolve/locate.js'
import { Resolver } from '../resolve/resolver.js'
import { conditionsOfProcess } from '../resolve/conditions.js'

/** What an import of a loaded file gets. */
export type Route = {
  id: string
  /** The query and the fragment of an import, which make another module of the same file. */
  suffix?: string | undefined
} & ({ kind: 'copy' | 'shared' | 'raw' | 'url' } | { kind: 'stand-in'; value: unknown })

export interface Settings {
  copy: CopyScope
  /** By the ids of the modules. */
  share: ReadonlySet<string>
  replace: ReadonlyMap<string, unknown>
}

/** The compiler's helpers are modweave's dependency, and not the loaded file's. */
const HELPERS = '@oxc-project/runtime/'

export class Router {
  readonly resolver = new Resolver(conditionsOfProcess())
  readonly #reach = new Reach()
  readonly #settings: Settings

  constructor(settings: Settings) {
    this.#settings = settings
  }

  /** Nothing where the import leads nowhere. */
  route(specifier: string, importer: string, kind: ImportKind): Route | undefined {
    const { copy, share, replace } = this.#settings
    if (specifier.startsWith('data:')) return { kind: 'shared', id: specifier }
    if (specifier.startsWith(HELPERS)) {
      return {
        kind: 'shared',
        id: findFile(specifier, slash(fileURLToPath(import.meta.url)), this.resolver, 'require')!,
      }
    }
    const query = ASSET_QUERY.exec(specifier)?.[1] as 'raw' | 'url' | undefined
    const [id, suffix] = this.#locate(specifier, importer, kind)
    if (id === undefined) return undefined
    if (query) return { kind: query, id }
    if (replace.has(id)) return { kind: 'stand-in', id, value: replace.get(id) }
    const isCopyable = !id.startsWith('node:') && !id.endsWith('.node') && !share.has(id)
    return {
      kind: isCopyable && this.#reach.includes(copy, importer, id) ? 'copy' : 'shared',
      id,
      suffix,
    }
  }

  /** A file whose name has `?` or `#` comes before a file with a query. */
  #locate(specifier: string, importer: string, kind: ImportKind): [id?: string, suffix?: string] {
    const find = (path: string): string | undefined => {
      const found = findFile(path, importer, this.resolver, kind)
      return found?.includes('?') && !isFile(found) ? undefined : found
    }
    const [, path = '', suffix] = /^(#?[^?#]*)(.*)$/s.exec(specifier)!
    // `findFile` would drop the query of a URL.
    const whole = suffix && specifier.startsWith('file:') ? undefined : find(specifier)
    if (whole !== undefined) return [whole]
    return [(suffix ? find(path) : undefined) ?? folderModuleOf(specifier, importer), suffix]
  }
}
