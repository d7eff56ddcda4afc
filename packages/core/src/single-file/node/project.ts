import { child, relative } from '../../files/paths.js'
import { readManifest } from '../../resolve/packages.js'
import { gitignoredIn, ignore } from '../../resolve/project-files.js'

/**
 * Tells the files that are the project's to ship, much as npm does: those of its `files`, or else those
 * that Git does not ignore. Build output is ignored too, so a folder counts where the program leads into it.
 *
 * @param needed The files that its command is known to need.
 */
export function shippedBy(folder: string, needed: readonly string[]): (path: string) => boolean {
  const { files, ...manifest } = readManifest(folder) ?? {}
  if (files) {
    // Unlike in a `.gitignore`, an exception holds below a folder that is listed.
    const matcherOf = (globs: string[]) =>
      ignore()().add(globs.map((each) => each.replace(/^\.\//, '/')))
    const listed = matcherOf(['/package.json', ...files.filter((each) => !each.startsWith('!'))])
    const excepted = matcherOf(files.flatMap((each) => (each.startsWith('!') ? each.slice(1) : [])))
    return (path) =>
      listed.ignores(relative(folder, path)) && !excepted.ignores(relative(folder, path))
  }
  const topOf = (path: string): string => relative(folder, path).split('/', 1)[0]!
  const used = new Set(needed.map(topOf))
  const paths = JSON.stringify({ ...manifest, scripts: undefined })
  const isUsed = (top: string): boolean =>
    used.has(top) || paths.includes(`"${top}/`) || paths.includes(`"./${top}/`)
  const isIgnored = gitignoredIn(folder)
  const isOutput = (top: string): boolean => isIgnored(child(folder, top)) && isUsed(top)
  return (path) => !isIgnored(path) || isOutput(topOf(path))
}
