import { stronglyConnected } from '../base/cycles.js'
import { memo } from '../base/memo.js'
import { contains, dirname, isRelative, resolve, withoutExtension } from '../files/paths.js'
import type { Member } from '../folder/index.js'
import type { ExportFollower } from '../syntax/exports/follow.js'
import { useOnLoad, type UseOnLoad } from './use-on-load.js'

interface OrderSettings {
  index: string
  follower: ExportFollower
  /** The members behind one of the barrel's names. */
  ownersOf: (name: string) => readonly Member[]
}

/** In which orders a barrel may load its modules. That matters only where some import from the barrel itself. */
export class LoadOrder {
  readonly #members: readonly Member[]
  readonly #settings: OrderSettings
  readonly #imports = new Map<string, string[]>()
  readonly #uses = new Map<string, UseOnLoad>()
  /** The folder's files that the members lead to, where any of them imports from the barrel. */
  readonly #reached: ReadonlySet<string> | undefined
  #preferred: readonly Member[] | undefined

  constructor(members: readonly Member[], settings: OrderSettings) {
    this.#members = members
    this.#settings = settings
    const files = members.map(({ file }) => file)
    const reached = new Set(
      files.filter((file) => settings.follower.shapeOf(file).requests.length > 0),
    )
    for (const file of reached) for (const target of this.#importsOf(file)) reached.add(target)
    this.#reached = [...reached].some((file) => this.#takenBy(file).length > 0)
      ? reached
      : undefined
  }

  /** Glob order, except that a module which imports from the barrel comes after those that it needs. */
  get preferred(): readonly Member[] {
    return (this.#preferred ??= this.#reached ? this.#sorted() : this.#members)
  }

  /** Whether every module finds loaded what it uses while it loads, as far as it does in the preferred order. */
  isSafe(order: readonly Member[]): boolean {
    if (!this.#reached) return true
    const unavoidable = new Set(this.#tooEarlyIn(this.preferred))
    return this.#tooEarlyIn(order).every((each) => unavoidable.has(each))
  }

  #tooEarlyIn(order: readonly Member[]): string[] {
    const files = order.map(({ file }) => file)
    const turns = new Map(
      stronglyConnected(files, this.#importsOf)
        .flat()
        .map((file, turn) => [file, turn]),
    )
    return [...this.#reached!].flatMap((file) =>
      this.#neededOnLoad(file)
        .filter((needed) => (turns.get(needed) ?? -1) > (turns.get(file) ?? Infinity))
        .map((needed) => `${file}\0${needed}`),
    )
  }

  /** A call of the folder's own code may use whatever that code imports from the barrel. */
  #neededOnLoad(file: string): string[] {
    const { names, calls } = this.#useOf(file)
    const isOwn = (specifier: string): boolean =>
      this.#isBarrel(specifier, file) ||
      this.#importsOf(file).includes(this.#settings.follower.targetOf(specifier, file) ?? '')
    const needed = new Set(this.#filesBehind(names))
    if (!calls.some((specifier) => specifier === undefined || isOwn(specifier))) return [...needed]
    const running = new Set([file])
    for (const each of running) {
      const owners = this.#filesBehind(this.#takenBy(each))
      for (const owner of owners) needed.add(owner)
      for (const next of [...owners, ...this.#importsOf(each)]) running.add(next)
    }
    return [...needed]
  }

  #sorted(): Member[] {
    const files = this.#members.map(({ file }) => file)
    const importsOf = this.#importsOf
    const needsOf = (file: string): string[] => [
      ...importsOf(file),
      ...this.#filesBehind(this.#takenBy(file)),
    ]

    // Only a module that leads to the barrel pulls others ahead of their turn.
    const leadsToBarrel = new Set<string>()
    for (const group of stronglyConnected(files, importsOf)) {
      const leads = (file: string): boolean =>
        this.#takenBy(file).length > 0 || importsOf(file).some((each) => leadsToBarrel.has(each))
      if (group.some(leads)) for (const file of group) leadsToBarrel.add(file)
    }
    const waitsFor = (file: string): string[] =>
      needsOf(file).filter((each) => leadsToBarrel.has(each) || !importsOf(file).includes(each))

    // Where modules need each other, what one uses while it loads decides.
    const ordered = stronglyConnected(files, waitsFor).flatMap((group) => {
      if (group.length === 1) return group
      const inside = new Set(group)
      const urgent = (file: string): string[] =>
        [...importsOf(file), ...this.#filesBehind(this.#useOf(file).names)].filter((each) =>
          inside.has(each),
        )
      return stronglyConnected(group.toSorted(), urgent).flat()
    })
    const byFile = new Map(this.#members.map((member) => [member.file, member]))
    return ordered.flatMap((file) => byFile.get(file) ?? [])
  }

  /** A module's own imports load before it, and may use the barrel in their turn. */
  readonly #importsOf = (file: string): string[] => {
    const { index, follower } = this.#settings
    return memo(this.#imports, file, () =>
      this.#requestsOf(file)
        .flatMap(({ specifier }) => follower.targetOf(specifier, file) ?? [])
        .filter((target) => target !== index && contains(dirname(index), target)),
    )
  }

  #useOf(file: string): UseOnLoad {
    return memo(this.#uses, file, () =>
      useOnLoad(file, (specifier) => this.#isBarrel(specifier, file)),
    )
  }

  #takenBy(file: string): string[] {
    return this.#requestsOf(file).flatMap(({ specifier, names }) =>
      this.#isBarrel(specifier, file) ? names : [],
    )
  }

  #filesBehind(names: readonly string[]): string[] {
    return names
      .flatMap((name) => (name === '*' ? this.#members : this.#settings.ownersOf(name)))
      .map(({ file }) => file)
  }

  #requestsOf(file: string) {
    return this.#settings.follower.shapeOf(file).requests.filter(({ typeOnly }) => !typeOnly)
  }

  #isBarrel(specifier: string, importer: string): boolean {
    const { index, follower } = this.#settings
    if (!isRelative(specifier)) return follower.targetOf(specifier, importer) === index
    const path = resolve(dirname(importer), specifier)
    return path === dirname(index) || withoutExtension(path) === withoutExtension(index)
  }
}
