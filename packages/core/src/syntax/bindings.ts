import type { ModuleExportName, Node } from 'oxc-parser'
import { walk } from './parse.js'

/** The identifiers that a pattern such as `{ a, b: [c] }` binds. */
export function boundNames(pattern: Node | null): string[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern.name]
    case 'ObjectPattern':
      return pattern.properties.flatMap(boundNames)
    case 'ArrayPattern':
      return pattern.elements.flatMap(boundNames)
    case 'Property':
      return boundNames(pattern.value)
    case 'AssignmentPattern':
      return boundNames(pattern.left)
    case 'RestElement':
      return boundNames(pattern.argument)
    case 'TSParameterProperty':
      return boundNames(pattern.parameter)
    default:
      return []
  }
}

/** What an `export` statement declares, or any other statement itself. */
export function declarationIn(statement: Node): Node {
  return ('declaration' in statement && statement.declaration) || statement
}

export function isImportOrExport({ type }: Node): boolean {
  return type.startsWith('Import') || type.startsWith('Export')
}

/** The names that a statement declares in its scope. Imports are not among them. */
export function declaredNames(statement: Node): string[] {
  if (statement.type === 'VariableDeclaration') {
    return statement.declarations.flatMap(({ id }) => boundNames(id))
  }
  if (!statement.type.endsWith('Declaration') && statement.type !== 'TSDeclareFunction') return []
  let id: Node | null | undefined = 'id' in statement ? statement.id : undefined
  // `namespace A.B {}` declares `A`.
  while (id?.type === 'TSQualifiedName') id = id.left
  return boundNames(id ?? null)
}

export function nameOf(name: ModuleExportName): string {
  return name.type === 'Literal' ? name.value : name.name
}

/** Where a statement's text starts. The span of `@decorator export class` leaves the decorator out. */
export function startOf(statement: Node): number {
  const declared = declarationIn(statement)
  const decorator = 'decorators' in declared ? declared.decorators?.[0] : undefined
  return Math.min(statement.start, decorator?.start ?? Infinity)
}

export function hasTopLevelAwait(root: Node): boolean {
  let found = false
  walk(root, (node) => {
    found ||=
      node.type === 'AwaitExpression' ||
      (node.type === 'ForOfStatement' && node.await) ||
      (node.type === 'VariableDeclaration' && node.kind === 'await using')
    return !found && !node.type.includes('Function')
  })
  return found
}

/** Whether some code may assign to a name other than in its declaration, to judge by the text. */
export function mayAssign(code: string, name: string): boolean {
  const word = String.raw`(?<![\w$.]|\b(?:var|let|const)\s+)${name.replaceAll('$', '\\$')}(?![\w$])`
  const assignment = String.raw`${word}\s*(?:\+\+|--|[-+*/%&|^?]*=(?![=>]))|(?:\+\+|--)${word}`
  return code.includes(name) && new RegExp(assignment).test(code)
}
