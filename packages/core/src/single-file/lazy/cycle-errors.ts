import type { MagicString } from 'magic-string'
import { ModweaveError } from '../../base/errors.js'
import type { Host } from '../../base/host.js'
import type { Chunk } from '../embed/built.js'
import { HELPERS } from '../embed/helpers.js'
import { lazyCycles } from './graph.js'

/** The start of the function with which esbuild and Rolldown wrap a lazy module, minified or not. */
const WRAPPER =
  /\([\w$]+, ?[\w$]+, ?([\w$]+)\) ?=> ?(?:function ?[\w$]*\(\)|\(\) ?=>) ?\{(?=\s*if ?\(\1\) ?throw \1\[0\])/g

/**
 * In Node, when one module of a cycle throws, all of that cycle have failed, and so does whatever
 * imports one of them later. Those bundlers remember the error only for the modules that it passed
 * through, so their wrapper gets one around it. Doing that in the source instead would take a second
 * build of every program with a cycle.
 */
export function shareErrorsInCycles(edits: MagicString, chunk: Chunk, warn: Host['warn']): boolean {
  if (!chunk.hasLazyWrappers || lazyCycles(chunk.graph).length === 0) return false
  const code = edits.original
  const wrappers = [...code.matchAll(WRAPPER)]
  if (wrappers.length === 0) {
    warn(
      new ModweaveError('UNSUPPORTED_VERSION', {
        reason:
          'modweave does not know how this version of the bundler wraps lazy modules. Where one of an import cycle throws, import() of another may still resolve.',
        hint: 'Update modweave.',
      }),
    )
  }
  for (const { 0: head, index } of wrappers) {
    let end = index + head.length
    for (let depth = 1; depth > 0 && end < code.length; end++)
      depth += Number(code[end] === '{') - Number(code[end] === '}')
    edits.prependRight(index, `${HELPERS.cycles.name}(`).appendLeft(end, ')')
  }
  return wrappers.length > 0
}
