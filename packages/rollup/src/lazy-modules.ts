import type { Plugin } from 'rollup'
import { META_KEY } from '#core/hooks'
import { digest, graphOf, LAZY_IMPORT, tagImports, wrapLazyModules } from '#core/single-file'

/** Keeps inlined modules lazy, which Rollup does not do by itself. */
export function lazyModules(): Plugin {
  const imports = new Map<string, { specifier: string; importer: string; target?: string }>()

  return {
    name: 'modweave:lazy-modules',
    transform: {
      order: 'post',
      filter: { code: /\bimport\s*\(/ },
      handler(code, importer) {
        const edited = tagImports(code, importer, (specifier) => {
          const tag = digest(`${importer}\0${specifier}`)
          imports.set(tag, { specifier, importer })
          return tag
        })
        return edited && { ...edited, meta: { [META_KEY]: true } }
      },
    },

    // Only now that every module is loaded can resolving one not wait for another.
    async buildEnd(error) {
      if (error) return
      for (const each of imports.values())
        each.target = (await this.resolve(each.specifier, each.importer))?.id
    },

    renderChunk: {
      order: 'pre',
      handler(code, { facadeModuleId: entry, modules: rendered }, { sourcemap }) {
        const modules = Object.entries(rendered).map(([id, module]) => ({
          id,
          code: module.code ?? '',
        }))
        const mayAwait = modules.some(
          (module) => module.id !== entry && module.code.includes('await'),
        )
        if (entry === null || !(mayAwait || code.includes(LAZY_IMPORT))) return undefined
        const graph = graphOf(this, entry)
        const edits = wrapLazyModules({
          code,
          modules,
          graph,
          targetOf: (tag) => imports.get(tag)?.target,
        })
        if (!edits.hasChanged()) return undefined
        return {
          code: edits.toString(),
          map: sourcemap ? edits.generateMap({ hires: 'boundary' }) : null,
        }
      },
    },
  }
}
