import { stronglyConnected } from '../../base/cycles.js'

/** Modules that always run together, and so need only one record in the linker. */
export interface Unit {
  /** In the order in which they run. */
  members: string[]
  deps: Unit[]
}

interface UnitSettings {
  importsOf: (id: string) => readonly string[]
  hasBody: (id: string) => boolean
  /** Whether something other than a static import of a wrapped module starts this one. */
  isStarted: (id: string) => boolean
}

/** The unit that each module heads. A module that has nothing to run, nor imports one that has, gets none. */
export function planUnits(modules: Iterable<string>, settings: UnitSettings): Map<string, Unit> {
  const { importsOf, hasBody, isStarted } = settings
  const units = new Map<string, Unit>()
  const importers = new Map<Unit, number>()
  const unmergeable = new Set<Unit>()

  for (const group of stronglyConnected(modules, importsOf)) {
    if (!group.some((id) => hasBody(id) || importsOf(id).some((each) => units.has(each)))) continue
    for (const id of group) units.set(id, { members: [id], deps: [] })
    for (const id of group) {
      const unit = units.get(id)!
      unit.deps = [...new Set(importsOf(id).flatMap((each) => units.get(each) ?? []))]
      for (const dep of unit.deps) importers.set(dep, (importers.get(dep) ?? 0) + 1)
      if (group.length > 1 || unit.deps.includes(unit) || isStarted(id)) unmergeable.add(unit)
    }
  }

  // A last dependency that nobody else imports runs right before its importer, every time.
  for (const unit of [...units.values()].reverse()) {
    if (!units.has(unit.members.at(-1)!)) continue
    const before: string[] = []
    for (
      let last = unit.deps.at(-1);
      last && !unmergeable.has(last) && importers.get(last) === 1;
      last = unit.deps.at(-1)
    ) {
      unit.deps.pop()
      unit.deps.push(...last.deps.filter((dep) => !unit.deps.includes(dep)))
      before.push(...last.members)
      units.delete(last.members[0]!)
    }
    unit.members = [...before.reverse(), ...unit.members]
  }
  return units
}
