import { quote } from '../../syntax/codegen.js'
import type { Edited } from '../../syntax/edits.js'
import { stringOf } from '../../syntax/literal.js'
import { walk } from '../../syntax/parse.js'
import { SourceModule } from '../../syntax/source-module.js'

export const LAZY_IMPORT = '__modweave_import__'

/** Rollup keeps no trace of where an inlined `import()` led, so each is wrapped in a call with a tag. */
export function tagImports(
  code: string,
  id: string,
  tagFor: (specifier: string) => string,
): Edited | undefined {
  const module = new SourceModule(id, code, 'jsx', /\bimport\s*\(/)
  walk(module.program, (node) => {
    const specifier = node.type === 'ImportExpression' ? stringOf(node.source) : undefined
    if (specifier === undefined) return
    module.edits
      .prependRight(node.start, `${LAZY_IMPORT}(${quote(tagFor(specifier))}, `)
      .appendLeft(node.end, ')')
  })
  return module.finish()
}
