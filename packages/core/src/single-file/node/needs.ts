import { attempt, type Place } from '../../base/errors.js'
import type { ImportKind } from '../../base/host.js'
import { dirname, isRelative, resolve } from '../../files/paths.js'
import { languageOf } from '../../files/languages.js'
import { readText } from '../../files/text.js'
import { splitPackageName } from '../../resolve/packages.js'
import type { Resolver } from '../../resolve/resolver.js'
import { hasInCode } from '../../syntax/outline.js'
import { SourceModule } from '../../syntax/source-module.js'
import type { PathRequest } from '../marks.js'
import { textsOf } from '../source/choices.js'
import { beforeCompiling } from '../source/compiled-import.js'
import { Locations, UNKNOWN } from '../source/locations.js'
import { fateOf } from '../source/own-place.js'
import { findPathUses } from '../source/path-uses.js'
import { specifiersInCode } from '../specifiers.js'
import { REFERENCE_SYNTAX, REQUIRE_METHOD, REQUIRE_SYNTAX } from '../syntax.js'
import { dataAround } from './passed-places.js'
import { modulesMatching } from './patterns.js'
import { requestOf } from './select.js'

/** What a script needs around it in order to run from its own file. */
export interface Needs {
  modules: string[]
  /** The names of the packages that it imports. */
  packages: string[]
  paths: { request: PathRequest; written: string; place: Place }[]
  /** The files that other code may look for from the place that it is given. */
  around: string[]
}

const COMPUTES = new RegExp(
  `${REFERENCE_SYNTAX.source}|${REQUIRE_SYNTAX.source}|\\bimport\\s*\\(\\s*[^'"]`,
)
const FOCUS = new RegExp(`\\b(?:require|import)\\b|${REFERENCE_SYNTAX.source}`)

/** None for a file that does not parse, which may be a template. */
export function needsOf(file: string, resolver: Resolver, root: string): Needs {
  const needs: Needs = { modules: [], packages: [], paths: [], around: [] }
  function add(specifier: string, purpose: ImportKind): void {
    if (specifier.includes(UNKNOWN)) {
      if (isRelative(specifier))
        needs.modules.push(...modulesMatching(resolve(dirname(file), specifier), file, purpose))
      return
    }
    const target = resolver.fileFor(specifier, file, purpose)
    if (target === undefined) return
    needs.modules.push(target)
    if (!isRelative(specifier)) needs.packages.push(splitPackageName(specifier)[0])
  }

  attempt(() => {
    const { text } = readText(file)
    if (!hasInCode(text, COMPUTES, languageOf(file), REQUIRE_METHOD)) {
      for (const { specifier, kind } of specifiersInCode(text)) add(specifier, kind)
      return
    }
    const module = new SourceModule(file, text, undefined, FOCUS)
    const locations = Locations.in(module, resolver)
    for (const node of locations.scopes.nodes) {
      const isRequire = node.type === 'CallExpression' && locations.isRequire(node.callee)
      const source = isRequire ? node.arguments[0] : 'source' in node ? node.source : undefined
      for (const each of source
        ? textsOf(beforeCompiling(source, locations.scopes), locations)
        : [])
        add(each, isRequire ? 'require' : 'import')
    }
    const uses = findPathUses(locations).filter(
      ({ isInVariable, isInspected, isWritten }) => !isInVariable && !isInspected && !isWritten,
    )
    needs.paths = uses.flatMap((use) => {
      const request = requestOf(use, file, root)
      return request
        ? { request, written: module.excerpt(use.outer), place: module.placeOf(use.outer) }
        : []
    })
    if (uses.some(({ whole, outer }) => whole.path === file && fateOf(outer, locations)))
      needs.around = dataAround(file, root)
  })
  return needs
}
