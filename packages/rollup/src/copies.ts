import type { LoadResult, Plugin } from 'rollup'
import {
  COPY_ID,
  dirname,
  effectFreeTest,
  FOLDER_MODULE,
  isInstalled,
  slash,
  splitQuery,
} from '#core/adapter'
import { loadPatternsOf, resolveWithoutLoading, withFilters } from '#core/hooks'

/** Rollup knows no queries, so a copy is resolved and loaded as its original would be. */
export function copies(): Plugin {
  let others: readonly Plugin[] = []

  return {
    name: 'modweave:originals',
    buildStart({ plugins }) {
      // `withFilters` knows only regular expressions, so a hook that filters by globs is left out.
      others = plugins
        .filter(({ name }) => !name.startsWith('modweave'))
        .filter(
          (each) => typeof each.load !== 'object' || !each.load?.filter || loadPatternsOf(each),
        )
        .map(({ name, load }) => withFilters({ name, load }))
    },
    resolveId: {
      filter: { id: COPY_ID },
      async handler(specifier, importer) {
        const [path, query] = splitQuery(specifier)
        if (FOLDER_MODULE.test(specifier)) return undefined
        const original = await resolveWithoutLoading(this, path, importer)
        if (!original) return undefined
        // The original is often imported by its package's name, which is how resolvers come to read this.
        const file = slash(original.id)
        const isFree =
          !original.hasSideEffects || (isInstalled(file) && effectFreeTest(dirname(file))(file))
        return { id: original.id + query, moduleSideEffects: isFree ? false : null }
      },
    },
    // Some plugins compile in `load`, as @rollup/plugin-typescript does, and know only real files.
    // `this.load` would give the code after every `transform`, so their hooks are called from here.
    load: {
      filter: { id: COPY_ID },
      async handler(id, ...rest) {
        const [file, query] = splitQuery(id)
        if (!query.startsWith('?modweave-instance=')) return undefined
        for (const { load } of others) {
          const handler = typeof load === 'function' ? load : load?.handler
          const result: LoadResult = await handler?.call(this, file, ...rest)
          if (result !== null && result !== undefined) return result
        }
        return undefined
      },
    },
  }
}
