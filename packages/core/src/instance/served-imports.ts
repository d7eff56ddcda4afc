import type { Context } from '../base/host.js'
import { dirname, resolve, slash, splitQuery } from '../files/paths.js'
import { nameOf } from '../syntax/bindings.js'
import { quote } from '../syntax/codegen.js'
import type { Edited } from '../syntax/edits.js'
import { importSitesOf } from '../syntax/import-sites.js'
import { SourceModule } from '../syntax/source-module.js'
import { isCommonJs, NAMESPACE, readsEsModuleFlag, withView } from './commonjs.js'
import { INSTANCE_COPY_ID } from './syntax.js'

/**
 * A dev server links ES modules by their names, and those of CommonJS are known only once it has
 * run. So each import of a CommonJS copy says which names it takes.
 */
export function importServedCommonJs(
  code: string,
  id: string,
  context: Context,
): Edited | undefined {
  const [file] = splitQuery(slash(id))
  const module = new SourceModule(file, code)
  const { edits } = module
  for (const { specifier = '', source, node, names } of importSitesOf(module.program, code)) {
    const isCopy = INSTANCE_COPY_ID.include.test(specifier) && !specifier.includes('commonjs-')
    if (!isCopy || !isCommonJs(resolve(dirname(file), splitQuery(specifier)[0]))) continue

    const view = quote(withView(specifier, names, readsEsModuleFlag(file, context.host)))
    edits.update(source.start, source.end, view)
    if (node.type === 'ImportExpression') {
      edits.appendLeft(node.end, `.then((all) => all.${NAMESPACE})`)
    } else if (node.type === 'ExportAllDeclaration' && node.exported) {
      const name = quote(nameOf(node.exported))
      edits.update(node.start, source.start, `export { ${NAMESPACE} as ${name} } from `)
    } else if (node.type === 'ImportDeclaration') {
      const whole = node.specifiers.find(({ type }) => type === 'ImportNamespaceSpecifier')
      if (whole) edits.update(whole.start, whole.end, `{ ${NAMESPACE} as ${whole.local.name} }`)
    }
  }
  return module.finish()
}
