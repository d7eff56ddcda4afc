import type { Node } from 'oxc-parser'
import { isRelative } from '../../files/paths.js'
import { MODULE_SYNTAX } from '../syntax.js'
import type { Marker } from './marker.js'
import { fateOf } from './own-place.js'

/**
 * A bundler's `module` has only `exports`. This gives it the place that Node's has, after the
 * paths that start from there have been marked.
 */
export function completeModuleObject(marker: Marker): void {
  const { module, locations } = marker
  if (!MODULE_SYNTAX.test(module.code)) return
  for (const node of locations.sources) {
    if (!locations.isGlobal(node, 'module') || marker.isReplaced(node)) continue
    const parent = locations.scopes.parentOf(node)!
    if (/^(?:filename|paths?)$/.test(locations.propertyOfModule(parent) ?? '')) {
      marker.prefer(node, { kind: 'module' })
    } else if (isGivenToPackage(node, parent, marker)) {
      const place = {
        module: marker.fromRoot(module.file),
        form: 'module',
        written: module.excerpt(parent),
        isStarted: false,
      } as const
      const inside = marker.codeOf({ kind: 'own-place', ...place }, parent)
      const outside = marker.codeOf({ kind: 'module' }, node)
      module.replace(node, `Object.assign(module, ${inside} || ${outside})`)
    }
  }
}

/** As in `require('pkginfo')(module)`. A UMD wrapper gives it to a function of its own. */
function isGivenToPackage(node: Node, call: Node, { locations }: Marker): boolean {
  if (call.type !== 'CallExpression' || call.arguments[0] !== node) return false
  const { from } = locations.calleeOf(call.callee)
  return from !== undefined && !isRelative(from) && fateOf(node, locations) === 'passed'
}
