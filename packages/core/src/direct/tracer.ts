import { tryResolve, type Host, type ImportKind } from '../base/host.js'
import { memo } from '../base/memo.js'
import { memoTask, type Task } from '../base/task.js'
import { isTypeScript } from '../files/languages.js'
import { display, isAbsolute, slash } from '../files/paths.js'
import { isInstalled } from '../resolve/packages.js'
import { mayAssign } from '../syntax/bindings.js'
import type { Shape } from '../syntax/exports/shape.js'
import { GAP } from '../syntax/exports/statements.js'
import { examine, type Barrel, type Reason, type Surroundings } from './barrels.js'
import type { Coverage } from './coverage.js'
import { cycleBelow } from './cycles-below.js'
import type { Files } from './files.js'
import { mockerOf, type Mocked } from './mocks.js'
import { mayOffer, StarIndex } from './star-index.js'
import type { Survey, Trace } from './survey.js'

export type { Reason, Trace }

/** Sorts names as their barrel loads their modules, which matters for the order of their CSS. */
export function inBarrelOrder(a: Trace, b: Trace): number {
  return a.through.map(({ at }, depth) => at - (b.through[depth]?.at ?? at)).find(Boolean) ?? 0
}

const USE_CLIENT = new RegExp(`^${GAP}(?:(['"])use strict\\1;?${GAP})*(['"])use client\\2`)

export const isClientModule = (code = ''): boolean =>
  code.includes('use client') && USE_CLIENT.test(code)

export const notExported = (name: string): Reason => `it does not export ${name}`

/** Follows names through barrels, for one importer. */
export class Tracer implements Surroundings {
  readonly host: Host
  readonly files: Files
  readonly coverage: Coverage
  readonly mocked: Mocked
  readonly onlyTypes: boolean
  readonly #survey: Survey

  constructor(host: Host, survey: Survey) {
    this.host = host
    this.files = survey.settings.files
    this.coverage = survey.settings.coverage
    this.mocked = survey.settings.mocked
    this.onlyTypes = survey.settings.onlyTypes ?? false
    this.#survey = survey
  }

  consult(file: string): void {
    this.#survey.consult(file)
  }

  /** As `targetOf`, for an import in a barrel or in a file behind one. */
  resolve(specifier: string, importer: string): Task<string | undefined> {
    return memoTask(
      memo(this.#survey.targets, importer, () => new Map()),
      specifier,
      () => this.#targetBehind(specifier, importer),
    )
  }

  *#targetBehind(specifier: string, importer: string): Task<string | undefined> {
    const kind = this.#isCommonJs(importer) ? 'require' : undefined
    const target = yield* this.targetOf(specifier, importer, kind)
    // Vitest may leave a package to Node, which takes `index.js` where Vite takes `index.mjs`.
    const mayRunInNode = this.host.mocksModules && this.host.isServing && isInstalled(importer)
    const inNode = mayRunInNode ? this.files.fileInNode(specifier, importer, kind) : undefined
    return (inNode ?? target) === target ? target : undefined
  }

  #isCommonJs(file: string | undefined): boolean {
    return file !== undefined && this.files.shapeOf(file)?.format === 'commonjs'
  }

  /** The file that the bundler gives an import, where it bundles that file as it is on disk. */
  *targetOf(specifier: string, importer: string, kind?: ImportKind): Task<string | undefined> {
    const resolved = yield* tryResolve(this.host, specifier, importer, kind)
    const isPlain =
      resolved &&
      !resolved.external &&
      (!resolved.isPrebundledOrExternal || resolved.isExternalByFile) &&
      isAbsolute(resolved.id) &&
      !resolved.id.includes('?')
    return isPlain ? slash(resolved.id) : undefined
  }

  barrelAt(file: string): Task<Barrel | Reason> {
    return memoTask(this.#survey.barrels, file, () => examine(file, this))
  }

  /**
   * Follows a name for as long as it leads through barrels that may be skipped.
   *
   * @param isOnServer The importer may be a server component, to which `'use client'` is a boundary.
   */
  trace(file: string, name: string, isOnServer: boolean): Task<Trace | Reason> {
    const traces = isOnServer ? this.#survey.tracesOnServer : this.#survey.traces
    return memoTask(
      memo(traces, file, () => new Map()),
      name,
      () => this.#follow({ file, name, through: [] }, isOnServer),
    )
  }

  *#follow(start: Trace, isOnServer: boolean): Task<Trace | Reason> {
    let current = start
    let reason: Reason | undefined
    while (current.name !== '*') {
      // To an ES module in Node, that is all of `module.exports`.
      if (current.name === 'default' && this.#entersCommonJs(current))
        return `it takes the default export of ${display(current.file)}, which is CommonJS`
      const barrel = yield* this.barrelAt(current.file)
      let next = typeof barrel === 'string' ? barrel : yield* this.#step(current, barrel)
      const isBoundary = isOnServer && typeof barrel !== 'string' && barrel.isClient
      if (isBoundary && typeof next !== 'string' && !isClientModule(this.files.textOf(next.file)))
        next = "going past its 'use client' would move the boundary between server and client"
      if (typeof next === 'string') {
        reason = next
        break
      }
      const { file: reached } = next
      if (current.through.some(({ file }) => file === reached))
        return 'its re-exports go round in a circle'
      current = next
      // Most names end at a file that defines them, which then needs no closer look.
      const own = this.files.shapeOf(reached)?.exports.get(current.name)
      if (own && 'kind' in own) break
    }
    if (current === start) return reason ?? 'it is a namespace'
    const obstacle = this.#obstacleToFormat(current) ?? this.#obstacleToMock(current)
    if (obstacle) return obstacle

    const { file, name, through } = current
    const shape = this.files.shapeOf(file)
    const own = shape?.exports.get(name)
    if (own && 'kind' in own && own.kind === 'type' && !this.#survey.settings.withTypes)
      return `${name} is a type`
    this.consult(file)
    const local = own?.local
    const isCopied = through.some((each) => this.#copies(each)) && !this.#copies(current)
    if (local && isCopied && mayAssign(this.files.textOf(file) ?? '', local))
      return `export default keeps the first value of ${local}, which may change`
    const isOffered = name === '*' || own !== undefined
    if (!isOffered && (yield* this.#offers(file, name, new Set())) === false)
      return `${display(file)} does not export ${name}${isTypeScript(file) ? '' : ', unless as a type'}`
    const { cycles } = this.#survey.settings
    return (cycles && (yield* cycleBelow(file, cycles, this, this.#survey))) ?? current
  }

  /** Vitest reads `__esModule`, although the dev server that it runs on does not. */
  get #hasNodesInterop(): boolean {
    return this.host.defaultInterop === 'node' && !this.host.isServing
  }

  /** Whether an ES module that Node may load as it is takes the name from CommonJS. */
  #entersCommonJs({ file, through }: Trace): boolean {
    const importer = through.at(-1)?.file
    const isNative = importer ? !this.#isCommonJs(importer) : this.#hasNodesInterop
    return isNative && this.#isCommonJs(file)
  }

  /** The bundler's own error, or its own way with CommonJS, is kept by leaving the import alone. */
  #obstacleToFormat({ file, name, through }: Trace): Reason | undefined {
    const isCompiled = this.#isCommonJs(file) && this.#isCommonJs(through.at(-1)!.file)
    const keepsDefault = (): boolean | undefined =>
      !this.#hasNodesInterop && this.files.textOf(file)?.includes('__esModule')
    const fits = isCompiled
      ? name !== 'default' || keepsDefault()
      : this.files.shapeOf(file)?.format === 'module'
    return fits ? undefined : `${display(file)} is not an ES module`
  }

  #obstacleToMock({ file, through }: Trace): Reason | undefined {
    const mocker = this.onlyTypes ? undefined : mockerOf(file, this.mocked)
    if (!mocker) return undefined
    // Jest finds a package's manual mock by its name, and Vitest applies none within an external package.
    if (isInstalled(file)) return `${display(file)} may be mocked in ${display(mocker)}`
    // A mock may lack the name, which a star passes over and Vitest refuses in a named import.
    const last = through.at(-1)!
    return this.files.shapeOf(last.file)?.exports.has(last.name)
      ? undefined
      : `${display(file)} may be mocked in part in ${display(mocker)}`
  }

  /** Unlike a re-export, `export default name` is not live. */
  #copies({ file, name }: Pick<Trace, 'file' | 'name'>): boolean {
    return name === 'default' && /\bexport\s+default\b/.test(this.files.textOf(file) ?? '')
  }

  *#step({ file, name, through }: Trace, { shape, effects }: Barrel): Task<Trace | Reason> {
    const own = shape.exports.get(name)
    if (own && 'kind' in own)
      return own.kind === 'type' ? `${name} is a type` : `it has code that defines ${name}`
    if (own?.from.typeOnly && !this.#survey.settings.withTypes) return `${name} is a type`
    if (this.#survey.settings.withTypes && this.files.typesDeclaredIn(file).has(own?.local ?? name))
      return `it declares a type ${name} of its own`

    const candidates = own ? [own.from.specifier] : yield* this.#starsOffering(file, shape, name)
    if (candidates === undefined)
      return 'one of its stars leads to names that only the bundler knows'
    if (candidates.length !== 1)
      return candidates.length === 0 ? notExported(name) : `two of its stars offer ${name}`
    const target = yield* this.resolve(candidates[0]!, file)
    if (target === undefined)
      return `${candidates[0]} is not found, is external, or is not a plain file`
    const at = memo(this.#survey.places, shape, () => placesIn(shape)).get(candidates[0]!) ?? -1
    return {
      file: target,
      name: own?.from.imported ?? name,
      through: through.concat({
        file,
        name,
        specifier: candidates[0]!,
        at,
        others: shape.requests.length - 1,
        typeOnly:
          own?.from.typeOnly ?? this.#survey.stars.get(file)!.givesOnlyTypes(candidates[0]!),
        effects,
      }),
    }
  }

  /** Nothing where a star's names cannot be known. */
  *#starsOffering(
    file: string,
    { requests }: Shape,
    name: string,
    seen?: Set<string>,
  ): Task<readonly string[] | undefined> {
    if (name === 'default') return []
    const stars = memo(this.#survey.stars, file, () => {
      const all = requests.filter(
        ({ isStar, typeOnly }) => isStar && (!typeOnly || this.#survey.settings.withTypes),
      )
      return new StarIndex(file, all, this.files, (target) => this.consult(target))
    })
    const { known, open } = stars.lookUp(name)
    if (open.length === 0) return known
    seen ??= new Set([file])
    const offering = [...known]
    for (const star of open) {
      const target = star.target ?? (yield* this.resolve(star.specifier, file))
      if (target === undefined) return undefined
      this.consult(target)
      if (star.target === undefined && !mayOffer(this.files.textOf(target) ?? '', name)) continue
      const offers = yield* this.#offers(target, name, seen)
      if (offers === undefined) return undefined
      if (offers) offering.push(star.specifier)
    }
    return offering
  }

  /** Nothing where that cannot be known. */
  *#offers(file: string, name: string, seen: Set<string>): Task<boolean | undefined> {
    if (seen.has(file)) return false
    this.consult(file)
    const shape = this.files.shapeOf(file)
    if (!shape || (shape.format === 'commonjs' && !this.host.mocksModules)) return undefined
    if (shape.exports.has(name)) return true
    const stars = yield* this.#starsOffering(file, shape, name, seen.add(file))
    return stars && stars.length > 0
  }
}

/** The place of each module among those that a barrel loads. */
function placesIn({ requests }: Shape): Map<string, number> {
  return new Map(requests.map(({ specifier }, at) => [specifier, at] as const).reverse())
}
