import { attempt, unlessError } from '../../base/errors.js'
import { dirname, isAbsolute, isRelative, resolve } from '../../files/paths.js'
import { readText } from '../../files/text.js'
import { splitPackageName } from '../../resolve/packages.js'
import type { Resolver } from '../../resolve/resolver.js'
import { walk } from '../../syntax/parse.js'
import { SourceModule } from '../../syntax/source-module.js'
import type { PathRequest } from '../marks.js'
import { Locations, UNKNOWN } from '../source/locations.js'
import { findPathUses } from '../source/path-uses.js'
import { REFERENCE_SYNTAX } from '../syntax.js'
import { filesMatching, requestOf } from './select.js'

/** What a script needs around it in order to run from its own file. */
export interface Needs {
  modules: string[]
  /** The names of the packages that it imports. */
  packages: string[]
  paths: PathRequest[]
}

const FOCUS = new RegExp(`\\b(?:require|import)\\b|${REFERENCE_SYNTAX.source}`)

/** None for a file that does not parse, which may be a template. */
export function needsOf(file: string, resolver: Resolver, root: string): Needs {
  const needs: Needs = { modules: [], packages: [], paths: [] }
  attempt(() => {
    const module = new SourceModule(file, readText(file).text, undefined, FOCUS)
    const locations = Locations.in(module, resolver)
    walk(module.program, (node) => {
      const isRequire = node.type === 'CallExpression' && locations.isRequire(node.callee)
      const source = isRequire ? node.arguments[0] : 'source' in node ? node.source : undefined
      const specifier = source ? locations.textOf(source) : UNKNOWN
      if (specifier.includes(UNKNOWN)) {
        if (isRelative(specifier))
          needs.modules.push(
            ...filesMatching(resolve(dirname(file), specifier), { isModule: true }),
          )
        return
      }
      const target = unlessError(
        attempt(() => resolver.resolve(specifier, file, isRequire ? 'require' : 'import')),
      )
      if (target === undefined || !isAbsolute(target)) return
      needs.modules.push(target)
      if (!isRelative(specifier)) needs.packages.push(splitPackageName(specifier)[0])
    })
    needs.paths = findPathUses(module, locations)
      .filter(
        ({ isInVariable, isInspected, isWritten }) => !isInVariable && !isInspected && !isWritten,
      )
      .flatMap((use) => requestOf(use, file, root) ?? [])
  })
  return needs
}
