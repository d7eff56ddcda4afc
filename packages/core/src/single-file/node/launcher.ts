import { relative, resolve } from '../../files/paths.js'
import { isInstalled, readManifest, splitInstalledPath } from '../../resolve/packages.js'
import type { SingleFileOptions } from '../api.js'
import type { Chunk } from '../embed/built.js'
import { packageNamesIn } from '../embed/wanted.js'
import { entryFileOf, graphFrom } from '../lazy/graph.js'
import { mark } from '../marks.js'
import { homeOf } from './select.js'

/**
 * A package in `embed` runs from its own files, also where the entry is its command. The output then
 * only starts that. Nothing for any other entry.
 */
export function launcherFor(
  chunk: Chunk,
  options: SingleFileOptions,
  root: string,
): Chunk | undefined {
  const entry = entryFileOf(chunk.graph)
  if (entry === undefined || !isInstalled(entry, root) || !isCommand(entry, root)) return undefined
  if (!packageNamesIn(options, root).includes(splitInstalledPath(entry)![0])) return undefined
  const shebang = /^#!.*\n/.exec(chunk.code)?.[0] ?? ''
  const start = mark({ kind: 'require', file: relative(root, entry), isWhole: true, isMain: true })
  const empty = { imports: [], lazyImports: [], isExternal: false, isCommonJs: false }
  return {
    ...chunk,
    code: `${shebang}${start};\n`,
    map: chunk.map && JSON.stringify({ version: 3, sources: [], names: [], mappings: '' }),
    graph: graphFrom(chunk.graph.entry, () => empty),
    hasLazyWrappers: false,
  }
}

function isCommand(file: string, root: string): boolean {
  const home = homeOf(file, root)
  const { bin = {} } = readManifest(home) ?? {}
  const paths = typeof bin === 'string' ? [bin] : Object.values(bin)
  return paths.some((path) => resolve(home, path) === file)
}
