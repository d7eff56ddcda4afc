// What modweave's own Vite adapter needs where `include` is set. It is not a public interface.
import { readBytes, realPath } from './files/disk.js'
import { isSource } from './files/languages.js'
import { child, resolve } from './files/paths.js'
import { scan } from './files/scan.js'
import { FOLDER_IMPORT_SYNTAX } from './folder/syntax.js'
import {
  enclosingPackage,
  findPackage,
  isInstalled,
  splitInstalledPath,
} from './resolve/packages.js'
import { syntaxFor } from './weave/capabilities.js'
import { FileFilter } from './weave/filter.js'
import type { Options } from './weave/options.js'

export interface IncludedPackage {
  name: string
  /** It has instances or a factory. */
  makesCopies: boolean
}

/** The installed packages that `include` covers and that use our syntax. */
export function includedPackages(options: Options, bundlerRoot: string): IncludedPackage[] {
  const root = realPath(resolve(bundlerRoot, options.root ?? '.'))
  const filter = new FileFilter(options, root)
  const named = filter.areas.flatMap((area) => {
    if ('package' in area) return area.package
    return ('folder' in area && splitInstalledPath(`${area.folder}/`)?.[0]) || []
  })
  // A RegExp or a wildcard names no package, so it is tried on the project's dependencies.
  const { dependencies, devDependencies } = (enclosingPackage(root)?.manifest ?? {}) as Record<
    string,
    object | undefined
  >
  const anySyntax = new RegExp(`${syntaxFor({}).source}|${FOLDER_IMPORT_SYNTAX.source}`)
  const copySyntax = syntaxFor({}, ({ makesCopies }) => Boolean(makesCopies))

  return [...new Set([...named, ...Object.keys({ ...dependencies, ...devDependencies })])].flatMap(
    (name) => {
      const folder = findPackage(name, root)?.folder
      const samples = ['index.js', 'dist/index.js', 'src/index.js']
      // Vite takes a linked package for source already.
      if (folder === undefined || !isInstalled(`${folder}/`, root)) return []
      if (!named.includes(name) && !samples.some((each) => filter.accepts(child(folder, each))))
        return []
      const texts = sourcesIn(folder)
        .filter((file) => filter.accepts(file))
        .map((file) => readBytes(file).toString())
        .filter((text) => anySyntax.test(text))
      return texts.length > 0
        ? { name, makesCopies: texts.some((text) => copySyntax.test(text)) }
        : []
    },
  )
}

function sourcesIn(folder: string): string[] {
  const files: string[] = []
  scan(folder, undefined, (entries) => {
    for (const { path, isFolder } of entries) if (!isFolder && isSource(path)) files.push(path)
    return entries
      .filter(({ name, isFolder }) => isFolder && name !== 'node_modules')
      .map((entry) => [entry, undefined])
  })
  return files
}
