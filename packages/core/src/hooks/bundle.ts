import { posix } from 'node:path'
import { isProxy } from 'node:util/types'
import { isAbsolute, resolve, slash } from '../files/paths.js'
import {
  graphFrom,
  type Assembled,
  type Built,
  type Chunk,
  type ModuleGraph,
  type Waiting,
} from '../single-file/index.js'
import { STYLESHEET } from '../single-file/syntax.js'
import type { HookContext } from './host.js'

/** The key of a module's `Waiting` in its `meta`. */
export const WAITING_KEY = 'modweave:waiting'

interface ModuleInfo {
  importedIds: readonly string[]
  dynamicallyImportedIds: readonly string[]
  code: string | null
  isExternal?: boolean
  isEntry: boolean
  /** Rolldown's. */
  inputFormat?: string
  meta: { [WAITING_KEY]?: Waiting; commonjs?: { isCommonJS?: unknown } }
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
  exports: readonly string[]
  moduleIds: readonly string[]
  modules: Record<string, { code?: string | null }>
  viteMetadata?: object
}

interface OutputAsset {
  type: 'asset'
  fileName: string
  source: string | Uint8Array
  originalFileNames: readonly string[]
}

export type Bundle = Record<string, OutputChunk | OutputAsset>

/** What a nested build made, with the bundler's own descriptions of it. */
export interface NestedBuilt extends Built {
  outputChunk: OutputChunk | undefined
  moduleInfos: Map<string, ModuleInfo | null>
}

/** @param bundled Some modules that are known to be no externals. Rolldown tells that only by their code, which is slow to get. */
export function graphOf(
  context: Pick<OutputContext, 'getModuleInfo'>,
  entry: string,
  bundled: ReadonlySet<string> = new Set(),
): ModuleGraph {
  return graphFrom(entry, (id) => {
    const info = context.getModuleInfo(id)
    const imports = info?.importedIds ?? []
    return {
      imports,
      lazyImports: info?.dynamicallyImportedIds ?? [],
      isExternal:
        info?.isExternal ??
        (imports.length === 0 && !bundled.has(id) && (info?.code ?? null) === null),
      isCommonJs: info?.inputFormat === 'cjs' || Boolean(info?.meta.commonjs?.isCommonJS),
      waiting: info?.meta[WAITING_KEY],
    }
  })
}

/** The entry's chunk without its code, which Rolldown is slow to give. */
export function entryChunkOf(
  context: OutputContext,
  bundle: Bundle,
  format: string,
): Chunk | undefined {
  const chunk = Object.values(bundle).find(
    (file): file is OutputChunk =>
      file.type === 'chunk' && file.isEntry && file.facadeModuleId !== null,
  )
  return (
    chunk && {
      ...describe(context, chunk),
      fileName: chunk.fileName,
      code: '',
      map: undefined,
      format,
    }
  )
}

function describe(
  context: OutputContext,
  chunk: OutputChunk,
): Pick<Chunk, 'graph' | 'hasExports' | 'hasLazyWrappers'> {
  const runtime = chunk.moduleIds.find(
    (id) => id.includes('rolldown') && id.includes('runtime') && !isAbsolute(id),
  )
  return {
    graph: graphOf(context, chunk.facadeModuleId!, new Set(chunk.moduleIds)),
    hasExports: chunk.exports.length > 0,
    hasLazyWrappers:
      runtime !== undefined && Boolean(chunk.modules[runtime]?.code?.includes('__esm')),
  }
}

const bytesOf = ({ source }: OutputAsset): Uint8Array =>
  typeof source === 'string' ? Buffer.from(source) : source

const codeOf = ({ code, map }: OutputChunk) => ({
  code,
  map: map ? JSON.stringify(map) : undefined,
})

/**
 * Reads the bundle of one entry.
 *
 * @param others The entries that `addEntry` has put into it. They get what plugins have changed since.
 * @param known The chunk as it was read before, whose graph is the same.
 */
export function readBundle(
  context: OutputContext,
  bundle: Bundle,
  format: string,
  cwd: string,
  others: readonly Built[] = [],
  known?: Chunk,
): Built {
  // A stylesheet that a plugin takes in through `@import` is watched, and is no module.
  const stylesheets = (context.getWatchFiles?.() ?? []).filter((file) => STYLESHEET.test(file))
  const inputs = [...context.getModuleIds(), ...stylesheets]
  const built: Built = { chunk: undefined, emitted: new Map(), inputs }
  for (const file of Object.values(bundle)) {
    const { fileName } = file
    const owner = others.find((other) => entryFilesOf(other).includes(fileName))
    if (owner) {
      if (file.type === 'asset') owner.emitted.get(fileName)!.bytes = bytesOf(file)
      else Object.assign(owner.chunk!, codeOf(file))
    } else if (file.type === 'asset') {
      const [original] = file.originalFileNames
      const source = original === undefined ? undefined : resolve(cwd, slash(original))
      const isPage =
        fileName.endsWith('.html') &&
        (source === undefined || context.getModuleInfo(source)?.isEntry)
      const emitted = { bytes: bytesOf(file), source, isPage }
      const isExtractedCss = source === undefined && fileName.endsWith('.css')
      const users = isExtractedCss ? usersOfCss(fileName, bundle, built, others) : [built]
      for (const user of users) user.emitted.set(fileName, emitted)
    } else if (file.isEntry && file.facadeModuleId !== null && !built.chunk) {
      built.chunk = { ...(known ?? describe(context, file)), fileName, ...codeOf(file), format }
    } else {
      // A chunk that a plugin has built by itself.
      built.emitted.set(fileName, { bytes: Buffer.from(file.code), source: undefined })
    }
  }
  return built
}

/**
 * A plugin extracts CSS once for all entries: into `two.css` for `two.js`, or into one sheet that
 * belongs to every entry that imports a stylesheet.
 */
function usersOfCss(name: string, bundle: Bundle, first: Built, others: readonly Built[]): Built[] {
  const sheetOf = ({ chunk }: Built) => chunk?.fileName.replace(/\.\w+$/, '.css') ?? ''
  const namesake = others.find((other) => sheetOf(other) === name)
  const importsCss = ({ inputs }: Built): boolean => inputs.some((id) => STYLESHEET.test(id))
  const users = others.filter((other) => importsCss(other) && !(sheetOf(other) in bundle))
  return [namesake ?? first, ...users]
}

/** @param isEntry It will join the outer bundle, and so is described in full. */
export function readNestedBundle(
  context: OutputContext,
  bundle: Bundle,
  format: string,
  cwd: string,
  isEntry: boolean,
): NestedBuilt {
  const built = readBundle(context, bundle, format, cwd)
  const chunk = isEntry && built.chunk ? (bundle[built.chunk.fileName] as OutputChunk) : undefined
  const ids = isEntry ? [...context.getModuleIds()] : []
  // Rolldown's objects read from memory that goes with their build, so they are copied.
  const modules = Object.entries(chunk?.modules ?? {}).map(([id, each]) => [id, { ...each }])
  return {
    ...built,
    outputChunk: chunk && {
      ...chunk,
      modules: Object.fromEntries(modules) as typeof chunk.modules,
    },
    moduleInfos: new Map(ids.map((id) => [id, context.getModuleInfo(id)])),
  }
}

/** The script, the page or the stylesheet that an entry becomes. */
function entryFilesOf({ chunk, emitted }: Built): string[] {
  const assets = [...emitted].filter(
    ([fileName, { isPage }]) => isPage || (!chunk && fileName.endsWith('.css')),
  )
  return [...(chunk ? [chunk.fileName] : []), ...assets.map(([fileName]) => fileName)]
}

/** Puts the entry of a nested build into the outer bundle. */
export function addEntry(context: OutputContext, built: NestedBuilt, cwd: string): void {
  for (const fileName of entryFilesOf(built)) {
    const asset = built.emitted.get(fileName)
    if (!asset) {
      // Rolldown reports `null` for what a chunk lacks, and does not accept it.
      const fields = Object.entries(built.outputChunk!).filter(([, value]) => value !== null)
      const chunk = Object.fromEntries(fields) as unknown as OutputChunk
      context.emitFile({ ...chunk, type: 'prebuilt-chunk' })
      continue
    }
    const origin = asset.source && {
      originalFileName: posix.relative(slash(cwd), asset.source),
      ...(!asset.isPage && { name: posix.basename(asset.source) }),
    }
    context.emitFile({ type: 'asset', fileName, source: asset.bytes, ...origin })
  }
}

/** `emitFile` takes only a part of a chunk's description. This sets the rest. */
export function describeChunk(bundle: Bundle, { outputChunk }: NestedBuilt): void {
  const chunk = outputChunk && bundle[outputChunk.fileName]
  if (chunk?.type !== 'chunk') return
  const { viteMetadata, ...own } = outputChunk!
  for (const key of ['isEntry', 'name', 'facadeModuleId', 'imports', 'moduleIds', 'modules'])
    Reflect.set(chunk, key, Reflect.get(own, key))
  // Vite 8 defines this anew on Rolldown's proxy for each hook, and fails if it was touched before.
  if (Object.hasOwn(chunk, 'viteMetadata')) Object.assign(chunk.viteMetadata!, viteMetadata)
  else if (viteMetadata && !isProxy(chunk)) chunk.viteMetadata = viteMetadata
}

/** Gives a chunk the code of a nested build of the same entry, whose name may have another hash. */
export function replaceChunk(bundle: Bundle, fileName: string, { outputChunk }: NestedBuilt): void {
  const { code, map, fileName: theirs } = outputChunk!
  const comment = (name: string): string => `sourceMappingURL=${posix.basename(name)}`
  Object.assign(bundle[fileName]!, {
    code: code.replace(comment(theirs), () => comment(fileName)),
    map,
  })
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
    if (!file) {
      context.emitFile({ type: 'asset', fileName, source: content })
    } else if (file.type === 'asset') {
      file.source = content
    } else {
      file.code = content.toString()
      if (map !== undefined && file.map)
        file.map = Object.assign(file.map, JSON.parse(map) as object)
    }
  }
}
