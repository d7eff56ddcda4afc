import type { Node } from 'oxc-parser'
import type { Export, Request, Shape } from '../syntax/exports/shape.js'
import { keyOf, stringOf } from '../syntax/literal.js'
import { isMember, walk } from '../syntax/parse.js'
import type { SourceModule } from '../syntax/source-module.js'
import { isDevelopmentCheck } from './own-code.js'

const named = (name: string) => (node: Node | undefined) =>
  node?.type === 'Identifier' && node.name === name
const isExports = named('exports')

/** The specifier of `require('a')`, also inside a compiler's interop helper. */
function requiredBy(node: Node | null | undefined): string | undefined {
  if (node?.type === 'MemberExpression') return requiredBy(node.object)
  if (node?.type !== 'CallExpression' || !node.arguments[0]) return undefined
  return named('require')(node.callee) ? stringOf(node.arguments[0]) : requiredBy(node.arguments[0])
}

/** The top-level variables that hold a required module, with its specifier. */
export function requiredNames({ program }: SourceModule): Map<string, string> {
  const declarators = program.body.flatMap((node) =>
    node.type === 'VariableDeclaration' ? node.declarations : [],
  )
  return new Map(
    declarators.flatMap(({ id, init }) => {
      const specifier = requiredBy(init)
      return id.type === 'Identifier' && specifier !== undefined ? [[id.name, specifier]] : []
    }),
  )
}

/**
 * A barrel as Babel, tsc and Rollup compile it to CommonJS, which is what test runners load from
 * most packages. Nothing for a file that does anything else.
 */
export function compiledBarrelShape(module: SourceModule): Shape | undefined {
  const locals = requiredNames(module)
  const exports = new Map<string, Export>()
  const requests: Request[] = []
  const request = (specifier: string, names: string[], isStar = false): true =>
    Boolean(requests.push({ specifier, names, isStar, typeOnly: false, start: 0 })) as true
  const sourceOf = (node: Node | undefined): string | undefined =>
    node?.type === 'Identifier' ? locals.get(node.name) : undefined

  function define(name: string, value: Node | undefined): boolean {
    const isProperty = value?.type === 'MemberExpression' && !value.computed
    const specifier = isProperty ? sourceOf(value.object) : undefined
    const common = { internal: false, local: undefined }
    if (isProperty && specifier !== undefined)
      exports.set(name, {
        ...common,
        from: { specifier, imported: value.property.name, typeOnly: false },
      })
    else exports.set(name, { ...common, kind: 'value' })
    return specifier !== undefined || /^(?:Literal|Identifier)$/.test(value?.type ?? '')
  }

  function readAssignment(node: Node): boolean {
    if (node.type === 'UnaryExpression') return node.operator === 'void'
    if (node.type !== 'AssignmentExpression' || node.left.type !== 'MemberExpression') return false
    const { left, right } = node
    if (left.computed || !isExports(left.object)) return false
    return readAssignment(right) || define(left.property.name, right)
  }

  function readCall(node: Node): boolean {
    if (node.type !== 'CallExpression') return false
    const {
      callee,
      arguments: [first, second, third],
    } = node
    if (isMember(callee, 'defineProperty', named('Object')) && isExports(first)) {
      const name = second && stringOf(second)
      return name === undefined || name === '__esModule' || define(name, returnedBy(third))
    }
    const keysOf =
      callee.type === 'MemberExpression' && callee.object.type === 'CallExpression'
        ? callee.object
        : undefined
    const starred =
      keysOf &&
      isMember(keysOf.callee, 'keys', named('Object')) &&
      /\bexports\b/.test(module.textOf(node))
        ? sourceOf(keysOf.arguments[0])
        : /__exportStar\)?$/.test(module.textOf(callee))
          ? requiredBy(first)
          : undefined
    if (starred !== undefined) return request(starred, ['*'], true)
    return (
      named('require')(callee) && requiredBy(node) !== undefined && request(requiredBy(node)!, [])
    )
  }

  const isBarrel = module.program.body.every((node) => {
    if (node.type === 'ExpressionStatement')
      return Boolean(node.directive) || readCall(node.expression) || readAssignment(node.expression)
    if (node.type !== 'VariableDeclaration')
      return (
        /^(?:FunctionDeclaration|EmptyStatement)$/.test(node.type) ||
        isDevelopmentCheck(node, module)
      )
    return node.declarations.every(({ id, init }) => {
      const specifier = sourceOf(id)
      if (specifier !== undefined) return request(specifier, ['*'])
      // Constants, functions and the compilers' helpers.
      return (
        /^Literal$|FunctionExpression$/.test(init?.type ?? '') ||
        (id.type === 'Identifier' && /^(?:__[a-z]|_exportNames$)/.test(id.name))
      )
    })
  })
  return isBarrel ? { format: 'commonjs', exports, requests, hasOwnCode: false } : undefined
}

/** What the getter of a property's descriptor returns. */
function returnedBy(descriptor: Node | undefined): Node | undefined {
  const properties = descriptor?.type === 'ObjectExpression' ? descriptor.properties : []
  const getter = properties.find((each) => each.type === 'Property' && keyOf(each) === 'get')
  let value: Node | undefined
  if (getter) {
    walk(getter, (node) => {
      if (node.type === 'ReturnStatement') value = node.argument ?? undefined
      if (node.type === 'ArrowFunctionExpression' && node.expression) value = node.body
    })
  }
  return value
}
