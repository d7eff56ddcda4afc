import { basename } from 'node:path'
import { memo } from '../../base/memo.js'
import { isFile } from '../../files/disk.js'
import { isScript } from '../../files/languages.js'
import { child, contains, relative, slash } from '../../files/paths.js'
import { GitIgnore, ignore } from '../../resolve/gitignore.js'
import { isInstalled, readManifest } from '../../resolve/packages.js'
import { isPrivateName } from '../embed/contents.js'
import { homeOf } from './packages.js'

/** The fields of a manifest that lead to its code. */
const ENTRY_FIELDS = /^(?:main|module|browser|exports|imports|bin|directories)$/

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
  const paths = JSON.stringify(Object.entries(manifest).filter(([key]) => ENTRY_FIELDS.test(key)))
  const isUsed = (top: string): boolean =>
    used.has(top) || paths.includes(`"${top}/`) || paths.includes(`"./${top}/`)
  const git = new GitIgnore(folder)
  return (path) => {
    const ignored = git.ignoredPartOf(path)
    return ignored === undefined || (ignored === child(folder, topOf(path)) && isUsed(topOf(path)))
  }
}

/**
 * The project's data files that Git ignores, as it does keys and local settings. An ignored folder that
 * holds code of the program is build output, and does not count. A `.env` has a warning of its own.
 *
 * @param inside The files that go inside as they are.
 */
export function ignoredAmong(
  inside: readonly string[],
  bundled: Iterable<string>,
  root: string,
): string[] {
  const isCode = (file: string): boolean => isScript(file) || file.endsWith('.node')
  const own = inside.filter((file) => !isInstalled(file, root) && isFile(file))
  const code = [...own, ...Array.from(bundled, slash)].filter(isCode)
  const files = own.filter((file) => !isCode(file) && !isPrivateName(basename(file)))
  const byHome = new Map<string, GitIgnore>()
  const isOutput = new Map<string, boolean>()
  return files.filter((file) => {
    const home = homeOf(file, root)
    const ignored = memo(byHome, home, () => new GitIgnore(home)).ignoredPartOf(file)
    return (
      ignored !== undefined &&
      !memo(isOutput, ignored, () => code.some((each) => contains(ignored, each)))
    )
  })
}
