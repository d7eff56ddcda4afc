import { stronglyConnected } from '../base/cycles.js'
import { tryResolve, type Host } from '../base/host.js'
import { memo } from '../base/memo.js'
import type { Task } from '../base/task.js'
import { isScript } from '../files/languages.js'
import { dirname, display, isAbsolute, isRelative, slash } from '../files/paths.js'
import { isInstalled } from '../resolve/packages.js'
import type { Request, Shape } from '../syntax/exports/shape.js'
import type { Coverage } from './coverage.js'
import type { Files } from './files.js'

/** Where a name can be imported from instead. */
export interface Trace {
  file: string
  /** `*` for the file's namespace. */
  name: string
  /** The barrels that are skipped, with the place of the name in each. */
  through: { file: string; at: number; others: number }[]
}

/** Why an import stays as it is written. */
export type Reason = string

/** Follows one importer's names through barrels. */
export class Tracer {
  /** Every file that an answer depends on. */
  readonly consulted = new Set<string>()
  readonly #host: Host
  readonly #files: Files
  readonly #coverage: Coverage
  readonly #obstacles = new Map<string, Reason | undefined>()

  constructor(host: Host, files: Files, coverage: Coverage) {
    this.#host = host
    this.#files = files
    this.#coverage = coverage
  }

  /** The file that the bundler gives an import, where it bundles that file as it is on disk. */
  *resolve(specifier: string, importer: string): Task<string | undefined> {
    const resolved = yield* tryResolve(this.#host, specifier, importer)
    const isPlain =
      resolved &&
      !resolved.external &&
      !resolved.isPrebundledOrExternal &&
      isAbsolute(resolved.id) &&
      !resolved.id.includes('?')
    return isPlain ? slash(resolved.id) : undefined
  }

  /** Why a file cannot be skipped, if it cannot. */
  obstacleIn(file: string): Reason | undefined {
    return memo(this.#obstacles, file, () => {
      if (!this.#coverage.covers(file))
        return 'neither its sideEffects field nor the direct option says that it is free of effects'
      this.consulted.add(file)
      const shape = isScript(file) ? this.#files.shapeOf(file) : undefined
      if (shape?.format !== 'module') return 'it is not an ES module'
      if (shape.hasOwnCode) return 'it has code, directives or import attributes of its own'
      const loaded = shape.requests.filter(({ typeOnly }) => !typeOnly)
      if (loaded.some(({ names }) => names.length === 0)) return 'it has a bare import'
      if (this.#coverage.isTrusted(file)) return undefined
      const isFree = this.#coverage.testFor(file)
      const listed = loaded.find(
        ({ specifier }) =>
          isRelative(specifier) && !isFree(`${dirname(file)}/${specifier.replace(/^\.\//, '')}`),
      )
      return listed && `its package lists ${listed.specifier} as having effects`
    })
  }

  /** Follows a name for as long as it leads through barrels that may be skipped. */
  *trace(start: Trace): Task<Trace | Reason> {
    let current = start
    let reason: Reason | undefined
    while (current.name !== '*' && !(reason = this.obstacleIn(current.file))) {
      const next = yield* this.#step(current)
      if (typeof next === 'string') {
        reason = next
        break
      }
      if (current.through.some(({ file }) => file === next.file))
        return 'its re-exports go round in a circle'
      current = next
    }
    if (current === start) return reason ?? 'it is a namespace'

    // The bundler's own error, or its own way with CommonJS, is kept by leaving the import alone.
    const shape = this.#files.shapeOf(current.file)
    if (shape?.format !== 'module') return `${display(current.file)} is not an ES module`
    if (
      current.name !== '*' &&
      (yield* this.#offers(current.file, current.name, new Set())) === false
    ) {
      return `${display(current.file)} does not export ${current.name}`
    }
    return (yield* this.#cycleFrom(current.file)) ?? current
  }

  *#step({ file, name, through }: Trace): Task<Trace | Reason> {
    const shape = this.#files.shapeOf(file)!
    const own = shape.exports.get(name)
    if (own && ('kind' in own || own.from.typeOnly)) return `${name} is a type`

    const candidates = own ? [own.from.specifier] : yield* this.#starsOffering(file, shape, name)
    if (candidates === undefined)
      return 'one of its stars leads to names that only the bundler knows'
    if (candidates.length !== 1)
      return candidates.length === 0
        ? `it does not export ${name}`
        : `two of its stars offer ${name}`
    const target = yield* this.resolve(candidates[0]!, file)
    if (target === undefined) return `${candidates[0]} is external, or not a plain file`
    const at = shape.requests.findIndex(({ specifier }) => specifier === candidates[0])
    return {
      file: target,
      name: own?.from.imported ?? name,
      through: [...through, { file, at, others: shape.requests.length - 1 }],
    }
  }

  /** Nothing where a star's names cannot be known. */
  *#starsOffering(
    file: string,
    { requests }: Shape,
    name: string,
    seen = new Set([file]),
  ): Task<string[] | undefined> {
    const offering: string[] = []
    for (const star of name === 'default' ? [] : requests) {
      if (!star.isStar || star.typeOnly) continue
      const target =
        this.#files.guess(star.specifier, file) ?? (yield* this.resolve(star.specifier, file))
      if (target === undefined) return undefined
      this.consulted.add(target)
      // Most of a large barrel's files need not be parsed to know that they lack a name.
      if (!this.#files.mayOffer(target, name)) continue
      const offers = yield* this.#offers(target, name, seen)
      if (offers === undefined) return undefined
      if (offers) offering.push(star.specifier)
    }
    return offering
  }

  /** Nothing where that cannot be known. */
  *#offers(file: string, name: string, seen: Set<string>): Task<boolean | undefined> {
    if (seen.has(file)) return false
    this.consulted.add(file)
    const shape = this.#files.shapeOf(file)
    if (!shape || shape.format === 'commonjs') return undefined
    if (shape.exports.has(name)) return true
    const stars = yield* this.#starsOffering(file, shape, name, seen.add(file))
    return stars && stars.length > 0
  }

  /** A cycle may work only when it is entered in the barrel's order, even if it lies further down. */
  *#cycleFrom(start: string): Task<Reason | undefined> {
    const edges = new Map<string, string[]>([[start, []]])
    for (const [file, targets] of edges) {
      this.consulted.add(file)
      for (const request of this.#files.shapeOf(file)?.requests ?? []) {
        const target = request.typeOnly ? undefined : yield* this.#ownTarget(request, file)
        if (target === undefined) continue
        targets.push(target)
        if (!edges.has(target)) edges.set(target, [])
      }
    }
    const cycle = stronglyConnected([start], (file) => edges.get(file)!).find(
      (group) => group.length > 1,
    )
    return cycle && `${cycle.map(display).join(' and ')} import each other`
  }

  /** Another package is not expected to import this one back. */
  *#ownTarget({ specifier }: Request, file: string): Task<string | undefined> {
    if (isRelative(specifier)) return this.#files.guess(specifier, file)
    const target =
      isInstalled(file) && !specifier.startsWith('#')
        ? undefined
        : yield* this.resolve(specifier, file)
    return target !== undefined && isInstalled(target) && !specifier.startsWith('#')
      ? undefined
      : target
  }
}
