import type { Node } from 'oxc-parser'
import { boundNames, declaredNames } from './bindings.js'
import { childrenOf, walk } from './parse.js'

/** Imports and exports name bindings without using them, and types are gone at run time. */
const HAS_NO_USES =
  /^(?:ImportDeclaration|ExportAllDeclaration|ExportSpecifier|MetaProperty|TS(?:Type(?!Assertion)|Interface|ClassImplements|DeclareFunction|Abstract|\w+Type$))/

export interface Reference {
  node: Node & { name: string }
  parent: Node
  /** It is also the key, as in `{ name }`. */
  isShorthand: boolean
}

/** The uses of some top-level names, leaving out those that an inner declaration hides. */
export function referencesTo(program: Node, names: ReadonlySet<string>): Reference[] {
  const references: Reference[] = []
  const shorthands = new Set<number>()
  const pending: [node: Node, parent: Node, visible: ReadonlySet<string>][] = [
    [program, program, names],
  ]
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [node, parent, outer] = next
    if (node.type === 'Identifier' || node.type === 'JSXIdentifier') {
      if (outer.has(node.name) && isUse(node, parent))
        references.push({ node, parent, isShorthand: shorthands.has(node.start) })
      for (const each of decoratorsOf(node).toReversed()) pending.push([each, node, outer])
      continue
    }
    if (HAS_NO_USES.test(node.type)) continue

    if (node.type === 'Property' && node.shorthand) shorthands.add(node.start)
    const hidden = declaredIn(node, parent).filter((name) => outer.has(name))
    const inner =
      hidden.length > 0 ? new Set([...outer].filter((name) => !hidden.includes(name))) : outer
    for (const each of childrenOf(node).reverse()) {
      // What a switch tests is outside the scope of its cases.
      const visible = node.type === 'SwitchStatement' && each === node.discriminant ? outer : inner
      if (visible.size > 0) pending.push([each, node, visible])
    }
  }
  return references
}

/** A parameter has them on its name, as in `constructor(@Inject(A) a)`. */
export const decoratorsOf = (node: Node): readonly Node[] =>
  ('decorators' in node && node.decorators) || []

export function isUse(node: Node & { name: string }, parent: Node): boolean {
  if (node.type === 'JSXIdentifier') {
    if (parent.type === 'JSXMemberExpression') return parent.object === node
    return /^JSX(?:Opening|Closing)Element$/.test(parent.type) && !/^[a-z]/.test(node.name)
  }
  const isComputed = 'computed' in parent && parent.computed
  if ('key' in parent && parent.key === node) return isComputed
  if ('property' in parent && parent.property === node) return isComputed
  return !('label' in parent && parent.label === node)
}

/** The names that a node declares for the code inside it. */
export function declaredIn(node: Node, parent: Node): string[] {
  switch (node.type) {
    case 'FunctionDeclaration':
    case 'FunctionExpression':
    case 'ArrowFunctionExpression':
      return [...boundNames(node.id), ...node.params.flatMap(boundNames)]
    case 'ClassExpression':
      return boundNames(node.id)
    case 'CatchClause':
      return boundNames(node.param)
    case 'ForStatement':
      return node.init?.type === 'VariableDeclaration' ? declaredNames(node.init) : []
    case 'ForInStatement':
    case 'ForOfStatement':
      return declaredNames(node.left)
    case 'SwitchStatement':
      return node.cases.flatMap(({ consequent }) => consequent.flatMap(declaredNames))
    case 'BlockStatement':
    case 'StaticBlock': {
      const holdsVars = node.type === 'StaticBlock' || parent.type.includes('Function')
      return [...node.body.flatMap(declaredNames), ...(holdsVars ? varsIn(node) : [])]
    }
    default:
      return []
  }
}

export function varsIn(body: Node): string[] {
  const names: string[] = []
  walk(body, (node) => {
    if (node.type === 'VariableDeclaration' && node.kind === 'var')
      names.push(...declaredNames(node))
    return node === body || /Statement$|^SwitchCase$|^CatchClause$/.test(node.type)
  })
  return names
}
