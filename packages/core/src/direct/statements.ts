import type { Node } from 'oxc-parser'
import { nameOf } from '../syntax/bindings.js'
import { exportName, quote } from '../syntax/codegen.js'
import { importedBy } from '../syntax/exports/from-syntax.js'
import { readStatements, type Clause, type Taken } from '../syntax/exports/statements.js'
import type { SourceModule } from '../syntax/source-module.js'

export type { Taken }

/** An import or a re-export that takes nothing but names. */
export type NamedImport = Pick<Clause, 'keyword' | 'start' | 'end' | 'taken'> & {
  source: NonNullable<Clause['source']>
}

export function namedImportsOf(module: SourceModule): NamedImport[] {
  const clauses =
    readStatements(module.code, module.language)?.all.filter((each) => 'source' in each) ??
    module.program.body.flatMap((node) => clauseOf(node) ?? [])
  return clauses.flatMap(({ source, ...clause }) => {
    const { taken } = clause
    const isNamed =
      taken.some(({ typeOnly }) => !typeOnly) && taken.every(({ imported }) => imported !== '*')
    return source && isNamed ? { ...clause, source } : []
  })
}

function clauseOf(node: Node): NamedImport | undefined {
  if (node.type !== 'ImportDeclaration' && node.type !== 'ExportNamedDeclaration') return undefined
  const { source, start, end } = node
  if (!source || node.attributes.length > 0 || ('phase' in node && node.phase)) return undefined
  const taken: Taken[] =
    node.type === 'ImportDeclaration'
      ? importedBy(node).map(([as, { imported, typeOnly }]) => ({ as, imported, typeOnly }))
      : node.specifiers.map(({ local, exported, exportKind }) => ({
          imported: nameOf(local),
          as: nameOf(exported),
          typeOnly: exportKind === 'type' || node.exportKind === 'type',
        }))
  return {
    keyword: node.type === 'ImportDeclaration' ? 'import' : 'export',
    start,
    end,
    source,
    taken,
  }
}

/** Puts one statement for each moved name in the place of the original, and one for the names that stay. */
export function replaceImport(
  statement: NamedImport,
  moved: ReadonlyMap<Taken, { specifier: string; imported: string }>,
  module: SourceModule,
): void {
  const { keyword, source, taken } = statement
  const pair = (imported: string, as: string): string =>
    `${exportName(imported)} as ${exportName(as)}`
  const statements = [...moved].map(([{ as }, to]) => {
    const clause = to.imported === '*' ? `* as ${exportName(as)}` : `{ ${pair(to.imported, as)} }`
    return `${keyword} ${clause} from ${quote(to.specifier)};`
  })

  const staying = taken.filter((each) => !moved.has(each))
  // With `type` on each name and not on the statement, the barrel could still be loaded.
  const onlyTypes = staying.every(({ typeOnly }) => typeOnly)
  const names = staying.map(
    ({ imported, as, typeOnly }) => (typeOnly && !onlyTypes ? 'type ' : '') + pair(imported, as),
  )
  if (names.length > 0)
    statements.unshift(
      `${keyword} ${onlyTypes ? 'type ' : ''}{ ${names.join(', ')} } from ${quote(source.value)};`,
    )
  module.replace(
    statement,
    statements.join(' ') + module.textOf(statement).replaceAll(/[^\n]/g, ''),
  )
}
