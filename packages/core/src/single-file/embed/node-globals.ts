import { isBuiltin } from 'node:module'
import { declaredNames } from '../../syntax/bindings.js'
import { importedBy } from '../../syntax/exports/from-syntax.js'
import { parse } from '../../syntax/parse.js'
import type { Chunk } from './built.js'

/** A thread that starts from a `data:` URL has no file of its own. */
const OWN_FILE = '(import.meta.filename??process.argv[1]??process.execPath)'

const DEFINITIONS: Record<string, string> = {
  require: `import{createRequire as __modweave_require__}from"node:module";var require=__modweave_require__(${OWN_FILE});`,
  __filename: `var __filename=${OWN_FILE};`,
  __dirname: 'var __dirname=import.meta.dirname;',
}

/** What CommonJS dependencies expect to find, and an ES module for Node lacks. */
export function commonJsGlobals(
  { code, format, graph, fileName }: Chunk,
  isForNode: boolean | undefined,
): string {
  const looksLikeNode = (): boolean =>
    code.startsWith('#!') || [...graph.modules.keys()].some(isBuiltin)
  if (format !== 'es' || !(isForNode ?? looksLikeNode())) return ''
  const mentioned = new Set(
    code.match(/(?<![\w$.])(?:require(?=\s*[(.;,)!=<>?])|__filename\b|__dirname\b)/g),
  )
  if (mentioned.size === 0) return ''

  for (const statement of parse(fileName, code, 'js').program.body) {
    const declaration = ('declaration' in statement && statement.declaration) || statement
    const imported = statement.type === 'ImportDeclaration' ? importedBy(statement) : []
    for (const name of [...declaredNames(declaration), ...imported.map(([local]) => local)])
      mentioned.delete(name)
  }
  return [...mentioned].map((name) => DEFINITIONS[name]).join('')
}
