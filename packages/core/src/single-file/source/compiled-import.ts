import type { Node } from 'oxc-parser'
import { isMember } from '../../syntax/parse.js'
import type { Scopes } from '../../syntax/scopes.js'
import { calleeOf } from './callees.js'

/**
 * The specifier of the `import()` that a `require` was compiled from, or else its argument as it is.
 * For `import(name)`, tsc writes ``Promise.resolve(`${name}`).then((s) => require(s))``, and Babel
 * ``((specifier) => new Promise((r) => r(`${specifier}`)).then((s) => require(s)))(name)``.
 */
export function beforeCompiling(node: Node, scopes: Scopes): Node {
  const isWrapped =
    node.type === 'TemplateLiteral' &&
    node.expressions.length === 1 &&
    node.quasis.every(({ value }) => value.raw === '')
  // With `rewriteRelativeImportExtensions`, tsc puts a helper around the name.
  const isRewritten =
    node.type === 'CallExpression' &&
    calleeOf(node.callee, scopes).name === '__rewriteRelativeImportExtension'
  const given = isWrapped
    ? node.expressions[0]
    : isRewritten
      ? node.arguments[0]
      : argumentFor(node, scopes)
  return given ? beforeCompiling(given, scopes) : node
}

/** What the only parameter of a function is given, where that is called in place or by `then`. */
function argumentFor(node: Node, scopes: Scopes): Node | undefined {
  if (node.type !== 'Identifier') return undefined
  const owner = [...scopes.selfAndParents(node)].find((each) => {
    const [first, second] =
      each.type === 'ArrowFunctionExpression' || each.type === 'FunctionExpression'
        ? each.params
        : []
    return (
      first?.type === 'Identifier' &&
      !second &&
      first.name === node.name &&
      scopes.bindingOf(first) === scopes.bindingOf(node)
    )
  })
  const call = owner && !scopes.isEverAssigned(node) ? scopes.parentOf(owner) : undefined
  if (call?.type !== 'CallExpression') return undefined
  if (call.callee === owner) return call.arguments[0]
  const isThen = call.arguments[0] === owner && isMember(call.callee, 'then')
  return isThen && call.callee.type === 'MemberExpression'
    ? valueOfPromise(call.callee.object)
    : undefined
}

function valueOfPromise(node: Node): Node | undefined {
  const isPromise = (each: Node): boolean => each.type === 'Identifier' && each.name === 'Promise'
  if (node.type === 'CallExpression')
    return isMember(node.callee, 'resolve', isPromise) ? node.arguments[0] : undefined
  const [executor] = node.type === 'NewExpression' && isPromise(node.callee) ? node.arguments : []
  const body = executor?.type === 'ArrowFunctionExpression' ? executor.body : undefined
  return body?.type === 'CallExpression' ? body.arguments[0] : undefined
}
