import type { UnpluginOptions } from 'unplugin'
import { digest, LAZY_IMPORT, tagImports, wrapLazyModules } from '../single-file/index.js'
import { graphOf, type OutputContext } from './bundle.js'
import { META_KEY } from './pipeline.js'

interface RenderedChunk {
  facadeModuleId: string | null
  modules: Record<string, { code: string | null }>
}

/** Keeps inlined modules lazy, for a bundler that would run them at the start. */
export function lazyHooks(): UnpluginOptions {
  const imports = new Map<string, { specifier: string; importer: string; target?: string }>()

  const hooks = {
    transform: {
      order: 'post',
      filter: { code: /\bimport\s*\(/ },
      handler(code: string, importer: string) {
        const edited = tagImports(code, importer, (specifier) => {
          const tag = digest(`${importer}\0${specifier}`)
          imports.set(tag, { specifier, importer })
          return tag
        })
        return edited && { ...edited, meta: { [META_KEY]: true } }
      },
    },

    // Only now that every module is loaded can resolving one not wait for another.
    async buildEnd(this: unknown, error?: Error) {
      for (const each of error ? [] : imports.values()) {
        each.target = (await (this as OutputContext).resolve(each.specifier, each.importer))?.id
      }
    },

    renderChunk: {
      order: 'pre',
      handler(
        this: OutputContext,
        code: string,
        chunk: RenderedChunk,
        output: { sourcemap?: unknown },
      ) {
        const entry = chunk.facadeModuleId
        const modules = Object.entries(chunk.modules).map(([id, module]) => ({
          id,
          code: module.code ?? '',
        }))
        if (entry === null || !code.includes(LAZY_IMPORT)) return undefined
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
          map: output.sourcemap ? edits.generateMap({ hires: 'boundary' }) : null,
        }
      },
    },
  }
  return { name: 'modweave:lazy-modules', ...hooks }
}
