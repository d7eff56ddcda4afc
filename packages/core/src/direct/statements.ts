import type { Node } from 'oxc-parser'
import { nameOf } from '../syntax/bindings.js'
import { exportName, quote } from '../syntax/codegen.js'
import { importedBy } from '../syntax/exports/from-syntax.js'
import {
  readStatements,
  sourcedClausesIn,
  type Clause,
  type Statements,
  type Taken,
} from '../syntax/exports/statements.js'
import type { SourceModule } from '../syntax/source-module.js'

export type { Taken }

/** An import or a re-export. */
export type NamedImport = Pick<Clause, 'keyword' | 'start' | 'end' | 'taken'> & {
  source: NonNullable<Clause['source']>
  hasAttributes?: boolean
}

/** @param statements What the quick reader gave for the module, or `null` where it has declined. */
export function clausesOf(
  module: SourceModule,
  statements: Statements | null | undefined = readStatements(module.code, module.language),
): NamedImport[] {
  return statements
    ? sourcedClausesIn(statements)
    : module.program.body.flatMap((node) => clauseOf(node) ?? [])
}

export function takesOnlyNames({ taken, hasAttributes }: NamedImport): boolean {
  return !hasAttributes && taken.length > 0 && taken.every(({ imported }) => imported !== '*')
}

/** Those that take nothing but names, and some value among them. */
export function namedImportsOf(module: SourceModule): NamedImport[] {
  return clausesOf(module).filter(
    (each) => takesOnlyNames(each) && each.taken.some(({ typeOnly }) => !typeOnly),
  )
}

/** The name in the module of each value that a clause takes. A re-export and a bare import have none. */
export function localsOf({ keyword, taken }: NamedImport): (string | undefined)[] {
  if (taken.length === 0) return [undefined]
  return taken
    .filter(({ typeOnly }) => !typeOnly)
    .map(({ as }) => (keyword === 'import' ? as : undefined))
}

function clauseOf(node: Node): NamedImport | undefined {
  if (!('attributes' in node) || !('source' in node) || !node.source) return undefined
  const { source, start, end } = node
  const hasAttributes = node.attributes.length > 0 || Boolean('phase' in node && node.phase)
  const common = { start, end, source, hasAttributes }
  if (node.type === 'ImportDeclaration') {
    const taken = importedBy(node).map(([as, { imported, typeOnly }]) => ({
      as,
      imported,
      typeOnly,
    }))
    return { ...common, keyword: 'import', taken }
  }
  const isType = node.exportKind === 'type'
  const taken: Taken[] =
    node.type === 'ExportAllDeclaration'
      ? [{ imported: '*', as: '*', typeOnly: isType }]
      : node.specifiers.map(({ local, exported, exportKind }) => ({
          imported: nameOf(local),
          as: nameOf(exported),
          typeOnly: isType || exportKind === 'type',
        }))
  return { ...common, keyword: 'export', taken }
}

/**
 * Puts one statement for each moved name in the place of the original, and one for the names that stay.
 *
 * @param effects The modules that the skipped barrels would have loaded for their effects.
 */
export function replaceImport(
  statement: NamedImport,
  moved: ReadonlyMap<Taken, { specifier: string; imported: string }>,
  module: SourceModule,
  effects: readonly string[],
): void {
  const { keyword, source, taken } = statement
  const pair = (imported: string, as: string): string =>
    `${exportName(imported)} as ${exportName(as)}`
  const statements = [...moved].map(([{ as }, to]) => {
    const clause = to.imported === '*' ? `* as ${exportName(as)}` : `{ ${pair(to.imported, as)} }`
    return `${keyword} ${clause} from ${quote(to.specifier)};`
  })

  statements.unshift(...effects.map((specifier) => `import ${quote(specifier)};`))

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
