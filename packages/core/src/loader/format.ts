import type { Node } from 'oxc-parser'
import { isTypeScript } from '../files/languages.js'
import {
  declarationIn,
  declaredNames,
  hasTopLevelAwait,
  isImportOrExport,
} from '../syntax/bindings.js'
import { isImportMeta, isMember, walk } from '../syntax/parse.js'
import { referencesTo } from '../syntax/references.js'
import type { SourceModule } from '../syntax/source-module.js'

/** The parameters of Node's module wrapper. */
export const COMMONJS_NAMES = ['exports', 'require', 'module', '__filename', '__dirname']
const MENTION = new RegExp(`\\b(?:${COMMONJS_NAMES.join('|')})\\b`)

export interface Format {
  /** `mixed` has `import` statements, and exports through `module.exports`. */
  kind: 'module' | 'commonjs' | 'mixed'
  /** Those of CommonJS's names that an ES module gets. */
  provided: string[]
}

/** TypeScript that tsc and tsx would compile to CommonJS. */
export function compilesToCommonJs(file: string, prefersModule: boolean): boolean {
  return isTypeScript(file) && !prefersModule
}

/** @param module JavaScript, so without the imports of types. */
export function formatOf(module: SourceModule, prefersModule: boolean): Format {
  const { program, code, file } = module
  let hasMeta = false
  if (code.includes('meta')) walk(program, (node) => void (hasMeta ||= isImportMeta(node)))
  const awaits = code.includes('await') && hasTopLevelAwait(program)
  const hasStatements = program.body.some(isImportOrExport)
  if (!prefersModule && !hasMeta && !awaits && !hasStatements)
    return { kind: 'commonjs', provided: [] }
  if (!MENTION.test(code)) return { kind: 'module', provided: [] }

  const own = program.body.flatMap(namesIn)
  const uses = referencesTo(program, new Set(COMMONJS_NAMES.filter((name) => !own.includes(name))))
  // Code that asks with `typeof` is ready for Node's answer. Other code would only throw without the name.
  const tested = compilesToCommonJs(file, prefersModule)
    ? []
    : uses.filter(({ parent }) => isTypeof(parent)).map(({ node }) => node.name)
  const given = uses.filter(({ node }) => !tested.includes(node.name))
  const setsExports = given.some(
    ({ node, parent }) =>
      node.name === 'exports' || (node.name === 'module' && isMember(parent, 'exports')),
  )
  if (setsExports && !awaits && !program.body.some(exportsSomething))
    return { kind: 'mixed', provided: [] }
  return { kind: 'module', provided: given.map(({ node }) => node.name) }
}

const isTypeof = (node: Node): boolean =>
  node.type === 'UnaryExpression' && node.operator === 'typeof'

function namesIn(statement: Node): string[] {
  if (statement.type === 'ImportDeclaration')
    return statement.specifiers.map(({ local }) => local.name)
  return declaredNames(declarationIn(statement))
}

/** The compiler leaves `export {}` where it has removed every import. */
function exportsSomething(node: Node): boolean {
  return node.type === 'ExportNamedDeclaration'
    ? node.declaration !== null || node.specifiers.length > 0
    : node.type.startsWith('Export')
}
