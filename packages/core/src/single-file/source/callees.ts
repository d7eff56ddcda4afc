import type { Node } from 'oxc-parser'
import { stringOf } from '../../syntax/literal.js'
import { withoutTypes } from '../../syntax/parse.js'
import type { Scopes, Value } from '../../syntax/scopes.js'

export interface Callee {
  /** What the function is called where it comes from. */
  name?: string | undefined
  /** The module that it comes from, without `node:`. */
  from?: string | undefined
}

const bare = (specifier: string | undefined): string | undefined => specifier?.replace(/^node:/, '')

/**
 * Follows a function through variables, imports and `require` calls.
 *
 * @param followed The variables on the way, so that `const a = a` ends.
 */
export function calleeOf(wrapped: Node, scopes: Scopes, followed: readonly Value[] = []): Callee {
  const node = withoutTypes(wrapped)
  switch (node.type) {
    case 'SequenceExpression':
      return calleeOf(node.expressions.at(-1)!, scopes, followed)
    case 'MemberExpression':
      return {
        name: node.computed ? stringOf(node.property) : node.property.name,
        from: calleeOf(node.object, scopes, followed).from,
      }
    case 'AwaitExpression':
      return calleeOf(node.argument, scopes, followed)
    case 'ImportExpression':
      return { from: bare(stringOf(node.source)) }
    case 'CallExpression': {
      const [first] = node.arguments
      const specifier = first && stringOf(first)
      const isRequire = node.callee.type === 'Identifier' && /require/i.test(node.callee.name)
      // Compilers put a helper around `require`, for the default export.
      if (specifier === undefined)
        return first?.type === 'CallExpression'
          ? { from: calleeOf(first, scopes, followed).from }
          : {}
      return isRequire ? { from: bare(specifier) } : {}
    }
    case 'Identifier': {
      const { imported, only } = scopes.bindingOf(node) ?? {}
      if (imported) {
        const name = /^(?:\*|default)$/.test(imported.imported) ? node.name : imported.imported
        return { name, from: bare(imported.specifier) }
      }
      const inner =
        only && !followed.includes(only) ? calleeOf(only.value, scopes, [...followed, only]) : {}
      return { name: only?.property ?? inner.name ?? node.name, from: inner.from }
    }
    default:
      return {}
  }
}
