import { basename } from 'node:path'
import type { Node } from 'oxc-parser'
import { attempt, ModweaveError } from '../../base/errors.js'
import {
  contains,
  dirname,
  isRelative,
  relativeSpecifier,
  resolve,
  withoutExtension,
} from '../../files/paths.js'
import { readText } from '../../files/text.js'
import { splitPackageName } from '../../resolve/packages.js'
import { quote } from '../../syntax/codegen.js'
import { matchesInCode } from '../../syntax/outline.js'
import { parse } from '../../syntax/parse.js'
import { dependenciesOf } from '../node/packages.js'
import { filesMatching, homeOf, patternOf } from '../node/select.js'
import { fixedFolderOf, UNKNOWN } from './locations.js'
import type { Marker } from './marker.js'

/** What a `require` with a computed argument can load. */
export interface Choices {
  /** An expression on the argument `id`, whose value is among the `names` of one module. */
  key: string
  modules: { file: string; specifier: string; names: string[] }[]
}

/** Gives the file that a `require` leads to, or `node:…` for a built-in. */
type Resolve = (specifier: string, from: string) => string | undefined

/** The modules that an argument can mean: files of this package, or packages that it depends on. */
export function choicesFor(
  argument: Node,
  { locations, module, context }: Marker,
  find: Resolve,
): Choices {
  const here = dirname(module.file)
  const home = homeOf(module.file, context.root)
  const filesFor = (pattern: string, from: string): Choices['modules'] =>
    filesMatching(pattern, module.file).map((file) => {
      const path = relativeSpecifier(from, file)
      const names = new Set([path, withoutExtension(path), path.replace(/\/index\.\w+$/, '')])
      return { file, specifier: relativeSpecifier(here, file), names: [...names] }
    })

  // As in `join(__dirname, 'commands', name)`. From the module's own folder, all of its package could be meant.
  const location = locations.patternOf(argument)
  const folder = location?.form === 'path' && fixedFolderOf(location.path)
  if (folder && contains(home, folder) && !contains(folder, module.file)) {
    // Where that folder lies at run time is not known.
    const key = String.raw`"./" + String(id).replace(/\\/g, "/").split(${quote(`/${basename(folder)}/`)}).pop()`
    return { key, modules: filesFor(location.path, folder) }
  }

  const written = locations.textOf(argument)
  if (isRelative(written)) return { key: 'id', modules: filesFor(resolve(here, written), here) }
  const [name, subpath] = splitPackageName(written)
  const isKnown = !name.startsWith(UNKNOWN) && !subpath.includes(UNKNOWN)
  const modules = (isKnown ? dependenciesOf(home) : [])
    .filter((each) => patternOf(name).test(each))
    .flatMap((each) => {
      const specifier = subpath ? `${each}/${subpath}` : each
      const file = find(specifier, module.file)
      return file === undefined || file.startsWith('node:')
        ? []
        : { file, specifier, names: [specifier] }
    })
  return { key: 'id', modules }
}

const IMPORTS = /(?:\brequire\s*\(|^import\b[^'"(]*)\s*(['"])([^'"]+)\1/gm

/** A choice is a guess, which must not fail the build: it may be a template, or need a package that is absent. */
export function canBeBundled(file: string, find: Resolve): boolean {
  if (!/\.c?js$/.test(file)) return true
  const outcome = attempt(() => {
    const { text } = readText(file)
    parse(file, text)
    const isFound = ([, , specifier]: RegExpExecArray): boolean =>
      find(specifier!, file) !== undefined
    // Reading the tree of each choice would cost more than the rest. Only a miss may be in a comment.
    return [...text.matchAll(IMPORTS)].every(isFound) || matchesInCode(text, IMPORTS).every(isFound)
  })
  return !(outcome instanceof ModweaveError) && outcome
}
