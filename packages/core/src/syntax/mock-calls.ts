import type { Node } from 'oxc-parser'
import { withoutTypes } from './parse.js'

/** The methods of `jest` and `vi` that take a module's specifier. */
const METHOD =
  /^(?:(?:do|dont|set|require|import)Mock|(?:doU|deepU|u)nmock|mock|(?:require|import)Actual|createMockFromModule|unstable_(?:un)?mockModule)$/

/** The specifier in a call such as `jest.mock('./a.js')`, `vi.mock(import('./a.js'))` or `mock.module('./a.js')`. */
export function mockedSpecifierIn(node: Node): Node | undefined {
  if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return undefined
  const { object, property } = node.callee
  const isMock =
    property.type === 'Identifier' &&
    (METHOD.test(property.name) || (property.name === 'module' && lastNameOf(object) === 'mock'))
  const [first] = isMock ? node.arguments : []
  const argument = first && withoutTypes(first)
  return argument?.type === 'ImportExpression' ? argument.source : argument
}

function lastNameOf(node: Node): string | undefined {
  const last = node.type === 'MemberExpression' ? node.property : node
  return last.type === 'Identifier' ? last.name : undefined
}
