import { memo } from '../base/memo.js'
import { isIdentifierName, quote } from '../syntax/codegen.js'
import type { Member } from './members.js'
import type { ExportsPlan } from './plan.js'

/** How the statements are written. They come without semicolons. */
export interface Writer {
  specifierOf(member: Member): string
  /** Whether the module is TypeScript, and so can export types. */
  withTypes: boolean
  quote?(text: string): string
}

function nameIn(writer: Writer, name: string): string {
  return isIdentifierName(name) ? name : (writer.quote ?? quote)(name)
}

export function fromClause(writer: Writer, from: Member | string): string {
  return `from ${(writer.quote ?? quote)(typeof from === 'string' ? from : writer.specifierOf(from))}`
}

/** For each member a statement with its values, then one with its types. */
export function renderExports(
  plan: ExportsPlan,
  order: readonly Member[],
  writer: Writer,
): string[] {
  const clauses = new Map<Member, Record<'value' | 'type', string[]>>()
  for (const [name, { member, imported, binding }] of plan.exports) {
    const renamed = name === imported ? '' : ` as ${nameIn(writer, name)}`
    const lists = memo(clauses, member, () => ({ value: [], type: [] }))
    lists[binding.kind].push(nameIn(writer, imported) + renamed)
  }

  const statements = order.flatMap((member) => {
    const { value = [], type = [] } = clauses.get(member) ?? {}
    const statement = (keyword: string, names: string[]): string[] =>
      names.length > 0 ? [`${keyword} { ${names.join(', ')} } ${fromClause(writer, member)}`] : []
    return [
      ...statement('export', value),
      ...statement('export type', writer.withTypes ? type : []),
    ]
  })
  const stars = plan.packageStars
    .filter(({ typeOnly }) => writer.withTypes || !typeOnly)
    .map(
      ({ specifier, typeOnly }) =>
        `export ${typeOnly ? 'type ' : ''}* ${fromClause(writer, specifier)}`,
    )
  return [...statements, ...stars]
}
