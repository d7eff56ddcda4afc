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
  const clauses = { value: new Map<Member, string>(), type: new Map<Member, string>() }
  plan.exports.forEach(({ member, imported, binding }, name) => {
    const renamed = name === imported ? '' : ` as ${nameIn(writer, name)}`
    const earlier = clauses[binding.kind].get(member)
    const start = earlier === undefined ? '' : `${earlier}, `
    clauses[binding.kind].set(member, start + nameIn(writer, imported) + renamed)
  })

  const statements: string[] = []
  for (const member of order) {
    const values = clauses.value.get(member)
    const types = writer.withTypes ? clauses.type.get(member) : undefined
    if (values === undefined && types === undefined) continue
    const from = fromClause(writer, member)
    if (values !== undefined) statements.push(`export { ${values} } ${from}`)
    if (types !== undefined) statements.push(`export type { ${types} } ${from}`)
  }
  const stars = plan.packageStars
    .filter(({ typeOnly }) => writer.withTypes || !typeOnly)
    .map(
      ({ specifier, typeOnly }) =>
        `export ${typeOnly ? 'type ' : ''}* ${fromClause(writer, specifier)}`,
    )
  return [...statements, ...stars]
}
