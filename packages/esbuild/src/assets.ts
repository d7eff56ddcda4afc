import { basename } from 'node:path'
import type { BuildOptions, OnResolveArgs, PluginBuild } from 'esbuild'
import {
  ASSET_QUERY,
  dataUrl,
  quote,
  rawModule,
  readBytes,
  relative,
  resolve,
  slash,
  splitQuery,
} from '#core/adapter'
import { formatOf } from './options.js'
import { OWN_REQUEST, resolvePlain, withHost } from './host.js'

const ASSET = 'modweave-asset'
/** The file itself, as the module for `?url` imports it. */
const FILE = 'modweave-file'
/** The file as a `data:` URL, for a stylesheet. */
const INLINE = 'modweave-inline'
/** In CSS, a fragment may follow the query, as in `icons.svg?url#home`. */
const CSS_URL_QUERY = /\?(?:[^?]*&)?url(?:[&#]|$)/
const CSS_KINDS = new Set(['url-token', 'import-rule', 'composes-from'])

/** `?raw` and `?url`, unless another plugin resolves the import. */
export function setUpAssets(build: PluginBuild, embed?: (file: string) => string): void {
  // esbuild prints these paths in its output, so they are kept relative.
  const cwd = resolve(build.initialOptions.absWorkingDir ?? '.')

  let ownUrl: Promise<string | undefined> | undefined

  /** The file that an import with our query names, unless another plugin has a use for it. */
  async function fileOf({
    path,
    pluginData,
    ...request
  }: OnResolveArgs): Promise<string | undefined> {
    if (pluginData === OWN_REQUEST) return undefined
    const plain =
      request.namespace === 'file' && resolvePlain(build, splitQuery(path)[0], request.importer)
    if (plain) return relative(cwd, plain)
    const theirs = await build.resolve(path, { ...request, pluginData: OWN_REQUEST })
    // esbuild's own resolver moves the query into `suffix`, and does nothing else about it.
    const isPlain = theirs.namespace === 'file' && theirs.suffix !== '' && !theirs.pluginData
    if (theirs.errors.length === 0 && !isPlain) return undefined

    const file = await build.resolve(splitQuery(path)[0], { ...request, pluginData: OWN_REQUEST })
    if (file.errors.length > 0 || file.namespace !== 'file') return undefined
    return relative(cwd, slash(file.path))
  }

  build.onResolve({ filter: ASSET_QUERY }, async (args) => {
    const path = CSS_KINDS.has(args.kind) ? undefined : await fileOf(args)
    return path === undefined
      ? undefined
      : { namespace: ASSET, path, suffix: splitQuery(args.path)[1] }
  })

  build.onResolve({ filter: CSS_URL_QUERY }, async (args) => {
    const path = args.kind === 'url-token' ? await fileOf(args) : undefined
    const { loader = {} } = build.initialOptions
    const hasLoader = Object.entries(loader).some(
      ([extension, name]) => path?.endsWith(extension) && /^(?:file|copy|dataurl)$/.test(name),
    )
    if (path === undefined || hasLoader) return undefined
    // esbuild does not escape a file's name in `url()`.
    const canEmit = hasOutputPath(build.initialOptions) && !/[#%?\\]/.test(basename(path))
    return { namespace: canEmit ? FILE : INLINE, path, suffix: /#.*/.exec(args.path)?.[0] }
  })

  build.onLoad({ filter: /./, namespace: ASSET }, ({ path, suffix }) =>
    withHost(build, async (host) => {
      const file = resolve(cwd, path)
      host.watchFile(file)
      if (ASSET_QUERY.exec(suffix)?.[1] === 'raw') return { contents: rawModule(file, host) }
      if (embed) return { contents: embed(file) }
      return { contents: urlModule(file, build.initialOptions, await (ownUrl ??= ownUrlIn(build))) }
    }),
  )

  build.onResolve({ filter: new RegExp(`^${FILE}$`), namespace: ASSET }, ({ importer }) => ({
    namespace: FILE,
    path: importer,
  }))
  for (const [namespace, loader] of [
    [FILE, 'file'],
    [INLINE, 'dataurl'],
  ] as const) {
    build.onLoad({ filter: /./, namespace }, ({ path }) =>
      withHost(build, (host) => {
        const file = resolve(cwd, path)
        host.watchFile(file)
        return { contents: readBytes(file), loader }
      }),
    )
  }
}

function hasOutputPath({ outdir, outfile }: BuildOptions): boolean {
  return outdir !== undefined || outfile !== undefined
}

/** An expression for the URL of the running chunk, where the output can know that. */
async function ownUrlIn({ initialOptions, esbuild }: PluginBuild): Promise<string | undefined> {
  const { platform, target, supported } = initialOptions
  const format = formatOf(initialOptions)
  if (format === 'cjs' && platform === 'node') return "require('url').pathToFileURL(__filename)"
  if (format !== 'esm') return undefined
  // For a target before ES2020, esbuild replaces `import.meta` with an empty object.
  const url = 'import.meta.url'
  const { code } = await esbuild.transform(`f(${url})`, {
    format,
    target,
    supported,
    logLevel: 'silent',
  })
  return code.includes(url) ? url : undefined
}

function urlModule(file: string, options: BuildOptions, ownUrl: string | undefined): string {
  const canFind = ownUrl !== undefined || (options.publicPath && formatOf(options) !== 'iife')
  if (!canFind || !hasOutputPath(options))
    return `export default ${quote(dataUrl(file, readBytes(file)))}`
  // The `file` loader gives a path from the chunk or `publicPath`, with the file's name unescaped.
  const path = 'path.replace(/[^/]*$/, encodeURIComponent)'
  return `import path from '${FILE}'
export default ${ownUrl === undefined ? path : `new URL(${path}, ${ownUrl}).href`}`
}
