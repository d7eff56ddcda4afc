import type { CallExpression, MemberExpression, NewExpression, Node } from 'oxc-parser'
import { isFolder } from '../../files/disk.js'
import { isUse } from '../../syntax/references.js'
import { isMember, withoutTypes } from '../../syntax/parse.js'
import { resultOf } from '../../syntax/scopes.js'
import { MARK } from '../marks.js'
import type { Callee } from './callees.js'
import type { Locations } from './locations.js'
import { extend, type Location } from './path-steps.js'

const WRITES =
  /^(?:(?:write|append|output)(?:File|Json)|mkdir|mkdirp|ensure(?:Dir|File)|mkdtemp|rm|rmdir|unlink|rename|truncate)(?:Sync)?$|^createWriteStream$/

/** These write to their second argument. */
const WRITES_SECOND = /^(?:rename|move|copy|copyFile|cp|link|symlink)(?:Sync)?$/

export const COMPARES = /^(?:relative|startsWith|indexOf|includes|replace(?:All)?)$/
const RESHAPES = /^(?:replace(?:All)?|split|slice|substr(?:ing)?|trim|toString|normalize)$/
const TESTS = /^(?:length|includes|indexOf|lastIndexOf|startsWith|endsWith|some|every)$/

/** A largest expression whose location is known in full, with what is done to it. */
export interface PathUse {
  node: Node
  location: Location
  /** The location once the code around has added its computed parts. Without those, it is `location`. */
  whole: Location
  /** The expression for that. */
  outer: Node
  /** That expression may start from something else, as `join(folder || __dirname, 'a')` does. */
  isChoice: boolean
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
  return [...largest].flatMap((node) => {
    const location = locations.of(node)!
    const use = useOf({ node, location, whole: location, outer: node, isChoice: false }, locations)
    return throughVariables(use, locations)
  })
}

/** Of `node:fs`, or of a package such as `fs-extra` and `graceful-fs`. */
export function isFromFs(callee: Callee | undefined): boolean {
  return /(?:^|[-/])fs(?:$|[-/])/.test(callee?.from ?? '')
}

/** `mark || code` or `mark(other) || code`, from an earlier pass. */
export function isMarked(node: Node): boolean {
  let callee = node.type === 'LogicalExpression' ? node.left : undefined
  if (callee?.type !== 'CallExpression') return false
  while (callee.type === 'CallExpression') callee = callee.callee
  return callee.type === 'Identifier' && callee.name === MARK
}

/** Not the name in `a.name`, `{ name: 1 }`, `const name` or `name = 1`. */
export function isRead(node: Node, parent: Node, { scopes }: Locations): boolean {
  if (node.type !== 'Identifier') return !scopes.isAssigned(node)
  if (
    ('id' in parent && parent.id === node) ||
    (parent.type.startsWith('Assignment') && 'left' in parent && parent.left === node)
  )
    return false
  const pattern = parent.type === 'Property' ? scopes.parentOf(parent)! : parent
  return (
    isUse(node, parent) &&
    !/^(?:Import|Export)\w*Specifier$/.test(parent.type) &&
    !/^(?:ArrayPattern|ObjectPattern|RestElement)$/.test(pattern.type)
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

/**
 * The largest expression that may have a node's value, as `folder || node` does. That counts only for
 * a place that paths start from: any other file goes inside as it is.
 */
function choiceAround(node: Node, { path }: Location, { scopes, file }: Locations): Node {
  let choice = node
  for (let parent; (parent = scopes.parentOf(choice)); choice = parent) {
    const isBranch =
      parent.type === 'ConditionalExpression'
        ? parent.test !== choice
        : parent.type === 'LogicalExpression' && parent.right === choice
    if (!isBranch) break
  }
  return choice === node || path === file || isFolder(path) ? choice : node
}

/** Whether the methods that are called on a path, from this one on, may give a path again. */
function staysPath(member: MemberExpression, { scopes }: Locations): boolean {
  if (member.computed || !RESHAPES.test(member.property.name)) return false
  const next = scopes.parentOf(scopes.parentOf(member)!)!
  return next.type !== 'MemberExpression' || next.computed || !TESTS.test(next.property.name)
}

function isInVariable(value: Node, locations: Locations): boolean {
  const { scopes } = locations
  const thunk = resultOf(scopes.parentOf(value)!) && scopes.parentOf(value)
  const parent = scopes.parentOf(thunk ?? value)!
  const target =
    parent.type === 'VariableDeclarator'
      ? parent.id
      : parent.type === 'AssignmentExpression'
        ? parent.left
        : undefined
  if (!target || !thunk) return target !== undefined && locations.isFollowed(target)
  const isCalled = (use: Node): boolean => {
    const call = scopes.parentOf(use)!
    return call.type === 'CallExpression' && call.callee === use
  }
  return locations.readsOf(target)?.every(isCalled) ?? false
}

/**
 * For a choice in a variable, as in `const folder = option || __dirname`, what is done with that variable.
 * All its uses get one value, so it is left where one of them writes.
 */
function throughVariables(first: PathUse, locations: Locations): PathUse[] {
  const uses: PathUse[] = []
  const queue = [first]
  const seen = new Set<Node>()
  for (const use of queue) {
    const value = choiceAround(use.outer, use.location, locations)
    const parent = locations.scopes.parentOf(value)!
    const name = parent.type === 'VariableDeclarator' ? parent.id : undefined
    const reads =
      name && (use.isChoice || value !== use.outer) ? locations.readsOf(name) : undefined
    if (!reads) uses.push(use)
    for (const outer of reads ?? [])
      if (!seen.has(outer)) queue.push(useOf({ ...use, outer, isChoice: true }, locations))
    for (const each of reads ?? []) seen.add(each)
  }
  return uses.some(({ isWritten }) => isWritten) ? [first] : uses
}

/** Goes on from an expression for as long as the code around adds to its path. */
function useOf(
  {
    node,
    location,
    whole,
    outer,
    isChoice,
  }: Pick<PathUse, 'node' | 'location' | 'whole' | 'outer' | 'isChoice'>,
  locations: Locations,
): PathUse {
  const { scopes } = locations
  for (;;) {
    const part = choiceAround(outer, location, locations)
    const next = scopes.parentOf(part)!
    const around = isMember(next, 'concat') ? scopes.parentOf(next)! : next
    const extended = extend(around, part, whole, locations)
    if (!extended) break
    isChoice ||= part !== outer
    outer = around
    whole = extended
  }
  const parent = scopes.parentOf(outer)!

  const isArgument =
    (parent.type === 'CallExpression' || parent.type === 'NewExpression') &&
    parent.arguments[0] === outer
  const callNode = isArgument ? (parent as CallExpression | NewExpression) : undefined
  const call = callNode && { ...locations.calleeOf(callNode.callee), node: callNode }
  const isInspected =
    /^(?:UnaryExpression|ExpressionStatement)$/.test(parent.type) ||
    (parent.type === 'MemberExpression' &&
      (whole.path === whole.origin || !staysPath(parent, locations))) ||
    (parent.type === 'BinaryExpression' && parent.operator !== '+') ||
    (parent.type === 'LogicalExpression' && parent.operator === '&&' && parent.left === outer) ||
    ('test' in parent && parent.test === outer) ||
    /^(?:createRequire|basename|extname)$/.test(call?.name ?? '') ||
    COMPARES.test(call?.name ?? '')
  const copier =
    parent.type === 'CallExpression' && parent.arguments[1] === outer
      ? locations.calleeOf(parent.callee)
      : undefined
  const isDestination = isFromFs(copier) && WRITES_SECOND.test(copier?.name ?? '')
  return {
    node,
    location,
    whole,
    outer,
    isChoice,
    call,
    isInVariable: withoutTypes(outer) === withoutTypes(node) && isInVariable(outer, locations),
    isInspected,
    isWritten: isDestination || WRITES.test(call?.name ?? ''),
  }
}
