import { readFileSync } from 'node:fs'
import type { BuildOptions, PluginBuild } from 'esbuild'
import type { Options } from '#core'
import { SCRIPT_EXTENSIONS, slash, syntaxFor, type Weaver } from '#core/adapter'
import { withHost } from './host.js'
import { nativeFilter } from './native-filter.js'

/** One `onLoad` for every kind of edit, since each call from esbuild costs more than our test. */
export function setUpRewrites(build: PluginBuild, weaver: Weaver, options: Options): void {
  const syntax = syntaxFor(options)
  const { loader: loaders = {}, sourcemap } = build.initialOptions
  const extensions = scriptExtensions(loaders)
  const filter = nativeFilter(weaver.areas, extensions)

  build.onLoad({ filter, namespace: 'file' }, ({ path, with: attributes }) => {
    const extension = extensions.find((each) => path.endsWith(each))
    // `with { type: 'text' }` asks for the file as it is.
    if (attributes.type !== undefined || extension === undefined) return undefined
    const code = readSource(path)
    const file = slash(path)
    if (!syntax.test(code)) return undefined

    const loader = loaders[extension]
    const language = loader === 'ts' || loader === 'tsx' ? loader : undefined
    return withHost(build, async (host) => {
      const edited = await weaver.rewrite(code, file, host, language)
      if (!edited) return undefined
      if (!sourcemap) return { contents: edited.code, loader: 'default' as const }
      const { withInlineMap } = await import('./source-map.js')
      return { contents: withInlineMap(edited, file), loader: 'default' as const }
    })
  })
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
