import type { Class, Node } from 'oxc-parser'
import { declarationIn, declaredNames } from './bindings.js'
import { withoutTypes } from './parse.js'
import type { SourceModule } from './source-module.js'

const PURE_CONSTRUCTORS = new Set(['Map', 'Set', 'WeakMap', 'WeakSet', 'Date'])
const PURE_GLOBALS = new Set(
  'undefined NaN Infinity Object Array Error Map Set Promise Symbol Math JSON String Number globalThis'.split(
    ' ',
  ),
)

/** Tells the expressions without side effects, about as bundlers do when they drop unused code. */
export class Purity {
  readonly #declared = new Set<string>()
  /** Where the calls start that a `@__PURE__` comment marks. */
  readonly #annotated = new Set<number>()

  constructor({ program, comments, code }: SourceModule) {
    for (const statement of program.body) {
      const declaration = declarationIn(statement)
      const imported = statement.type === 'ImportDeclaration' ? statement.specifiers : []
      for (const name of declaredNames(declaration)) this.#declared.add(name)
      for (const { local } of imported) this.#declared.add(local.name)
    }
    const space = /\s*/y
    for (const { value, end } of comments) {
      space.lastIndex = end
      if (/[@#]__PURE__/.test(value) && space.test(code)) this.#annotated.add(space.lastIndex)
    }
  }

  isPure(wrapped: Node | null | undefined): boolean {
    if (!wrapped) return true
    const node = withoutTypes(wrapped)
    const all = (...nodes: (Node | null | undefined)[]): boolean =>
      nodes.every((each) => this.isPure(each))
    switch (node.type) {
      case 'Literal':
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        return true
      case 'Identifier':
        return this.#declared.has(node.name) || PURE_GLOBALS.has(node.name)
      case 'TemplateLiteral':
        return all(...node.expressions)
      case 'ArrayExpression':
        return node.elements.every((each) => this.isPure(each))
      case 'ObjectExpression':
        return node.properties.every(
          (each) => each.type === 'Property' && all(each.computed ? each.key : null, each.value),
        )
      case 'UnaryExpression':
        return node.operator !== 'delete' && all(node.argument)
      case 'BinaryExpression':
      case 'LogicalExpression':
        return all(node.left, node.right)
      case 'ConditionalExpression':
        return all(node.test, node.consequent, node.alternate)
      case 'ClassExpression':
      case 'ClassDeclaration':
        return !isDecorated(node) && all(node.superClass, ...partsRunBy(node))
      case 'CallExpression':
      case 'NewExpression': {
        const name =
          node.callee.type === 'Identifier' && !this.#declared.has(node.callee.name)
            ? node.callee.name
            : ''
        const isKnown =
          node.type === 'NewExpression' ? PURE_CONSTRUCTORS.has(name) : name === 'Symbol'
        const isAnnotated = this.#annotated.has(node.start) || this.#annotated.has(wrapped.start)
        return (isKnown || isAnnotated) && all(...node.arguments)
      }
      default:
        return false
    }
  }
}

/** The code that a class's body runs when the class is defined. */
export function partsRunBy({ body }: Class): Node[] {
  return body.body.flatMap((member): Node[] => {
    if (member.type === 'StaticBlock') return [member]
    if (member.type === 'TSIndexSignature') return []
    return [member.computed ? member.key : [], (member.static && member.value) || []].flat()
  })
}

export function isDecorated({ decorators, body }: Class): boolean {
  const has = (node: object): boolean =>
    'decorators' in node && Boolean((node.decorators as unknown[] | undefined)?.length)
  return (
    decorators?.length > 0 ||
    body.body.some(
      (member) =>
        has(member) || (member.type === 'MethodDefinition' && member.value.params.some(has)),
    )
  )
}
