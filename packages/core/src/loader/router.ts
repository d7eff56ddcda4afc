import { fileURLToPath } from 'node:url'
import { ASSET_QUERY } from '../asset/index.js'
import type { ImportKind } from '../base/host.js'
import { isFile } from '../files/disk.js'
import { slash, splitQuery } from '../files/paths.js'
import { folderModuleOf } from '../folder/index.js'
import { Reach, type CopyScope } from '../instance/index.js'
import { findFile } from '../resolve/locate.js'
import { Resolver } from '../resolve/resolver.js'

/** What an import of a loaded file gets. */
export type Route =
  | { kind: 'copy' | 'shared' | 'raw' | 'url'; id: string }
  | { kind: 'stand-in'; id: string; value: unknown }

export interface Settings {
  copy: CopyScope
  /** By the ids of the modules. */
  share: ReadonlySet<string>
  replace: ReadonlyMap<string, unknown>
}

/** The compiler's helpers are modweave's dependency, and not the loaded file's. */
const HELPERS = '@oxc-project/runtime/'

export class Router {
  readonly resolver = new Resolver()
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
    const found = findFile(
      query ? splitQuery(specifier)[0] : specifier,
      importer,
      this.resolver,
      kind,
    )
    const id =
      found === undefined
        ? folderModuleOf(specifier, importer)
        : !found.includes('?') || isFile(found)
          ? found
          : splitQuery(found)[0]
    if (id === undefined) return undefined
    if (query) return { kind: query, id }
    if (replace.has(id)) return { kind: 'stand-in', id, value: replace.get(id) }
    const isCopyable = !id.startsWith('node:') && !id.endsWith('.node') && !share.has(id)
    return { kind: isCopyable && this.#reach.includes(copy, importer, id) ? 'copy' : 'shared', id }
  }
}
