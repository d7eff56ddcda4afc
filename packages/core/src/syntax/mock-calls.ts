import type { Node } from 'oxc-parser'
import { withoutTypes } from './parse.js'

/** The methods of `jest` and `vi` that take a module's specifier. */
const METHOD =
  /^(?:(?:do|dont|set|require|import)Mock|(?:doU|deepU|u)nmock|mock|(?:require|import)Actual|createMockFromModule|unstable_(?:un)?mockModule)$/

/** The specifier in a call such as `jest.mock('./a.js')` or `vi.mock(import('./a.js'))`. */
export function mockedSpecifierIn(node: Node): Node | undefined {
  if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return undefined
  const { property } = node.callee
  const [first] = property.type === 'Identifier' && METHOD.test(property.name) ? node.arguments : []
  const argument = first && withoutTypes(first)
  return argument?.type === 'ImportExpression' ? argument.source : argument
}
