import { readdirSync } from 'node:fs'
import { basename } from 'node:path'
import type { BuildOptions } from 'esbuild'
import { dirname, findReserved, memo, type Host } from '#core/adapter'

/** The names that esbuild would get wrong, without a word. */
export function addressing(options: BuildOptions): Host['whyUnaddressable'] {
  const { splitting, chunkNames = '[name]-[hash]' } = options
  const twinsByFolder = new Map<string, Map<string, string>>()

  const twinOf = (file: string): string | undefined =>
    memo(twinsByFolder, dirname(file), () => twinsIn(dirname(file))).get(basename(file))

  return ({ specifier, file, lazy, isResolved }) => {
    const twin = isResolved ? undefined : twinOf(file)
    if (twin !== undefined) return `esbuild takes it for ${twin}, whose name differs only in case`

    // A lazy module's chunk takes its name, and is imported by a URL that esbuild does not escape.
    const namesChunk = lazy && splitting && chunkNames.includes('[name]')
    return findReserved(specifier, namesChunk ? /\?|[#%\\\t\n](?=[^/]*$)/ : /\?/)
  }
}

/** Each name that has another of the same letters beside it, with that other. */
function twinsIn(folder: string): Map<string, string> {
  const seen = new Map<string, string>()
  const twins = new Map<string, string>()
  try {
    for (const name of readdirSync(folder)) {
      const other = seen.get(name.toLowerCase())
      if (other === undefined) seen.set(name.toLowerCase(), name)
      else twins.set(name, other).set(other, name)
    }
  } catch {
    // The subpaths that a package exports need not lie in a real folder.
  }
  return twins
}
