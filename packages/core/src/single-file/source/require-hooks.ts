import type { AssignmentExpression } from 'oxc-parser'
import { ModweaveError } from '../../base/errors.js'
import { HOOK_SYNTAX } from '../syntax.js'
import type { Marker } from './marker.js'

/** Reports `Module.prototype.require = …`, with which tracers and mocks patch packages as they load. */
export function markRequireHooks(marker: Marker): void {
  const { module, locations } = marker
  if (!HOOK_SYNTAX.test(module.code)) return
  function setsHook({ left }: AssignmentExpression): boolean {
    const { name = '', from } = locations.calleeOf(left)
    return left.type === 'MemberExpression' && from === 'module' && /^(?:require|_load)$/.test(name)
  }
  // A later one mostly takes the hook off again.
  const hook = locations.scopes.nodes.find(
    (node): node is AssignmentExpression => node.type === 'AssignmentExpression' && setsHook(node),
  )
  if (!hook || marker.isHandled(hook)) return
  const code = module.excerpt(hook.left)
  marker.report(
    hook,
    new ModweaveError('PATH_NOT_FOLLOWED', {
      reason: `The hook on ${code} sees no bundled module, so it can patch only built-ins and the packages in singleFile.embed.`,
      hint: 'Add the packages that it is to patch to singleFile.embed, and then this file to singleFile.outside.',
      value: code,
    }),
  )
}
