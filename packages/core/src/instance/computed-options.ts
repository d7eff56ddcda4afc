import type { Node } from 'oxc-parser'
import { ModweaveError } from '../base/errors.js'
import type { Host } from '../base/host.js'
import { keyOf, stringOf } from '../syntax/literal.js'
import { walk, withoutTypes } from '../syntax/parse.js'
import type { SourceModule } from '../syntax/source-module.js'

/**
 * The attributes of an `import()` are read during the build, so an instance that is named anywhere
 * else would be shared. That is an error where this file names one, and else a warning.
 */
export function checkComputedOptions(module: SourceModule, { warn }: Host): void {
  const values = new Map<string, Node>()
  const calls: { specifier: string | undefined; part: Node }[] = []
  walk(module.program, (node) => {
    if (node.type === 'VariableDeclarator' && node.id.type === 'Identifier' && node.init)
      values.set(node.id.name, node.init)
    if (node.type !== 'ImportExpression' || !node.options) return
    for (const part of computedParts(node.options))
      calls.push({ specifier: stringOf(node.source), part })
  })

  for (const { specifier, part } of calls) {
    const reached = new Set([part])
    let [namesInstance, isUnknown] = [false, false]
    for (const each of reached) {
      walk(each, (node) => {
        namesInstance ||= node.type === 'Property' && keyOf(node) === 'instance'
      })
      for (const inner of computedParts(each)) {
        const value = inner.type === 'Identifier' ? values.get(inner.name) : undefined
        if (value) reached.add(value)
        else isUnknown ||= module.textOf(inner) !== 'undefined'
      }
    }
    const problem = new ModweaveError('NOT_LITERAL', {
      reason: `The attributes of import() are read during the build, so an instance in ${module.excerpt(part)} would be shared.`,
      hint: "Write them in place, as import('./a.js', { with: { instance: 'a' } }).",
      value: module.textOf(part),
      place: module.placeOf(part),
    })
    if (namesInstance) throw problem
    // Other kinds of file have the language's own attributes.
    if (isUnknown && specifier !== undefined && !/\.(?:json|css|wasm|txt)$/.test(specifier))
      warn(problem)
  }
}

/** The expressions that stand where an object of options, or of attributes, should. */
function computedParts(wrapped: Node): Node[] {
  const node = withoutTypes(wrapped)
  if (node.type !== 'ObjectExpression') return [node]
  return node.properties.flatMap((each) => {
    if (each.type === 'SpreadElement') return computedParts(each.argument)
    return /^(?:with|assert)$/.test(keyOf(each) ?? '') ? computedParts(each.value) : []
  })
}
