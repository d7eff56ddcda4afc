import { resolve, slash } from '../files/paths.js'
import {
  graphFrom,
  notEmbeddable,
  type Assembled,
  type Built,
  type ModuleGraph,
} from '../single-file/index.js'
import { STYLESHEET } from '../single-file/syntax.js'
import type { HookContext } from './host.js'

interface ModuleInfo {
  importedIds: readonly string[]
  dynamicallyImportedIds: readonly string[]
  code: string | null
  isExternal?: boolean
  isEntry: boolean
}

export interface OutputContext extends HookContext {
  getModuleInfo(id: string): ModuleInfo | null
  getModuleIds(): Iterable<string>
  /** Rolldown does not have it. */
  getWatchFiles?(): string[]
  info(message: string): void
}

interface OutputChunk {
  type: 'chunk'
  fileName: string
  code: string
  map: object | null
  isEntry: boolean
  facadeModuleId: string | null
}

interface OutputAsset {
  type: 'asset'
  fileName: string
  source: string | Uint8Array
  originalFileNames: readonly string[]
}

export type Bundle = Record<string, OutputChunk | OutputAsset>

export function graphOf(context: Pick<OutputContext, 'getModuleInfo'>, entry: string): ModuleGraph {
  return graphFrom(entry, (id) => {
    const info = context.getModuleInfo(id)
    const isExternal = info?.isExternal ?? (info?.code ?? null) === null
    // Rolldown frees a module's code with its build, and this may be asked later.
    const code = info?.code?.includes('await') ? info.code : ''
    return {
      imports: info?.importedIds ?? [],
      lazyImports: info?.dynamicallyImportedIds ?? [],
      isExternal,
      readCode: () => code,
    }
  })
}

export function builtFrom(
  context: OutputContext,
  bundle: Bundle,
  format: string,
  cwd: string,
): Built {
  // A stylesheet that a plugin takes in through `@import` is watched, and is no module.
  const stylesheets = (context.getWatchFiles?.() ?? []).filter((file) => STYLESHEET.test(file))
  const inputs = [...context.getModuleIds(), ...stylesheets]
  const built: Built = { chunk: undefined, emitted: new Map(), inputs }
  for (const file of Object.values(bundle)) {
    const { fileName } = file
    if (file.type === 'asset') {
      const [original] = file.originalFileNames
      const bytes = typeof file.source === 'string' ? Buffer.from(file.source) : file.source
      const source = original === undefined ? undefined : resolve(cwd, slash(original))
      const isPage =
        fileName.endsWith('.html') &&
        (source === undefined || context.getModuleInfo(source)?.isEntry)
      built.emitted.set(fileName, { bytes, source, isPage })
    } else if (file.isEntry && file.facadeModuleId !== null && !built.chunk) {
      const map = file.map ? JSON.stringify(file.map) : undefined
      built.chunk = {
        fileName,
        code: file.code,
        map,
        format,
        graph: graphOf(context, file.facadeModuleId),
      }
    } else {
      throw notEmbeddable(
        fileName,
        'a plugin made it a chunk of its own',
        'Turn that plugin off for this build.',
      )
    }
  }
  return built
}

/** Changes the files that stay in place, so that what other plugins know of them stays too. */
export function replaceBundle(
  context: OutputContext,
  bundle: Bundle,
  { files, maps }: Assembled,
): void {
  for (const fileName of Object.keys(bundle)) if (!files.has(fileName)) delete bundle[fileName]
  for (const [fileName, content] of files) {
    const file = bundle[fileName]
    const map = maps.get(fileName)
    if (file?.type === 'asset') {
      file.source = content
    } else if (file) {
      file.code = content as string
      if (map !== undefined && file.map)
        file.map = Object.assign(file.map, JSON.parse(map) as object)
    } else if (/\.[cm]?js$/.test(fileName)) {
      context.emitFile({ type: 'prebuilt-chunk', fileName, code: content as string })
    } else {
      context.emitFile({ type: 'asset', fileName, source: content })
    }
  }
}
