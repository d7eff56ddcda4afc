import type { Export, Reference, Request, Shape } from './shape.js'
import { sourcedClausesIn, type SourcedClause, type Statements } from './statements.js'

/** The shape of an ES module, or of an empty file. Nothing where TypeScript's declarations must be seen to tell it. */
export function shapeFromStatements(
  statements: Statements,
  code: string,
  isTypeScript: boolean,
): Shape | undefined {
  const { all, hasMore } = statements
  if ((all.length === 0 && hasMore) || code.includes('@internal')) return undefined
  const requests = sourcedClausesIn(statements).map(requestIn)

  let imports: Map<string, Reference> | undefined
  const importOf = (local: string): Reference | undefined =>
    requests.length > 0 ? (imports ??= importsIn(all)).get(local) : undefined
  const exports = new Map<string, Export>()
  const types = isTypeScript && hasMore
  let hasValues = false
  let needsDeclarations = false
  function exportLocal(name: string, local: string, typeOnly: boolean): void {
    const from = importOf(local)
    needsDeclarations ||= types
    if (typeOnly && exports.has(name)) return
    exports.set(
      name,
      from
        ? { internal: false, local, from: { ...from, typeOnly: typeOnly || from.typeOnly } }
        : { internal: false, local, kind: typeOnly ? 'type' : 'value' },
    )
  }

  for (const statement of all) {
    if ('name' in statement) {
      const { name, local, kind } = statement
      hasValues ||= kind !== 'type'
      needsDeclarations ||= exports.has(name) && exports.get(name)!.local !== local
      // A type and a value may share a name, and the value is the one that needs a real export.
      if (kind === undefined) exportLocal(name, local!, false)
      else if (kind === 'value' || !exports.has(name))
        exports.set(name, { internal: false, local, kind })
      // Only TypeScript lets a declaration share its name with an import.
      needsDeclarations ||=
        isTypeScript && local !== undefined && kind !== undefined && !!importOf(local)
    } else if (statement.keyword === 'export') {
      const specifier = statement.source?.value
      for (const { as, imported, typeOnly } of statement.taken) {
        if (specifier === undefined) {
          exportLocal(as, imported, typeOnly)
        } else if (!typeOnly || !exports.has(as)) {
          const local = imported === '*' ? undefined : imported
          exports.set(as, { internal: false, local, from: { specifier, imported, typeOnly } })
        }
      }
    }
  }
  if (needsDeclarations || (types && !hasValues)) return undefined
  return { format: all.length > 0 ? 'module' : 'script', exports, requests, hasOwnCode: hasMore }
}

/** By their local names. */
function importsIn(all: Statements['all']): Map<string, Reference> {
  const imports = new Map<string, Reference>()
  for (const statement of all) {
    if (!('source' in statement) || statement.keyword === 'export') continue
    for (const { as, imported, typeOnly } of statement.taken)
      imports.set(as, { specifier: statement.source!.value, imported, typeOnly })
  }
  return imports
}

/** The specifiers, with their places, of the modules that run for these statements. */
export const loadedSourcesIn = (statements: Statements): SourcedClause['source'][] =>
  sourcedClausesIn(statements).flatMap((each) => (requestIn(each).typeOnly ? [] : each.source))

export function requestIn({ taken, isStar, typeOnly: isType, source }: SourcedClause): Request {
  const typeOnly = isType || (taken.length > 0 && taken.every((each) => each.typeOnly))
  const counted = typeOnly ? taken : taken.filter((each) => !each.typeOnly)
  const names = isStar ? ['*'] : counted.map(({ imported }) => imported)
  return { specifier: source.value, names, typeOnly, isStar, start: source.start }
}
