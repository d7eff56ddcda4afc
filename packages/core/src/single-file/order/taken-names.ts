import type { Node } from 'oxc-parser'
import { referencesTo } from '../../syntax/references.js'

/**
 * The only exports that an `import()` can be used for, where its surroundings show them:
 * `const { a } = await import(…)`, `(await import(…)).a` or `import(…).then((m) => m.a)`.
 */
export function namesTakenFrom(
  node: Node,
  parents: ReadonlyMap<Node, Node | undefined>,
): string[] | undefined {
  const parent = parents.get(node)
  const user = parent && parents.get(parent)
  if (parent?.type === 'ExpressionStatement') return []
  if (parent?.type === 'AwaitExpression') {
    if (user?.type === 'ExpressionStatement') return []
    if (user?.type === 'VariableDeclarator') return namesIn(user.id)
    const name = propertyOf(user, parent)
    return name === undefined ? undefined : [name]
  }

  const isThen =
    propertyOf(parent, node) === 'then' && user?.type === 'CallExpression' && user.callee === parent
  const [callback] = isThen ? user.arguments : []
  if (callback?.type !== 'ArrowFunctionExpression') return undefined
  const [parameter] = callback.params
  if (parameter?.type !== 'Identifier') return parameter ? namesIn(parameter) : []
  const names = referencesTo(callback.body, new Set([parameter.name])).map((use) =>
    propertyOf(use.parent, use.node),
  )
  return names.every((name) => name !== undefined) ? [...new Set(names)] : undefined
}

function propertyOf(member: Node | undefined, object: Node): string | undefined {
  const isPlain =
    member?.type === 'MemberExpression' && member.object === object && !member.computed
  return isPlain ? member.property.name : undefined
}

function namesIn(pattern: Node): string[] | undefined {
  if (pattern.type !== 'ObjectPattern') return undefined
  const names = pattern.properties.map((each) =>
    each.type === 'Property' && !each.computed && each.key.type === 'Identifier'
      ? each.key.name
      : undefined,
  )
  return names.every((name) => name !== undefined) ? [...new Set(names)] : undefined
}
