import { stronglyConnected } from '../base/cycles.js'
import { memo } from '../base/memo.js'
import { Cycles, type Cycle, type Files, type Link, type Taken } from '../direct/index.js'
import type { Source, Statement } from './model.js'

/** The program's imports, before and after its moves, as far as they bear on the order in which modules run. */
export class ProgramOrder {
  readonly #sources: ReadonlyMap<string, Source>
  readonly #files: Files
  readonly #cycles: Cycles
  /** The groups of modules that may lead to each other, with or without the moves. */
  readonly #groups: string[][]

  constructor(sources: ReadonlyMap<string, Source>, files: Files) {
    this.#sources = sources
    this.#files = files
    this.#cycles = new Cycles(files)
    this.#groups = stronglyConnected(sources.keys(), (file) => targetsOf(sources.get(file))).filter(
      ({ length }) => length > 1,
    )
  }

  /** With the moves that are planned now, or without any. */
  cycles(withMoves: boolean): Cycle[] {
    const linksOf = (file: string): Link[] => this.#linksOf(file, withMoves)
    return this.#groups.flatMap((group) => this.#cycles.in(group, linksOf))
  }

  /**
   * Takes back each move that could enter a remaining cycle somewhere else. That may close larger
   * cycles again, so it goes on until none is left to take back.
   */
  keepOrder(onKept: (source: Source, statement: Statement, cycle: Cycle) => void): Cycle[] {
    for (;;) {
      const cycles = this.cycles(true)
      const ordered = cycles.filter(({ needsOrder }) => needsOrder)
      if (ordered.length === 0) return cycles
      const links = new Map(
        Array.from(this.#sources.keys(), (file) => [file, this.#linksOf(file, true)]),
      )
      const leadsTo = leadingTo(ordered, links)
      const leadsToExposed = leadingTo(
        ordered.filter((cycle) => this.#isExposed(cycle, links)),
        links,
      )

      let hasChanged = false
      for (const source of this.#sources.values()) {
        for (const statement of source.scripts.flat()) {
          const values = statement.moves.filter(({ typeOnly }) => !typeOnly)
          const cycle =
            values.map(({ file }) => leadsTo.get(file)).find(Boolean) ??
            (values.length > 0 ? leadsToExposed.get(statement.target!) : undefined)
          if (!cycle) continue
          onKept(source, statement, cycle)
          statement.moves = []
          hasChanged = true
        }
      }
      if (!hasChanged) return cycles
    }
  }

  /** Whether some module imports a member directly. It may count on a barrel having loaded the cycle before. */
  #isExposed({ files }: Cycle, links: ReadonlyMap<string, Link[]>): boolean {
    const members = new Set(files)
    const takesMember = (file: string, { target, local }: Link): boolean =>
      members.has(target) && (local !== undefined || !/\/index\.\w+$/.test(file))
    return [...this.#sources.values()].some(
      ({ file, calls }) =>
        !members.has(file) &&
        (links.get(file)!.some((link) => takesMember(file, link)) ||
          [...calls.import.values()].some((target) => members.has(target))),
    )
  }

  #linksOf(file: string, withMoves: boolean): Link[] {
    const source = this.#sources.get(file)
    if (!source) return []
    const links = this.#files.requireLinksIn(file, (each) => source.calls.require.get(each))
    for (const statements of source.scripts) {
      for (const { target, keyword, taken, moves } of statements) {
        if (target === undefined) continue
        if (taken.length === 0) links.push({ target, local: undefined })
        for (const each of taken) {
          const move = withMoves ? moves.find((one) => one.taken === each) : undefined
          if ((move ?? each).typeOnly) continue
          links.push({
            target: move?.file ?? target,
            local: keyword === 'import' ? each.as : undefined,
          })
        }
      }
    }
    return links
  }
}

/** What a source loads, now or after its moves. */
function targetsOf(source: Source | undefined): string[] {
  const targets = [...(source?.calls.require.values() ?? [])]
  for (const statements of source?.scripts ?? []) {
    for (const { target, taken, moves } of statements) {
      if (target === undefined || (taken.length > 0 && taken.every(isType))) continue
      targets.push(target)
      for (const move of moves) if (!move.typeOnly) targets.push(move.file)
    }
  }
  return targets
}

const isType = ({ typeOnly }: Taken): boolean => typeOnly

/** For each module that leads to one of the cycles, that cycle. */
function leadingTo(
  cycles: readonly Cycle[],
  links: ReadonlyMap<string, Link[]>,
): Map<string, Cycle> {
  const importers = new Map<string, string[]>()
  for (const [file, own] of links)
    for (const { target } of own) memo(importers, target, () => []).push(file)
  const reached = new Map(
    cycles.flatMap((cycle) => cycle.files.map((file) => [file, cycle] as const)),
  )
  for (const [file, cycle] of reached)
    for (const importer of importers.get(file) ?? [])
      if (!reached.has(importer)) reached.set(importer, cycle)
  return reached
}
