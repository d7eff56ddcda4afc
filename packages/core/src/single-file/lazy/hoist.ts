import type { MagicString } from 'magic-string'
import type { Node, ObjectExpression, VariableDeclaration } from 'oxc-parser'
import { declaredNames } from '../../syntax/bindings.js'
import { isMember, walk, withoutTypes } from '../../syntax/parse.js'

/** Whether a statement may run at any time: it has no effect, and reads nothing that changes. A `var` may be seen before it is set. */
export function isInert(statement: Node): boolean {
  if (statement.type === 'FunctionDeclaration' || statement.type === 'EmptyStatement') return true
  return (
    statement.type === 'VariableDeclaration' &&
    statement.declarations.every(
      ({ id, init }) =>
        id.type === 'Identifier' && (!init || (statement.kind !== 'var' && isConstant(init))),
    )
  )
}

/** Whether an expression has no effect, and reads nothing. */
export function isConstant(wrapped: Node | null): boolean {
  const node = wrapped && withoutTypes(wrapped)
  switch (node?.type) {
    case 'Literal':
    case 'FunctionExpression':
    case 'ArrowFunctionExpression':
      return true
    case 'TemplateLiteral':
      return node.expressions.length === 0
    case 'UnaryExpression':
      return node.argument.type === 'Literal'
    case 'ArrayExpression':
      return node.elements.every(isConstant)
    case 'ObjectExpression':
      return node.properties.every(
        (each) => each.type === 'Property' && !each.computed && isConstant(each.value),
      )
    default:
      return false
  }
}

/** The object in `var ns = Object.freeze({ __proto__: null, a: a })`, which is how Rollup writes a namespace. */
export function namespaceIn(statement: Node): ObjectExpression | undefined {
  const isObject = (node: Node): boolean => node.type === 'Identifier' && node.name === 'Object'
  function unwrap(value: Node | null | undefined): ObjectExpression | undefined {
    if (value?.type !== 'CallExpression')
      return value?.type === 'ObjectExpression' ? value : undefined
    const seals = ['freeze', 'defineProperty'].some((name) =>
      isMember(value.callee, name, isObject),
    )
    return seals ? unwrap(value.arguments[0]) : undefined
  }
  return statement.type === 'VariableDeclaration'
    ? unwrap(statement.declarations[0]?.init)
    : undefined
}

/** Makes a namespace read its bindings when it is asked, so that it can be made before they are set. */
export function makeLive({ properties }: ObjectExpression, edits: MagicString): void {
  for (const each of properties.slice(1)) {
    if (each.type !== 'Property' || each.kind !== 'init' || each.computed) continue
    const [key, value] = [each.key, each.value].map(({ start, end }) =>
      edits.original.slice(start, end),
    )
    edits.overwrite(each.start, each.end, `get ${key}() { return ${value}; }`)
  }
}

/** Turns a statement's top-level declarations into assignments, and gives the names to declare outside. */
export function toAssignments(statement: Node, edits: MagicString): string[] {
  if (statement.type === 'ClassDeclaration') {
    edits.prependRight(statement.start, `${statement.id!.name} = `).appendLeft(statement.end, ';')
    return declaredNames(statement)
  }
  const names: string[] = []
  walk(statement, (node, parent) => {
    if (
      node.type === 'VariableDeclaration' &&
      (node.kind === 'var' || (!parent && !node.kind.includes('using')))
    ) {
      names.push(...declaredNames(node))
      dropKeyword(node, parent, edits)
    }
    // Only statements can hold another `var` of this scope.
    return /Statement$|^SwitchCase$|^CatchClause$/.test(node.type)
  })
  return names
}

function dropKeyword(
  node: VariableDeclaration,
  parent: Node | undefined,
  edits: MagicString,
): void {
  const [first] = node.declarations
  edits.remove(node.start, first!.start)
  for (const { id } of node.declarations) dropAnnotation(id, edits)
  const isLoopVariable = parent && 'left' in parent && parent.left === node
  // A statement may not start with a brace, and a bracket would continue the line before.
  if (first!.id.type !== 'Identifier' && !isLoopVariable)
    edits.prependRight(first!.start, 'void 0, ')
}

/** `a!: T` and `{ a }: T` can be declared, and not assigned to. */
export function dropAnnotation(target: Node, edits: MagicString): void {
  const annotation = 'typeAnnotation' in target ? target.typeAnnotation : undefined
  if (!annotation) return
  const start = target.type === 'Identifier' ? target.start + target.name.length : annotation.start
  edits.remove(start, annotation.end)
}
