import { contains, dirname, isRelative, resolve, slash } from '../../files/paths.js'
import { tryReadText } from '../../files/text.js'
import { findPackage, splitInstalledPath, splitPackageName } from '../../resolve/packages.js'
import type { Resolver } from '../../resolve/resolver.js'
import { externalsOf, type ModuleGraph } from '../lazy/graph.js'
import type { InstallCheck } from '../marks.js'
import { UNKNOWN } from '../source/locations.js'
import { stringsIn } from './mentions.js'
import { dependenciesOf, homeOf } from './packages.js'
import { patternOf } from './patterns.js'

const SPECIFIER = /^(?:\.\.?\/|@[\w.-]+\/)*\w[\w.-]*(?:\/[\w./-]+)?$/

/** The specifiers that an install check may ask for, and that it would find without a bundler. */
export function foundBy(
  { module, written, isImport, loadsUnknown }: InstallCheck,
  graph: ModuleGraph,
  resolver: Resolver,
  root: string,
): string[] {
  const file = resolve(root, module)
  const ids = Array.from(graph.modules.keys(), slash)
  const externals = externalsOf(graph)
  const isFound = (specifier: string): boolean => {
    const target = resolver.fileFor(specifier, file, isImport ? 'import' : 'require')
    if (target === undefined) return false
    const [name] = splitPackageName(specifier)
    // An external is looked for where the program runs.
    if (externals.has(name) || externals.has(specifier)) return false
    // The module would go on to load it by a computed name, where now it does without.
    const folder = isRelative(specifier) ? target : findPackage(name, dirname(file))?.folder
    return !loadsUnknown || ids.some((id) => contains(folder ?? target, id))
  }
  if (!written.includes(UNKNOWN)) return [written].filter(isFound)

  const names = new Set([
    ...stringsIn(tryReadText(file)?.text ?? ''),
    ...[homeOf(file, root), root].flatMap(dependenciesOf),
    ...ids.flatMap((id) => splitInstalledPath(id)?.[0] ?? []),
  ])
  // A name may be all of the specifier, or the computed part of `name + '/package.json'`.
  const test = patternOf(written, '', '.*')
  const specifiers = [...names].flatMap((name) => [name, written.replaceAll(UNKNOWN, () => name)])
  return [...new Set(specifiers)]
    .filter((each) => SPECIFIER.test(each) && test.test(each) && isFound(each))
    .sort()
}
