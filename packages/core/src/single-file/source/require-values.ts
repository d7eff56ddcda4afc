// What becomes of `require` where it is not called.
import type { Node } from 'oxc-parser'
import { isMember } from '../../syntax/parse.js'
import type { Locations } from './locations.js'
import { isRead } from './path-uses.js'

const isGlobalObject = (node: Node): boolean =>
  node.type === 'Identifier' && /^(?:global|globalThis|self|window)$/.test(node.name)

/** As in `const load = require`, and in `names.map(require.resolve)`. */
export function isKept(node: Node, { scopes }: Locations): boolean {
  const parent = scopes.parentOf(node)!
  if (isMember(parent, 'resolve', (object) => object === node)) {
    const call = scopes.parentOf(parent)!
    return call.type !== 'CallExpression' || call.callee !== parent
  }
  if (parent.type === 'ConditionalExpression') return parent.test !== node
  return (
    (parent.type === 'VariableDeclarator' && parent.init === node) ||
    (parent.type === 'AssignmentExpression' && parent.right === node)
  )
}

/** Whether it goes where its calls cannot be seen: into a result, an object or a default, or through `call` and `bind`. */
export function escapes(node: Node, locations: Locations): boolean {
  const parent = locations.scopes.parentOf(node)!
  if (!isRead(node, parent, locations)) return false
  switch (parent.type) {
    case 'ReturnStatement':
    case 'ArrayExpression':
    case 'AssignmentPattern':
    case 'Property':
      return true
    case 'ArrowFunctionExpression':
      return parent.body === node
    case 'LogicalExpression':
      return parent.operator !== '&&' && parent.right === node
    case 'AssignmentExpression':
      return (
        parent.left.type === 'MemberExpression' && !isMember(parent.left, 'require', isGlobalObject)
      )
    default:
      return ['call', 'apply', 'bind'].some((name) =>
        isMember(parent, name, (object) => object === node),
      )
  }
}

/** Whether an author has hidden this `require` from webpack, which says that it is for paths on disk. */
export function isHidden(callee: Node, locations: Locations): boolean {
  const value = locations.valueOf(callee)
  return value.type === 'ConditionalExpression'
    ? [value.consequent, value.alternate].some((each) =>
        locations.isGlobal(each, '__non_webpack_require__'),
      )
    : value.type === 'CallExpression' && locations.isGlobal(value.callee, 'eval')
}
