import {
  fromClause,
  identifierFor,
  nameConflict,
  planExports,
  planNamespaces,
  renderExports,
  type Member,
  type Namespaces,
  type Writer,
} from '../folder/index.js'
import type { ExportFollower } from '../syntax/exports/follow.js'
import { loadOrder } from './order.js'
import type { BarrelSettings } from './api.js'

export interface BlockInput {
  index: string
  members: readonly Member[]
  style: BarrelSettings['style']
  /** It must see the index without its block. */
  follower: ExportFollower
  writer: Writer
}

/** The statements of a barrel's block, without semicolons. */
export function blockStatements(input: BlockInput): string[] {
  const { index, follower, style, writer } = input
  // A script has nothing to export, and TypeScript refuses to import one.
  const members = input.members.filter(({ file }) => follower.shapeOf(file).format !== 'script')
  const handWritten = new Set(
    style === 'star' ? follower.shapeOf(index).exports.keys() : follower.offerOf(index).names,
  )
  const statements =
    style === 'namespace'
      ? namespaceStatements({ ...input, members }, handWritten)
      : exportStatements({ ...input, members }, handWritten)

  const bySpecifier = new Map<string, Member>()
  for (const member of members) {
    const specifier = writer.specifierOf(member)
    const twin = bySpecifier.get(specifier)
    if (twin)
      throw nameConflict(specifier, twin.file, member.file, 'Leave one out with exclude=<glob>.')
    bySpecifier.set(specifier, member)
  }
  return statements.length > 0 ? statements : ['export {}']
}

function exportStatements(input: BlockInput, handWritten: ReadonlySet<string>): string[] {
  const { index, members, follower, style, writer } = input
  const plan = planExports(members, {
    follower,
    self: index,
    hint: 'Leave one out with exclude=<glob>, keep them apart with style=namespace, or export the one you mean in a hand-written line of the index.',
    wants: (name, imported) =>
      !handWritten.has(name) && (style !== 'star' || imported !== 'default'),
  })
  const ownersOf = (name: string): Member[] => [plan.exports.get(name)?.member ?? []].flat()
  const order = loadOrder(members, { index, follower, ownersOf })
  if (style !== 'star') return renderExports(plan, order, writer)
  return order.map((member) => `export * ${fromClause(writer, member)}`)
}

function namespaceStatements(input: BlockInput, handWritten: ReadonlySet<string>): string[] {
  const { index, follower, writer } = input
  const topName = ({ file, steps }: Member): string => identifierFor(steps[0]!, file)
  const members = input.members.filter((member) => !handWritten.has(topName(member)))
  const top = planNamespaces(members, 'Rename one, or leave one out with exclude=<glob>.')

  const membersIn = (level: Namespaces | Member | undefined): Member[] =>
    level instanceof Map ? [...level.values()].flatMap(membersIn) : [level ?? []].flat()
  const order = loadOrder(members, {
    index,
    follower,
    ownersOf: (name) => membersIn(top.get(name)),
  })

  // A subfolder without an index has no module to be its namespace, so it becomes an object.
  const localOf = ({ file, steps }: Member): string =>
    `_${steps.map((step) => identifierFor(step, file)).join('$')}`
  const objectFor = (level: Namespaces | Member): string =>
    level instanceof Map
      ? `{ ${[...level].map(([name, each]) => `${name}: ${objectFor(each)}`).join(', ')} }`
      : localOf(level)

  return [
    ...order.map((member) =>
      member.steps.length === 1
        ? `export * as ${topName(member)} ${fromClause(writer, member)}`
        : `import * as ${localOf(member)} ${fromClause(writer, member)}`,
    ),
    ...[...top].flatMap(([name, level]) =>
      level instanceof Map
        ? [`const _${name} = ${objectFor(level)}`, `export { _${name} as ${name} }`]
        : [],
    ),
  ]
}
