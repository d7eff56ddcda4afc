import { readFileSync } from 'node:fs'
import type { BuildOptions, OnLoadArgs, OnLoadResult, PluginBuild } from 'esbuild'
import type { Options } from '#core'
import {
  COPY,
  dirname,
  FOLDER_MODULE,
  SCRIPT_EXTENSIONS,
  slash,
  syntaxFor,
  type Edited,
  type Weaver,
} from '#core/adapter'
import { setUpCopies } from './copies.js'
import { withHost } from './host.js'
import { nativeFilter } from './native-filter.js'

/** One `onLoad` for every kind of edit, since each call from esbuild costs more than our test. */
export function setUpRewrites(build: PluginBuild, weaver: Weaver, options: Options): void {
  const syntax = syntaxFor(options)
  const { loader: loaders = {}, sourcemap } = build.initialOptions
  const extensions = scriptExtensions(loaders)
  const filter = nativeFilter(weaver.areas, extensions)
  let sourceMaps: Promise<typeof import('./source-map.js')> | undefined

  function load({
    path,
    suffix,
    with: attributes,
  }: OnLoadArgs): Promise<OnLoadResult | undefined> | undefined {
    const extension = extensions.find((each) => path.endsWith(each))
    // `with { type: 'text' }` asks for the file as it is.
    if (attributes.type !== undefined || extension === undefined) return undefined
    const isCopy = COPY.test(suffix)
    const isFolder = FOLDER_MODULE.test(path)
    const source = readSource(path)
    if (!isCopy && !isFolder && !syntax.test(source)) return undefined

    const file = slash(path)
    const loader = loaders[extension]
    const language = loader === 'ts' || loader === 'tsx' ? loader : undefined
    return withHost(build, async (common) => {
      const host = { ...common, wayToCopy }
      const generated = isFolder ? await weaver.loadFolder(file, host) : undefined
      const steps: Edited[] = []
      const current = (): string => steps.at(-1)?.code ?? generated ?? source
      const add = (edited: Edited | undefined): unknown => edited && steps.push(edited)
      add(await weaver.rewrite(current(), file, host, { language, id: file + suffix }))
      if (isCopy) add(await weaver.redirectCopy(current(), file + suffix, host))
      if (steps.length === 0 && !isCopy && generated === undefined) return undefined

      const hasMap = sourcemap && (steps.length > 0 || isCopy)
      const comment = hasMap
        ? (await (sourceMaps ??= import('./source-map.js'))).mapComment(steps, source, file)
        : ''
      return {
        contents: current() + comment,
        loader: 'default' as const,
        resolveDir: dirname(file),
      }
    })
  }

  const wayToCopy = setUpCopies(build, weaver, filter, load)
  build.onLoad({ filter, namespace: 'file' }, load)
  // A folder's module is ours wherever the folder lies.
  build.onLoad({ filter: FOLDER_MODULE, namespace: 'file' }, load)
}

function scriptExtensions(loaders: NonNullable<BuildOptions['loader']>): string[] {
  const known = new Set([...Object.keys(loaders), ...SCRIPT_EXTENSIONS.map((each) => `.${each}`)])
  return [...known].filter((each) => /^[jt]sx?$/.test(loaders[each] ?? 'js'))
}

/** A synchronous read is much faster here. A file that cannot be read is left to others. */
function readSource(path: string): string {
  try {
    return readFileSync(path, 'utf8')
  } catch {
    return ''
  }
}
