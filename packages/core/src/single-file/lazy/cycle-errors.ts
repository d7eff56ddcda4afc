import type { MagicString } from 'magic-string'
import { HELPERS } from '../embed/helpers.js'
import { lazyCycles, type ModuleGraph } from './graph.js'

/** The start of the function with which esbuild and Rolldown wrap a lazy module, minified or not. */
const WRAPPER =
  /\([\w$]+, ?[\w$]+, ?([\w$]+)\) ?=> ?(?:function ?[\w$]*\(\)|\(\) ?=>) ?\{(?=\s*if ?\(\1\) ?throw \1\[0\])/g

/**
 * In Node, when one module of a cycle throws, all of that cycle have failed, and so does whatever
 * imports one of them later. Those bundlers remember the error only for the modules that it passed
 * through, so their wrapper gets one around it.
 */
export function shareErrorsInCycles(edits: MagicString, graph: ModuleGraph): boolean {
  if (lazyCycles(graph).length === 0) return false
  const code = edits.original
  const wrappers = [...code.matchAll(WRAPPER)]
  for (const { 0: head, index } of wrappers) {
    let end = index + head.length
    for (let depth = 1; depth > 0; end++)
      depth += Number(code[end] === '{') - Number(code[end] === '}')
    edits.prependRight(index, `${HELPERS.cycles.name}(`).appendLeft(end, ')')
  }
  return wrappers.length > 0
}
