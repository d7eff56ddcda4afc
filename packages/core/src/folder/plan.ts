import { attempt, type ModweaveError } from '../base/errors.js'
import {
  isSameBinding,
  type Binding,
  type ExportFollower,
  type Offer,
} from '../syntax/exports/follow.js'
import type { Member } from './members.js'
import { defaultName, identifierFor, nameConflict } from './names.js'

export interface Reexport {
  member: Member
  /** The module's own name for it. */
  imported: string
  binding: Binding
}

export interface ExportsPlan {
  /** By exported name, in the order of the members. */
  exports: Map<string, Reexport>
  packageStars: Offer['packageStars']
}

export interface ExportsSettings {
  follower: ExportFollower
  /** The module that is being planned. */
  self: string
  /** The ways out of a conflict. */
  hint: string
  /** Whether to plan a name at all. */
  wants?: (name: string, imported: string) => boolean
}

export interface PartialPlan extends ExportsPlan {
  /** Why some names are missing: members that cannot be read, and names that two of them claim. */
  problems: ModweaveError[]
  unreadable: Set<string>
}

/** Every export of the members, by name. */
export function planExports(members: readonly Member[], settings: ExportsSettings): ExportsPlan {
  return whole(planReadableExports(members, settings))
}

export function whole(plan: PartialPlan): ExportsPlan {
  if (plan.problems[0]) throw plan.problems[0]
  return plan
}

/** As `planExports`, but one member's problem costs only its own names. */
export function planReadableExports(
  members: readonly Member[],
  settings: ExportsSettings,
): PartialPlan {
  const { follower, self, hint, wants = () => true } = settings
  const exports = new Map<string, Reexport>()
  const packageStars = new Map<string, Offer['packageStars'][number]>()
  const problems: ModweaveError[] = []
  const unreadable = new Set<string>()
  const contested = new Set<string>()

  function add(member: Member): void {
    const offer = follower.offerOf(member.file)
    for (const star of offer.packageStars) {
      if (!star.typeOnly || !packageStars.has(star.specifier))
        packageStars.set(star.specifier, star)
    }
    for (const imported of offer.names) {
      const binding = follower.bindingOf(member.file, imported)
      // What a member takes from this very module is exported by whoever defines it.
      if (!binding || binding.internal || (binding.file === self && binding.missing)) continue
      const name = imported === 'default' ? defaultName(member, binding.name) : imported
      if (!wants(name, imported)) continue

      const known = exports.get(name)
      if (known && !isSameBinding(known.binding, binding)) {
        problems.push(nameConflict(name, known.member.file, member.file, hint))
        contested.add(name)
      }
      if (!known || rank(member, binding) > rank(known.member, known.binding)) {
        exports.set(name, { member, imported, binding })
      }
    }
  }

  for (const member of members) {
    const problem = attempt(() => add(member))
    if (!problem) continue
    problems.push(problem)
    unreadable.add(member.file)
  }
  for (const name of contested) exports.delete(name)
  return { exports, packageStars: [...packageStars.values()], problems, unreadable }
}

/** Of two ways to one binding, a value is better than a type, and then the defining file is. */
function rank(member: Member, binding: Binding): number {
  return Number(binding.kind === 'value') * 2 + Number(binding.file === member.file)
}

export type Namespaces = Map<string, Member | Namespaces>

/** One namespace for each member, nested as their folders are. */
export function planNamespaces(members: readonly Member[], hint: string): Namespaces {
  const top: Namespaces = new Map()
  /** For each nested name, the member that brought it and the folder that it stands for. */
  const founders = new Map<Namespaces, { file: string; step: string }>()

  for (const member of members) {
    let level = top
    for (const [depth, step] of member.steps.entries()) {
      const name = identifierFor(step, member.file)
      const isLast = depth === member.steps.length - 1
      const known = level.get(name)
      if (known) {
        const other = known instanceof Map ? founders.get(known)! : { ...known, step: undefined }
        if (isLast || other.step !== step) throw nameConflict(name, other.file, member.file, hint)
      }
      const next = known ?? (isLast ? member : new Map())
      level.set(name, next)
      if (next instanceof Map) {
        if (!known) founders.set(next, { file: member.file, step })
        level = next
      }
    }
  }
  return top
}

/** Each member of a flat listing under its path without the extension. */
export function planPaths(members: readonly Member[]): Map<string, Member> {
  const paths = new Map<string, Member>()
  for (const member of members) {
    const name = member.steps.join('/')
    const known = paths.get(name)
    if (known) throw nameConflict(name, known.file, member.file, 'Rename one of the files.')
    paths.set(name, member)
  }
  return paths
}
