import startAsyncWorker from '../../runtime/browser/async-worker.js?minified'
import { quote } from '../../syntax/codegen.js'
import { editsOn } from '../../syntax/edits.js'
import { readStatements } from '../../syntax/exports/statements.js'
import { matchesInCode } from '../../syntax/outline.js'
import { eagerModules } from '../lazy/graph.js'
import type { Chunk } from './built.js'

/** All the module syntax that a bundler leaves in a chunk. The group is the source of a static import. */
const MODULE_SYNTAX =
  /(?<![\w$.])(?:import\.meta\b|(?:import|export)\s*(?:(?:[\w$*\s,]|\{[^{}]*\})+?from\s*)?["'`]([^"'`]+)["'`]|export\s*\{[^{}]*\}|export default\b)/g

/** An ES module, bundled whole, as a classic script that does the same. */
export function asClassicWorker(code: string, { graph }: Chunk): string {
  const imports: string[] = []
  const edits = editsOn(code)
  for (const { 0: text, 1: source, index } of matchesInCode(code, MODULE_SYNTAX)) {
    if (source !== undefined) {
      imports.push(asDynamicImport(text, source))
      edits.overwrite(index, index + text.length, ';')
      continue
    }
    const replacement =
      text === 'import.meta' ? '({url:location.href})' : text.endsWith('}') ? ';' : ';0,'
    edits.overwrite(index, index + text.length, replacement)
  }
  const body = `{"use strict";${imports.join('')}${edits.toString().replace(/^#!/, '//')}\n}`
  return imports.length > 0 || eagerModules(graph).some((id) => graph.modules.get(id)!.waiting)
    ? `${startAsyncWorker}(async()=>${body})`
    : `(()=>${body})()`
}

/** A classic script can load an external only by `import()`. */
function asDynamicImport(statement: string, source: string): string {
  const [clause] = readStatements(statement, 'js')?.all ?? []
  const taken = clause && 'taken' in clause && clause.keyword === 'import' ? clause.taken : []
  const load = `(await import(${quote(source)}))`
  const declarations = taken.map(
    ({ as, imported }) => `const ${as}=${load}${imported === '*' ? '' : `.${imported}`};`,
  )
  return declarations.join('') || `${load};`
}
