import { attempt, ModweaveError, throwIfAny, unlessError } from '../base/errors.js'
import { display } from '../files/paths.js'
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
import type { BarrelSettings } from './api.js'
import { LoadOrder } from './order.js'

export interface BlockInput {
  index: string
  members: readonly Member[]
  settings: BarrelSettings
  /** It must see only the hand-written part of the index. */
  follower: ExportFollower
  writer: Writer
}

/** What a barrel's block should hold. */
export interface Block {
  members: readonly Member[]
  order: LoadOrder
  /** The statements for the members in some order, without semicolons. */
  render(order: readonly Member[]): string[]
  warnings: ModweaveError[]
}

export function planBlock(given: BlockInput): Block {
  const { follower, settings, writer } = given
  // A script has nothing to export, and TypeScript refuses to import one.
  const members = given.members.filter(({ file }) => !isPlainScript(file, follower))
  const input = { ...given, members }
  const block = settings.style === 'namespace' ? namespaces(input) : reexports(input)

  const bySpecifier = new Map<string, Member>()
  const conflicts: ModweaveError[] = []
  for (const member of members) {
    const specifier = writer.specifierOf(member)
    const twin = bySpecifier.get(specifier)
    bySpecifier.set(specifier, member)
    if (!twin) continue
    const hint = 'Leave one out with exclude=<glob>.'
    conflicts.push(nameConflict(specifier, twin.file, member.file, hint))
  }
  throwIfAny(conflicts)
  return block
}

/** A file that cannot be read is reported with the others, when its names are planned. */
function isPlainScript(file: string, follower: ExportFollower): boolean {
  return unlessError(attempt(() => follower.shapeOf(file)))?.format === 'script'
}

function reexports({ index, members, follower, settings, writer }: BlockInput): Block {
  const isStar = settings.style === 'star'
  const { exports, requests } = follower.shapeOf(index)
  const offer = follower.offerOf(index)
  const handWritten = new Set(isStar ? exports.keys() : offer.names)
  const plan = planExports(members, {
    follower,
    self: index,
    hint: 'Leave one out with exclude=<glob>, keep them apart with style=namespace, or export the one you mean in a hand-written line of the index.',
    defaults: settings.defaults,
    keepsInternal: settings.internal === 'keep',
    wants: (name, imported) => !handWritten.has(name) && (!isStar || imported !== 'default'),
  })
  const ownersOf = (name: string): Member[] => [plan.exports.get(name)?.member ?? []].flat()
  const order = new LoadOrder(members, { index, follower, ownersOf })
  if (!isStar) {
    const packageStars = plan.packageStars.filter(
      (star) =>
        !offer.packageStars.some(
          (own) => own.specifier === star.specifier && (star.typeOnly || !own.typeOnly),
        ),
    )
    return {
      members,
      order,
      warnings: [],
      render: (all) => renderExports({ ...plan, packageStars }, all, writer),
    }
  }

  const targetsOf = (all: typeof requests): Set<string | undefined> =>
    new Set(all.map(({ specifier }) => follower.targetOf(specifier, index)))
  const starred = targetsOf(requests.filter((each) => each.isStar && !each.typeOnly))
  const named = targetsOf(requests)
  const hasOnlyDefault = ({ file }: Member): boolean =>
    !named.has(file) && follower.offerOf(file).names.join() === 'default'
  return {
    members,
    order,
    warnings: members.filter(hasOnlyDefault).map(
      ({ file }) =>
        new ModweaveError('UNUSED_SETTING', {
          reason: `style=star exports nothing of ${display(file)}, which has only a default export.`,
          hint: 'Use style=named, export it in a hand-written line, or leave it out with exclude=<glob>.',
          value: file,
          place: { file: index },
        }),
    ),
    render: (all) =>
      all
        .filter(({ file }) => !starred.has(file))
        .map((member) => `export * ${fromClause(writer, member)}`),
  }
}

function namespaces(input: BlockInput): Block {
  const { index, follower, writer } = input
  throwIfAny(
    input.members
      .map(({ file }) => attempt(() => follower.shapeOf(file)))
      .filter((each) => each instanceof ModweaveError),
  )
  const handWritten = new Set(follower.offerOf(index).names)
  const topName = ({ file, steps }: Member): string => identifierFor(steps[0]!, file)
  const members = input.members.filter((member) => !handWritten.has(topName(member)))
  const top = planNamespaces(members, 'Rename one, or leave one out with exclude=<glob>.')

  const membersIn = (level: Namespaces | Member | undefined): Member[] =>
    level instanceof Map ? [...level.values()].flatMap(membersIn) : [level ?? []].flat()
  const ownersOf = (name: string): Member[] => membersIn(top.get(name))

  // A subfolder without an index has no module to be its namespace, so it becomes an object.
  const localOf = ({ file, steps }: Member): string =>
    `_${steps.map((step) => identifierFor(step, file)).join('$')}`
  const objectFor = (level: Namespaces | Member): string =>
    level instanceof Map
      ? `{ ${[...level].map(([name, each]) => `${name}: ${objectFor(each)}`).join(', ')} }`
      : localOf(level)

  const render = (order: readonly Member[]): string[] => [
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
  return {
    members,
    order: new LoadOrder(members, { index, follower, ownersOf }),
    render,
    warnings: [],
  }
}
