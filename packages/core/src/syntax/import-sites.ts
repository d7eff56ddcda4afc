import type { Node, Program } from 'oxc-parser'
import { requestOf } from './exports/from-syntax.js'
import { stringOf } from './literal.js'
import { walk } from './parse.js'

/** A place where a module names another. */
export interface ImportSite {
  kind: 'static' | 'dynamic' | 'require'
  /** Nothing where it is computed. */
  specifier: string | undefined
  /** The specifier's expression. */
  source: Node
  node: Node
  names: string[]
  typeOnly: boolean
}

/** Every import, re-export, `import()` and `require()` of a program, in source order. */
export function importSitesOf(program: Program, code: string): ImportSite[] {
  const sites: ImportSite[] = []
  const add = (
    kind: ImportSite['kind'],
    node: Node,
    source: Node,
    typeOnly = false,
    names: string[] = [],
  ): void => void sites.push({ kind, specifier: stringOf(source), source, node, names, typeOnly })

  // Most files have only statements, and those stand at the top.
  const hasCalls = /\b(?:import|require)\s*(?:\(|\/[/*])/.test(code)
  walk(program, (node) => {
    const request = requestOf(node)
    if (request && 'source' in node && node.source) {
      add('static', node, node.source, request.typeOnly, request.names)
    } else if (node.type === 'ImportExpression' || node.type === 'TSImportType') {
      add('dynamic', node, node.source, node.type === 'TSImportType')
    } else if (
      node.type === 'TSImportEqualsDeclaration' &&
      node.moduleReference.type === 'TSExternalModuleReference'
    ) {
      add('require', node, node.moduleReference.expression, node.importKind === 'type')
    } else if (
      node.type === 'CallExpression' &&
      node.callee.type === 'Identifier' &&
      node.callee.name === 'require'
    ) {
      if (node.arguments.length === 1) add('require', node, node.arguments[0]!)
    }
    return hasCalls || node === program
  })
  return sites
}
