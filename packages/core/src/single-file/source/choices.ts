import { isBuiltin } from 'node:module'
import { basename } from 'node:path'
import type { Node } from 'oxc-parser'
import { attempt, ModweaveError } from '../../base/errors.js'
import type { ImportKind } from '../../base/host.js'
import { compiledName, isScript } from '../../files/languages.js'
import {
  contains,
  dirname,
  isRelative,
  relativeSpecifier,
  resolve,
  withoutExtension,
} from '../../files/paths.js'
import { readText } from '../../files/text.js'
import { isInstalled, splitPackageName } from '../../resolve/packages.js'
import { quote } from '../../syntax/codegen.js'
import { parse, withoutTypes } from '../../syntax/parse.js'
import { listingOf } from '../node/listing.js'
import { stringsIn } from '../node/mentions.js'
import { dependenciesOf, homeOf } from '../node/packages.js'
import { modulesMatching, patternOf } from '../node/patterns.js'
import { specifiersAnywhere, specifiersInCode, type WrittenSpecifier } from '../specifiers.js'
import { beforeCompiling } from './compiled-import.js'
import { fixedFolderOf, UNKNOWN, type Locations } from './locations.js'
import type { Marker } from './marker.js'
import { isMarked } from './path-uses.js'

/** What a `require` or an `import()` with a computed argument can load. */
export interface Choices {
  /** An expression on the argument `id`, whose value is among the `names` of one module. */
  key: string
  modules: { file: string; specifier: string; names: string[] }[]
  /** It may load something else too, of which nothing is known. */
  isOpen: boolean
}

/** Gives the file that a `require` or an import leads to. */
type Resolve = (specifier: string, from: string) => string | undefined

/** The modules that an argument can mean: files of this package, or packages that it depends on. */
export function choicesFor(
  written: Node,
  kind: ImportKind,
  { locations, module, context }: Marker,
  find: Resolve,
): Choices {
  const argument = beforeCompiling(written, locations.scopes)
  const here = dirname(module.file)
  const home = homeOf(module.file, context.root)
  const listing = listingOf(module.file, context.root)
  const filesFor = (pattern: string, from: string): Choices['modules'] =>
    modulesMatching(pattern, module.file, kind, listing?.isRecursive).map((file) => {
      const path = relativeSpecifier(from, file)
      const short = [withoutExtension(path), path.replace(/\/index\.\w+$/, '')]
      const names = new Set([path, ...(kind === 'require' ? short : [])])
      return { file, specifier: relativeSpecifier(here, file), names: [...names] }
    })
  const named = (specifier: string): Choices['modules'] => {
    const file = find(specifier, module.file)
    return file === undefined ? [] : [{ file, specifier, names: [specifier] }]
  }

  // As in `join(__dirname, 'commands', name)`. From the module's own folder, all of its package could be meant.
  const location = kind === 'require' ? locations.patternOf(argument) : undefined
  const folder = location?.form === 'path' && fixedFolderOf(location.path)
  const isListed = folder === here && listing !== undefined
  if (folder && contains(home, folder) && (isListed || !contains(folder, module.file))) {
    // Where that folder lies at run time is not known.
    const key = String.raw`"./" + String(id).replace(/\\/g, "/").split(${quote(`/${basename(folder)}/`)}).pop()`
    const modules = filesFor(location.path, folder)
    return { key, modules, isOpen: modules.length === 0 }
  }

  function meantBy(text: string): Choices['modules'] {
    if (!text.includes(UNKNOWN)) return named(text)
    if (isRelative(text)) {
      const found = filesFor(resolve(here, text), here)
      const isCompiled = found.length === 0 && argument !== written
      return isCompiled ? filesFor(resolve(here, compiledName(text)), here) : found
    }
    const [name, subpath] = splitPackageName(text)
    const isKnown = !name.startsWith(UNKNOWN) && !subpath.includes(UNKNOWN)
    return (isKnown ? dependenciesOf(home) : [])
      .filter((each) => patternOf(name).test(each))
      .flatMap((each) => named(subpath ? `${each}/${subpath}` : each))
  }

  const texts = textsOf(argument, locations)
  const meant = texts.map(meantBy)
  const isOpen = texts.some((text, at) => text.includes(UNKNOWN) && meant[at]!.length === 0)
  // As in `options.worker ??= './worker.js'`, far from the `import(options.worker)`.
  const mentioned =
    texts.includes(UNKNOWN) &&
    !location &&
    (kind === 'require' || isInstalled(module.file, context.root))
      ? [...stringsIn(module.code)].filter((text) => /^\.\.?\/./.test(text)).flatMap(named)
      : []
  const own = mentioned.filter(({ file }) => /\.[cm]?js$/.test(file) && contains(home, file))
  const modules = new Map([...own, ...meant.flat()].map((each) => [each.specifier, each]))
  return { key: 'id', modules: [...modules.values()], isOpen }
}

/** The modules of its own package, and the dependencies, that any string in a module names. */
export function mentionedChoices({ module, context }: Marker, find: Resolve): Choices {
  const home = homeOf(module.file, context.root)
  const dependencies = dependenciesOf(home)
  const required = specifiersAnywhere(module.code).flatMap(({ specifier, isDynamic }) =>
    isDynamic ? [] : specifier,
  )
  const modules = [...new Set([...stringsIn(module.code), ...required])].flatMap((specifier) => {
    const isOwn = /^\.\.?\/./.test(specifier)
    const isMeant = isOwn || dependencies.includes(splitPackageName(specifier)[0])
    const file = isMeant ? find(specifier, module.file) : undefined
    const isLoadable = file !== undefined && /\.(?:[cm]?js|json|node)$/.test(file)
    return isLoadable && (!isOwn || contains(home, file))
      ? { file, specifier, names: [specifier] }
      : []
  })
  return { key: 'id', modules, isOpen: modules.length === 0 }
}

/** The names that an argument can be, with `UNKNOWN` for each part that is computed. */
export function textsOf(argument: Node, locations: Locations): string[] {
  const value = locations.scopes.constantOf(withoutTypes(argument))
    ? locations.valueOf(argument)
    : argument
  return branchesOf(value).map((each) => locations.textOf(each))
}

/** The expressions that `a ? b : c` and `a || b` choose from. */
function branchesOf(wrapped: Node): Node[] {
  const node = withoutTypes(wrapped)
  if (node.type === 'ConditionalExpression')
    return [node.consequent, node.alternate].flatMap(branchesOf)
  return node.type === 'LogicalExpression' && node.operator !== '&&' && !isMarked(node)
    ? [node.left, node.right].flatMap(branchesOf)
    : [node]
}

/** A choice is a guess, which must not fail the build: it may be a template, or need a package that is absent. */
export function canBeBundled(file: string, find: Resolve): boolean {
  if (!isScript(file)) return true
  const outcome = attempt(() => {
    const { text } = readText(file)
    parse(file, text)
    const isFound = ({ specifier, isDynamic }: WrittenSpecifier): boolean =>
      (isDynamic && !isRelative(specifier)) ||
      isBuiltin(specifier) ||
      find(specifier, file) !== undefined
    // Reading the tree of each choice would cost more than the rest. Only a miss may be in a comment.
    return specifiersAnywhere(text).every(isFound) || specifiersInCode(text).every(isFound)
  })
  return !(outcome instanceof ModweaveError) && outcome
}
