import { MagicString } from 'magic-string'
import startAsyncWorker from '../../runtime/browser/async-worker.js?minified'
import { hasTopLevelAwait } from '../../syntax/bindings.js'
import { isImportMeta, parse, walk } from '../../syntax/parse.js'
import { notEmbeddable } from '../problems.js'

/** An ES module, bundled whole, as a classic script that does the same. */
export function asClassicWorker(code: string, file: string): string {
  if (!/\b(?:import|export|await)\b/.test(code)) return `(()=>{"use strict";${code}\n})()`
  const { program } = parse(file, code, 'js')
  const edits = new MagicString(code)
  walk(program, (node) => {
    if (isImportMeta(node)) edits.overwrite(node.start, node.end, '({url:location.href})')
    if ('source' in node && node.source?.type === 'Literal' && node.type !== 'ImportExpression') {
      const hint = 'Bundle it, or load it with import().'
      throw notEmbeddable(
        String(node.source.value),
        'a worker in a single file cannot have static imports',
        hint,
        { file },
      )
    }
    if (node.type === 'ExportDefaultDeclaration' || node.type === 'ExportNamedDeclaration') {
      const { declaration } = node
      const isExpression =
        declaration &&
        !('id' in declaration && declaration.id) &&
        node.type === 'ExportDefaultDeclaration'
      edits.overwrite(node.start, declaration?.start ?? node.end, isExpression ? ';void ' : ';')
      if (isExpression) edits.prependRight(declaration.start, '(').appendLeft(declaration.end, ');')
    }
  })
  const body = `{"use strict";${edits.toString().replace(/^#!/, '//')}\n}`
  return hasTopLevelAwait(program) ? `${startAsyncWorker}(async()=>${body})` : `(()=>${body})()`
}
