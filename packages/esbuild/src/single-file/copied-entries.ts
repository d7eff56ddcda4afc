import type { BuildOptions, PluginBuild } from 'esbuild'
import { readBytes, relative, resolve, slash } from '#core/adapter'
import { escapeRegExp } from '../native-filter.js'
import { entriesOf } from '../options.js'

const NAMESPACE = 'modweave-file'

/** Tells whether a file is an entry that has the `copy` loader. */
export function copiedEntryTest(options: BuildOptions): (file: string) => boolean {
  const { loader = {}, absWorkingDir = '.' } = options
  const extensions = Object.keys(loader).filter((each) => loader[each] === 'copy')
  const patterns = entriesOf(options)
    .map((entry) => resolve(absWorkingDir, entry))
    .map((path) => path.split(/\*\*\/?/).map((part) => part.split('*').map(escapeRegExp)))
    .map((parts) => new RegExp(`^${parts.map((part) => part.join('[^/]*')).join('.*')}$`))
  return (file) =>
    extensions.some((each) => file.endsWith(each)) && patterns.some((each) => each.test(file))
}

/**
 * An import with the `copy` loader would stay an import, so a single file has `file` in its place.
 * This gives entries `copy` back.
 */
export function setUpCopiedEntries(build: PluginBuild, given: BuildOptions): void {
  const { loader = {}, absWorkingDir = '.' } = given
  const extensions = Object.keys(loader).filter((each) => loader[each] === 'copy')
  if (extensions.length === 0) return
  const filter = new RegExp(extensions.map((each) => `${escapeRegExp(each)}$`).join('|'))
  const isCopied = copiedEntryTest(given)
  const cwd = resolve(absWorkingDir)

  build.onLoad({ filter, namespace: 'file' }, ({ path, suffix }) =>
    suffix === '' && isCopied(slash(path))
      ? { contents: readBytes(path), loader: 'copy' }
      : undefined,
  )
  // An entry that is also imported becomes a second module.
  build.onResolve({ filter }, async ({ path, pluginData, ...request }) => {
    if (request.kind === 'entry-point' || pluginData === NAMESPACE) return undefined
    const file = slash((await build.resolve(path, { ...request, pluginData: NAMESPACE })).path)
    return isCopied(file) ? { namespace: NAMESPACE, path: relative(cwd, file) } : undefined
  })
  build.onLoad({ filter: /./, namespace: NAMESPACE }, ({ path }) => ({
    contents: readBytes(resolve(cwd, path)),
    loader: 'file',
  }))
}
