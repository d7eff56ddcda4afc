import { attempt, throwIfAny, type ModweaveError } from '../base/errors.js'
import { memo } from '../base/memo.js'
import {
  isSameBinding,
  type Binding,
  type ExportFollower,
  type Offer,
} from '../syntax/exports/follow.js'
import type { Member } from './members.js'
import { componentName, defaultName, identifierFor, nameConflict } from './names.js'

export interface Reexport {
  member: Member
  /** The module's own name for it. */
  imported: string
  binding: Binding
}

export interface ExportsPlan {
  /** By exported name. */
  exports: Map<string, Reexport>
  packageStars: Offer['packageStars']
}

export interface ExportsSettings {
  follower: ExportFollower
  /** The module that is being planned. */
  self: string
  /** The ways out of a conflict. */
  hint: string
  /** How default exports are named. With `both`, a component also gets its capital, where that is free. */
  defaults?: 'file' | 'pascal' | 'both' | 'none' | undefined
  keepsInternal?: boolean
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
  throwIfAny(plan.problems)
  return plan
}

/** As `planExports`, but one member's problem costs only its own names. */
export function planReadableExports(
  members: readonly Member[],
  settings: ExportsSettings,
): PartialPlan {
  const { follower, self, hint, defaults = 'file', keepsInternal, wants = () => true } = settings
  const exports = new Map<string, Reexport>()
  const packageStars = new Map<string, Offer['packageStars'][number]>()
  const problems: ModweaveError[] = []
  const unreadable = new Set<string>()
  const contested = new Set<string>()
  /** Names that are given only where they are free, each with the name to fall back on. */
  const weak: [name: string, reexport: Reexport, fallback?: string | undefined][] = []

  function add(member: Member): void {
    const offer = follower.offerOf(member.file)
    for (const star of offer.packageStars) {
      if (!star.typeOnly || !packageStars.has(star.specifier))
        packageStars.set(star.specifier, star)
    }
    for (const imported of offer.names) {
      const binding = follower.bindingOf(member.file, imported)
      // What a member takes from this very module is exported by whoever defines it.
      if (!binding || (binding.file === self && binding.missing)) continue
      if ((binding.internal && !keepsInternal) || (imported === 'default' && defaults === 'none'))
        continue
      const name = imported === 'default' ? defaultName(member, binding.name) : imported
      const capital =
        imported === 'default' && defaults !== 'file' && componentName(member.file, name)
      const reexport = { member, imported, binding }
      if (capital) weak.push([capital, reexport, defaults === 'pascal' ? name : undefined])
      else if (binding.isWeak) weak.push([name, reexport])
      if (!binding.isWeak && !(capital && defaults === 'pascal')) claim(name, reexport)
    }
  }

  function claim(name: string, reexport: Reexport): void {
    const { member, imported, binding } = reexport
    if (!wants(name, imported)) return
    const known = exports.get(name)
    if (known && !isSameBinding(known.binding, binding)) {
      problems.push(nameConflict(name, known.member.file, member.file, hint))
      contested.add(name)
    }
    if (!known || rank(member, binding) > rank(known.member, known.binding))
      exports.set(name, reexport)
  }

  for (const member of members) {
    const problem = attempt(() => add(member))
    if (!problem) continue
    problems.push(problem)
    unreadable.add(member.file)
  }
  const rivals = new Map<string, Binding[]>()
  for (const [name, { binding }] of weak) memo(rivals, name, () => []).push(binding)
  for (const [name, reexport, fallback] of weak) {
    const isOwn = (other: Binding): boolean => isSameBinding(other, reexport.binding)
    const isFree = isOwn((exports.get(name) ?? reexport).binding) && rivals.get(name)!.every(isOwn)
    const given = isFree ? name : fallback
    if (given !== undefined) claim(given, reexport)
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
  const conflicts: ModweaveError[] = []

  for (const member of members) {
    let level = top
    for (const [depth, step] of member.steps.entries()) {
      const name = identifierFor(step, member.file)
      const isLast = depth === member.steps.length - 1
      const known = level.get(name)
      if (known) {
        const other = known instanceof Map ? founders.get(known)! : { ...known, step: undefined }
        if (isLast || other.step !== step) {
          conflicts.push(nameConflict(name, other.file, member.file, hint))
          break
        }
      }
      const next = known ?? (isLast ? member : new Map())
      level.set(name, next)
      if (next instanceof Map) {
        if (!known) founders.set(next, { file: member.file, step })
        level = next
      }
    }
  }
  throwIfAny(conflicts)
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
