import type { CallExpression, NewExpression, Node } from 'oxc-parser'
import { isUse } from '../../syntax/references.js'
import { withoutTypes } from '../../syntax/parse.js'
import { MARK } from '../marks.js'
import type { Callee } from './callees.js'
import type { Location, Locations } from './locations.js'

const WRITES =
  /^(?:(?:write|append|output)(?:File|Json)|mkdir|mkdirp|ensure(?:Dir|File)|mkdtemp|rm|rmdir|unlink|rename|truncate)(?:Sync)?$|^createWriteStream$/

/** A largest expression whose location is known in full, with what is done to it. */
export interface PathUse {
  node: Node
  location: Location
  /** The location once the code around has added its computed parts. Without those, it is `location`. */
  whole: Location
  /** The expression for that. */
  outer: Node
  /** The call that takes the whole as its first argument. */
  call: (Callee & { node: CallExpression | NewExpression }) | undefined
  /** The variable that is set to it, where all of that one's uses are seen. */
  isInVariable: boolean
  /** It is only looked at, as in `__dirname.length` or `require.main === …`. */
  isInspected: boolean
  isWritten: boolean
}

/** @param skips Nodes that are not to be entered. */
export function findPathUses(
  locations: Locations,
  skips: (node: Node) => boolean = () => false,
): PathUse[] {
  const { scopes } = locations
  const largest = new Set<Node>()
  for (const source of locations.sources) {
    const around = [...scopes.selfAndParents(source)]
    const end = around.findIndex(({ type }) => /Function|Statement|Declarat|Program/.test(type))
    const node = around
      .slice(0, end)
      .findLast((each, at) => isRead(each, around[at + 1]!, locations) && locations.of(each))
    const isSkipped = (each: Node): boolean =>
      skips(each) ||
      isMarked(each) ||
      /^(?:TSType(?!Assertion)|ImportDeclaration|ExportSpecifier)/.test(each.type)
    if (node && !around.slice(around.indexOf(node)).some(isSkipped)) largest.add(node)
  }
  return [...largest].map((node) => useOf(node, locations.of(node)!, locations))
}

/** `mark || code`, from an earlier pass. */
export function isMarked(node: Node): boolean {
  const left = node.type === 'LogicalExpression' ? node.left : undefined
  return (
    left?.type === 'CallExpression' &&
    left.callee.type === 'Identifier' &&
    left.callee.name === MARK
  )
}

/** Not the name in `a.name`, `{ name: 1 }`, `const name` or `name = 1`. */
export function isRead(node: Node, parent: Node, { scopes }: Locations): boolean {
  if (node.type !== 'Identifier') return true
  if (
    ('id' in parent && parent.id === node) ||
    (parent.type.startsWith('Assignment') && 'left' in parent && parent.left === node)
  )
    return false
  return (
    isUse(node, parent) &&
    !/^(?:Import|Export)\w*Specifier$/.test(parent.type) &&
    !parent.type.endsWith('Pattern') &&
    !scopes.parentOf(parent)?.type.endsWith('Pattern')
  )
}

/** Whether only the truth of an expression counts, or nothing of its value. */
export function isOnlyTested(node: Node, locations: Locations): boolean {
  const parent = locations.scopes.parentOf(node)!
  switch (parent.type) {
    case 'ExpressionStatement':
      return true
    case 'UnaryExpression':
      return parent.operator === '!' || parent.operator === 'void'
    case 'LogicalExpression':
      return (parent.operator === '&&' && parent.left === node) || isOnlyTested(parent, locations)
    case 'SequenceExpression':
      return parent.expressions.at(-1) !== node || isOnlyTested(parent, locations)
    case 'CallExpression':
      return locations.isGlobal(parent.callee, 'Boolean')
    default:
      return 'test' in parent && parent.test === node && parent.type !== 'SwitchCase'
  }
}

function useOf(node: Node, location: Location, locations: Locations): PathUse {
  let outer = node
  let whole = location
  let parent = locations.scopes.parentOf(node)!
  for (
    let next;
    (next = locations.extend(parent, outer, whole));
    parent = locations.scopes.parentOf(parent)!
  ) {
    outer = parent
    whole = next
  }

  const isArgument =
    (parent.type === 'CallExpression' || parent.type === 'NewExpression') &&
    parent.arguments[0] === outer
  const callNode = isArgument ? (parent as CallExpression | NewExpression) : undefined
  const call = callNode && { ...locations.calleeOf(callNode.callee), node: callNode }
  const target =
    parent.type === 'VariableDeclarator'
      ? parent.id
      : parent.type === 'AssignmentExpression'
        ? parent.left
        : undefined
  const isInspected =
    /^(?:Unary|Member)Expression$|^ExpressionStatement$/.test(parent.type) ||
    (parent.type === 'BinaryExpression' && parent.operator !== '+') ||
    (parent.type === 'LogicalExpression' && parent.operator === '&&' && parent.left === outer) ||
    ('test' in parent && parent.test === outer) ||
    /^(?:createRequire|basename|extname|relative|startsWith|indexOf|replace)$/.test(
      call?.name ?? '',
    )
  return {
    node,
    location,
    whole,
    outer,
    call,
    isInVariable:
      withoutTypes(outer) === withoutTypes(node) &&
      target !== undefined &&
      locations.isFollowed(target),
    isInspected,
    isWritten: WRITES.test(call?.name ?? ''),
  }
}
