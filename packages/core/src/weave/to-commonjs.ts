import { HOST, toFunction } from '../linker/to-function.js'
import runAsCommonJs from '../runtime/as-commonjs.js?minified'
import { quote } from '../syntax/codegen.js'
import { walk } from '../syntax/parse.js'
import { SourceModule } from '../syntax/source-module.js'

/** A module that we generated, for an importer that is CommonJS. Its `import()` becomes a later `require`. */
export function toCommonJs(file: string, code: string): string {
  const module = new SourceModule(file, code, 'js')
  walk(module.program, (node) => {
    if (node.type !== 'ImportExpression') return
    const later = `Promise.resolve().then(() => ${HOST}(require(${module.textOf(node.source)})))`
    module.replace(node, later)
  })
  const { requests, imports, reexports, stars, head, tail } = toFunction(module)
  const data = JSON.stringify({ imports, reexports, stars }).slice(1, -1)
  const loads = requests.map(({ specifier }) => `() => require(${quote(specifier)})`)
  const body = head + module.edits.toString() + tail
  return `;${runAsCommonJs}(exports, {${data}, body: ${body}}, [${loads.join(', ')}])\n`
}
