import { extname } from 'node:path'
import type { OnLoadArgs, OnLoadResult, PartialMessage, PluginBuild } from 'esbuild'
import type { Options } from '#core'
import {
  COPY,
  dirname,
  FOLDER_IMPORT_SYNTAX,
  FOLDER_MODULE,
  memo,
  runAsync,
  slash,
  syntaxFor,
  type Edited,
  type Pipeline,
} from '#core/adapter'
import { setUpCopies } from './copies.js'
import { toMessage, withHost } from './host.js'
import { nativeFilter } from './native-filter.js'
import { nestingOf } from './nested.js'
import { setUpOrderCheck } from './order.js'
import { readSource, scriptExtensions } from './sources.js'
import { problemsWithoutBundling, refuseExternalMembers } from './unbundled.js'

/** One `onLoad` for every kind of edit, since each call from esbuild costs more than our test. */
export function setUpRewrites(build: PluginBuild, pipeline: Pipeline, options: Options): void {
  const syntax = syntaxFor(options)
  const { loader: loaders = {}, sourcemap } = build.initialOptions
  const extensions = scriptExtensions(loaders)
  const filter = nativeFilter(pipeline.areas, extensions)
  let sourceMaps: Promise<typeof import('./source-map.js')> | undefined

  const isLast = build.initialOptions.plugins?.at(-1)?.name === 'modweave'
  /** Those about files that were left to other plugins. */
  const warnings: PartialMessage[] = []
  build.onEnd(() => ({ warnings: warnings.splice(0) }))

  /** The copies of a file share one reading of it. */
  const copied = new Map<string, string>()
  build.onStart(() => copied.clear())

  function load({
    path,
    suffix,
    with: attributes,
  }: OnLoadArgs): Promise<OnLoadResult | undefined> | undefined {
    // A package's `bin` often has no extension, and esbuild reads that as JavaScript.
    const extension = extname(path) === '' ? '' : extensions.find((each) => path.endsWith(each))
    // `with { type: 'text' }` asks for the file as it is.
    if (attributes.type !== undefined || extension === undefined) return undefined
    const isCopy = COPY.test(suffix)
    const isFolder = FOLDER_MODULE.test(path)
    const source = isCopy ? memo(copied, path, () => readSource(path)) : readSource(path)
    const { bundle, external = [] } = build.initialOptions
    const hasSyntax = syntax.test(source) || (!bundle && FOLDER_IMPORT_SYNTAX.test(source))
    if (!isCopy && !isFolder && !hasSyntax) return undefined

    const file = slash(path)
    const loader = loaders[extension]
    const language = loader === 'ts' || loader === 'tsx' ? loader : undefined
    const errors: PartialMessage[] = []
    const loading = withHost(
      build,
      async (common) => {
        const host = { ...common, copySpecifier }
        const generated = isFolder ? await runAsync(pipeline.load(file, host)) : undefined
        const steps: Edited[] = []
        const current = (): string => steps.at(-1)?.code ?? generated ?? source
        const add = (edited: Edited | undefined): unknown => edited && steps.push(edited)
        add(await runAsync(pipeline.rewrite(current(), file + suffix, host, { language })))
        if (isCopy) add(await runAsync(pipeline.transform('final', current(), file + suffix, host)))
        if (!bundle && pipeline.filter.accepts(file)) {
          const rewritten = { file, source, code: current(), language }
          const problems = await problemsWithoutBundling(
            rewritten,
            build.initialOptions,
            pipeline,
            host,
          )
          errors.push(...problems.map(toMessage))
        } else if (generated !== undefined && external.some((each) => each.includes('*'))) {
          await refuseExternalMembers(file, generated, host)
        }
        if (steps.length === 0 && !isCopy && generated === undefined)
          return errors.length > 0 ? { errors } : undefined

        const hasMap = sourcemap && (steps.length > 0 || isCopy)
        const comment = hasMap
          ? await (await (sourceMaps ??= import('./source-map.js'))).mapComment(steps, source, file)
          : ''
        return {
          contents: current() + comment,
          loader: 'default' as const,
          resolveDir: dirname(file),
        }
      },
      isLast,
    )
    return loading.then((result) => {
      if (errors.length > 0) return { ...result, errors }
      if (!result || 'contents' in result || result.errors) return result
      // Any answer would keep the file from later plugins, so what to watch is given only where
      // there are none. esbuild watches the imports of a file that stays as it is by itself.
      if (isLast) return result
      warnings.push(...(result.warnings ?? []))
      return undefined
    })
  }

  const copySpecifier = setUpCopies(build, pipeline, filter, load)
  if (!nestingOf(build)) setUpOrderCheck(build, options, filter)
  build.onLoad({ filter, namespace: 'file' }, load)
  // A folder's module is ours wherever the folder lies.
  build.onLoad({ filter: FOLDER_MODULE, namespace: 'file' }, load)
}
