import { stronglyConnected } from '../base/cycles.js'
import { memoTask, type Task } from '../base/task.js'
import { display, isRelative } from '../files/paths.js'
import { isInstalled } from '../resolve/packages.js'
import type { Reason, Surroundings } from './barrels.js'
import type { Cycles } from './cycles.js'
import type { Survey } from './survey.js'

/** A cycle may work only when it is entered in the barrel's order, even if it lies further down. */
export function* cycleBelow(
  start: string,
  cycles: Cycles,
  around: Surroundings,
  { cyclesBelow, imports }: Survey,
): Task<Reason | undefined> {
  const edges = new Map<string, ReadonlyMap<string, string>>()
  const reached = new Set([start])
  for (const file of reached) {
    if (cyclesBelow.has(file)) continue
    edges.set(file, yield* memoTask(imports, file, () => ownImportsOf(file, around)))
    for (const target of edges.get(file)!.values()) reached.add(target)
  }

  const targetsOf = (file: string): string[] => [...(edges.get(file)?.values() ?? [])]
  const linksOf = (file: string) =>
    around.files.linksIn(file, (specifier) => edges.get(file)!.get(specifier))
  function cycleIn(group: string[]): Reason | undefined {
    const cycle = group.length > 1 && cycles.in(group, linksOf).find(({ needsOrder }) => needsOrder)
    return cycle ? `${cycle.files.map(display).join(' and ')} import each other` : undefined
  }
  // Each group comes after those that it leads to.
  for (const group of stronglyConnected([start], targetsOf)) {
    if (cyclesBelow.has(group[0]!)) continue
    const below = group.flatMap(targetsOf).map((target) => cyclesBelow.get(target))
    const reason = below.find(Boolean) ?? cycleIn(group)
    for (const file of group) cyclesBelow.set(file, reason)
  }
  return cyclesBelow.get(start)
}

/** The file behind each specifier that a file loads at its start. */
function* ownImportsOf(file: string, around: Surroundings): Task<Map<string, string>> {
  around.consult(file)
  const targets = new Map<string, string>()
  for (const specifier of around.files.specifiersIn(file)) {
    const target = yield* ownTarget(specifier, file, around)
    if (target !== undefined) targets.set(specifier, target)
  }
  return targets
}

/** Another package is not expected to import this one back. */
function* ownTarget(
  specifier: string,
  file: string,
  around: Surroundings,
): Task<string | undefined> {
  if (isRelative(specifier)) return around.files.guess(specifier, file)
  if (specifier.startsWith('#')) return yield* around.resolve(specifier, file)
  const target = isInstalled(file) ? undefined : yield* around.resolve(specifier, file)
  return target !== undefined && isInstalled(target) ? undefined : target
}
