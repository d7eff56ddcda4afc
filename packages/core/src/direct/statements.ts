import type { ExportNamedDeclaration, ImportDeclaration, Node } from 'oxc-parser'
import { nameOf } from '../syntax/bindings.js'
import { exportName, quote } from '../syntax/codegen.js'
import { importedBy } from '../syntax/exports/from-syntax.js'
import type { SourceModule } from '../syntax/source-module.js'

export interface Taken {
  imported: string
  /** The local name of an import, or the exported name of a re-export. */
  as: string
  typeOnly: boolean
}

/** An import or a re-export that takes nothing but names. */
export interface NamedImport {
  node: ImportDeclaration | ExportNamedDeclaration
  specifier: string
  taken: Taken[]
}

export function namedImportOf(node: Node): NamedImport | undefined {
  if (node.type !== 'ImportDeclaration' && node.type !== 'ExportNamedDeclaration') return undefined
  if (!node.source || node.attributes.length > 0 || ('phase' in node && node.phase))
    return undefined
  const taken: Taken[] =
    node.type === 'ImportDeclaration'
      ? importedBy(node).map(([as, { imported, typeOnly }]) => ({ as, imported, typeOnly }))
      : node.specifiers.map(({ local, exported, exportKind }) => ({
          imported: nameOf(local),
          as: nameOf(exported),
          typeOnly: exportKind === 'type' || node.exportKind === 'type',
        }))
  const isNamed =
    taken.some(({ typeOnly }) => !typeOnly) && taken.every(({ imported }) => imported !== '*')
  return isNamed ? { node, specifier: node.source.value, taken } : undefined
}

/** Puts one statement for each moved name in the place of the original, and one for the names that stay. */
export function replaceImport(
  { node, specifier, taken }: NamedImport,
  moved: ReadonlyMap<Taken, { specifier: string; imported: string }>,
  module: SourceModule,
): void {
  const keyword = node.type === 'ImportDeclaration' ? 'import' : 'export'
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
      `${keyword} ${onlyTypes ? 'type ' : ''}{ ${names.join(', ')} } from ${quote(specifier)};`,
    )
  module.replace(node, statements.join(' ') + module.textOf(node).replaceAll(/[^\n]/g, ''))
}
