import type { Node } from 'oxc-parser'
import { stringOf } from '../../syntax/literal.js'
import { isMember } from '../../syntax/parse.js'

/** What may stand before a path. Compilers write a template as `''.concat(a, b)`. */
const LEAD = /^(?:file:\/{0,3})?$/

/** The operands of `a + b` and of `a.concat(b, c)`. */
export function concatenatedBy(node: Node): Node[] | undefined {
  if (node.type === 'BinaryExpression')
    return node.operator === '+' ? [node.left, node.right] : undefined
  if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return undefined
  return isMember(node.callee, 'concat') ? [node.callee.object, ...node.arguments] : undefined
}

/** The expression that a concatenation or a template starts with, and the scheme before that, if any. */
export function startOfText(node: Node): [lead: string, first: Node | undefined] | undefined {
  if (node.type === 'TemplateLiteral') {
    const lead = node.quasis[0]!.value.raw
    return LEAD.test(lead) ? [lead, node.expressions[0]] : undefined
  }
  const [first, second] = concatenatedBy(node) ?? []
  if (!first) return undefined
  const lead = stringOf(first)
  return lead !== undefined && LEAD.test(lead) ? [lead, second] : ['', first]
}
