import { MagicString } from 'magic-string'
import startAsyncWorker from '../../runtime/browser/async-worker.js?minified'
import { matchesInCode } from '../../syntax/outline.js'
import { eagerModules } from '../lazy/graph.js'
import { notEmbeddable } from '../problems.js'
import type { Chunk } from './built.js'

/** All the module syntax that a bundler leaves in a chunk. The group is the source of a static import. */
const MODULE_SYNTAX =
  /(?<![\w$.])(?:import\.meta\b|(?:import|export)\s*(?:(?:[\w$*\s,]|\{[^{}]*\})+?from\s*)?["'`]([^"'`]+)|export\s*\{[^{}]*\}|export default\b)/g

/** An ES module, bundled whole, as a classic script that does the same. */
export function asClassicWorker(code: string, { graph }: Chunk): string {
  const file = graph.entry
  const edits = new MagicString(code)
  for (const { 0: text, 1: source, index } of matchesInCode(code, MODULE_SYNTAX)) {
    if (source !== undefined) {
      const hint = 'Bundle it, or load it with import().'
      throw notEmbeddable(source, 'a worker in a single file cannot have static imports', hint, {
        file,
      })
    }
    const replacement =
      text === 'import.meta' ? '({url:location.href})' : text.endsWith('}') ? ';' : ';0,'
    edits.overwrite(index, index + text.length, replacement)
  }
  const body = `{"use strict";${edits.toString().replace(/^#!/, '//')}\n}`
  return eagerModules(graph).some((id) => graph.modules.get(id)!.waiting)
    ? `${startAsyncWorker}(async()=>${body})`
    : `(()=>${body})()`
}
