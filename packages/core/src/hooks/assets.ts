import { basename } from 'node:path'
import type { UnpluginOptions } from 'unplugin'
import { ASSET_QUERY, dataUrl, rawModule } from '../asset/index.js'
import { isFile, readBytes } from '../files/disk.js'
import { splitQuery } from '../files/paths.js'
import { fileUrlPlaceholder, renderFileUrls } from './file-urls.js'
import { NO_MAP, type HookContext } from './host.js'
import type { Adapter } from './pipeline.js'
import { resolveWithoutLoading } from './resolve.js'

/** A script in these formats has no sure way to know its own URL. */
const INLINING_FORMATS = new Set(['iife', 'umd'])

interface AssetSettings {
  /** Makes the module for `?url`, where the file is not to be emitted. */
  embed?: (file: string) => string
  lacksResolveFileUrl?: boolean | undefined
}

/** `?raw` and `?url`. The hooks come last, so that another plugin's handling wins. */
export function assetHooks<Context extends HookContext>(
  adapter: Adapter<Context>,
  { embed, lacksResolveFileUrl }: AssetSettings,
): UnpluginOptions {
  const emitted = new Map<string, string>()
  const inlined = new Set<string>()

  const hooks = {
    resolveId: {
      order: 'post',
      filter: { id: ASSET_QUERY },
      async handler(this: unknown, specifier: string, importer: string | undefined) {
        const [path, query] = splitQuery(specifier)
        const resolved = await resolveWithoutLoading(this as Context, path, importer)
        return resolved && !resolved.external ? resolved.id + query : undefined
      },
    },

    load: {
      order: 'post',
      filter: { id: ASSET_QUERY },
      async handler(this: unknown, id: string) {
        const context = this as Context
        const [file] = splitQuery(id)
        if (!isFile(file)) return undefined
        const host = adapter.hostOf(context, id)
        host.watchFile(file)
        if (ASSET_QUERY.exec(id)?.[1] === 'raw') {
          return { code: rawModule(file, host), map: NO_MAP, moduleType: 'js' }
        }
        if (embed) return { code: embed(file), map: NO_MAP, moduleType: 'js' }
        const source = readBytes(file)
        const reference = context.emitFile({ type: 'asset', name: basename(file), source })
        emitted.set(reference, file)
        const url = lacksResolveFileUrl
          ? fileUrlPlaceholder(reference)
          : `import.meta.ROLLUP_FILE_URL_${reference}`
        return { code: `export default ${url}`, map: NO_MAP, moduleType: 'js' }
      },
    },

    resolveFileUrl(this: void, url: { referenceId: string; fileName: string; format: string }) {
      const file = emitted.get(url.referenceId)
      if (file === undefined || !INLINING_FORMATS.has(url.format)) return undefined
      inlined.add(url.fileName)
      return JSON.stringify(dataUrl(file, readBytes(file)))
    },

    generateBundle({ format }: { format: string }, bundle: Record<string, unknown>) {
      if (INLINING_FORMATS.has(format)) for (const fileName of inlined) delete bundle[fileName]
    },
  }
  const fallback = lacksResolveFileUrl && { renderChunk: renderFileUrls(hooks.resolveFileUrl) }
  return { name: 'modweave:assets', ...hooks, ...fallback }
}
