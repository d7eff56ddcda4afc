import { describePlace } from '../base/errors.js'
import type { Context } from '../base/host.js'
import { runAsync, type Task } from '../base/task.js'
import { dirname, display, isRelative, relativeSpecifier, resolve } from '../files/paths.js'
import { FOLDER_MODULE } from '../folder/syntax.js'
import type { SourceModule } from '../syntax/source-module.js'
import { Coverage } from './coverage.js'
import { Cycles } from './cycles.js'
import { Files } from './files.js'
import { isLogging, log } from './log.js'
import { mockedModules } from './mocks.js'
import { pastFolder } from './past-folder.js'
import { namedImportsOf, replaceImport, type NamedImport, type Taken } from './statements.js'
import { inBarrelOrder, isClientModule, Tracer, type Reason, type Trace } from './tracer.js'

/** What a build keeps from one importer to the next. */
class Shared {
  readonly files = new Files()
  readonly cycles = new Cycles(this.files)
  /** For each folder and specifier, whether it names a barrel that may be skipped. */
  readonly barrels = new Map<string, boolean>()
  coverage: Coverage | undefined
}

/** One name, with the import that is to take it from its own module. */
interface Move extends Trace {
  taken: Taken
  specifier: string
}

/** The packages and folders that the user calls free of side effects. Nothing where `direct` is off. */
type Trusted = readonly string[] | undefined

function* tracerFor(context: Context, trusted: Trusted) {
  const { host, root, state } = context
  const shared = host.isServing ? new Shared() : state(Shared)
  const coverage = (shared.coverage ??= new Coverage(trusted ?? [], root))
  const { files, barrels, cycles } = shared
  const mocked = trusted && host.mocksModules ? yield* mockedModules(context) : new Set<string>()
  return { files, barrels, coverage, tracer: new Tracer({ host, files, coverage, cycles, mocked }) }
}

/** Whether a file is worth parsing: its text names some barrel that may be skipped. Most files do not. */
export function* importsBarrel(
  code: string,
  file: string,
  context: Context,
  trusted: Trusted,
): Task<boolean> {
  if (isLogging() || context.host.isServing) return true
  const { tracer, coverage, barrels } = yield* tracerFor(context, trusted)

  function* isBarrel(specifier: string): Task<boolean> {
    if (FOLDER_MODULE.test(specifier)) return true
    if (isRelative(specifier) && !coverage.covers(`${resolve(dirname(file), specifier)}/index.js`))
      return false
    const target = yield* tracer.resolve(specifier, file)
    // An edit can make a barrel of it, but the import is right as it is until this file is made again.
    return target !== undefined && typeof (yield* tracer.barrelAt(target)) !== 'string'
  }
  for (const [, , specifier] of code.matchAll(/\bfrom\s*(['"])(.*?)\1/g)) {
    const key = `${dirname(file)}\0${specifier}`
    if (!barrels.has(key)) barrels.set(key, yield* isBarrel(specifier!))
    if (barrels.get(key)) return true
  }
  return false
}

/**
 * Imports names from the modules that define them: always past `$exports`, and past real barrels too
 * where `trusted` is given.
 */
export function* importDirectly(
  module: SourceModule,
  context: Context,
  trusted?: Trusted,
): Task<void> {
  const imports = namedImportsOf(module).filter(({ source }) => !module.wasEdited(source))
  const onTraced = (named: NamedImport, traces: ReadonlyMap<Taken, Trace | Reason>): void => {
    if (isLogging()) report(named, traces, module)
  }
  const plans = yield* planMoves(imports, module.file, context, trusted, onTraced)
  for (const [at, moves] of plans.entries()) {
    const targets = moves.map(
      ({ taken, specifier, name }) => [taken, { specifier, imported: name }] as const,
    )
    const effects = new Set(
      moves.flatMap(({ through }) => through.flatMap((each) => each.effects ?? [])),
    )
    const specifiers = [...effects].map((file) => relativeSpecifier(dirname(module.file), file))
    if (targets.length > 0) replaceImport(imports[at]!, new Map(targets), module, specifiers)
  }
}

/** For each import, the names that can come from their own modules. It watches what that depends on. */
function* planMoves(
  imports: readonly NamedImport[],
  importer: string,
  context: Context,
  trusted: Trusted,
  onTraced?: (named: NamedImport, traces: ReadonlyMap<Taken, Trace | Reason>) => void,
): Task<Move[][]> {
  const { host } = context
  const { tracer, files } = yield* tracerFor(context, trusted)
  const plans: Move[][] = []
  for (const named of imports) {
    const traces = yield* traceImport(named, importer, context, trusted && tracer)
    if (traces) onTraced?.(named, traces)
    plans.push(movesFor(traces ?? new Map(), importer, context))
  }
  if (tracer.consulted.size === 0) return plans

  const listing = files.listing('direct', tracer.consulted)
  const describe = (all: Move[][]): string =>
    JSON.stringify(
      all.map((moves) => moves.map(({ taken, specifier, name }) => [taken.as, specifier, name])),
    )
  // In a dev server, an importer that is made again may lose the page's state. So it is traced first.
  const haveMoved = async (): Promise<boolean> =>
    describe(await runAsync(planMoves(imports, importer, context, trusted))) !== describe(plans)
  host.watchListing({
    ...listing,
    isStale: () => listing.isStale() && (!host.isServing || haveMoved()),
  })
  return plans
}

/** @param tracer Nothing where only `$exports` is gone past. */
function* traceImport(
  { source: { value: specifier }, taken }: NamedImport,
  importer: string,
  context: Context,
  tracer: Tracer | undefined,
): Task<Map<Taken, Trace | Reason> | undefined> {
  const values = taken.filter(({ typeOnly }) => !typeOnly)
  const isFolder = FOLDER_MODULE.exec(specifier)?.[1] === 'exports'
  const starts = isFolder ? yield* pastFolder(specifier, values, importer, context) : undefined
  if (!tracer) return starts

  const file = starts ? undefined : yield* tracer.resolve(specifier, importer)
  const traces = new Map<Taken, Trace | Reason>()
  const isOnServer =
    context.host.conditions.includes('react-server') &&
    !isClientModule(tracer.files.textOf(importer))
  for (const each of values) {
    const start =
      starts?.get(each) ??
      (file === undefined ? undefined : { file, name: each.imported, through: [] })
    const end = start
      ? yield* tracer.trace(start, isOnServer)
      : 'it is external, pre-bundled, or not a plain file'
    traces.set(each, typeof end === 'string' ? (starts?.get(each) ?? end) : end)
  }
  return traces
}

function movesFor(
  traces: ReadonlyMap<Taken, Trace | Reason>,
  importer: string,
  { host }: Context,
): Move[] {
  return [...traces]
    .flatMap(([taken, trace]) =>
      typeof trace === 'string'
        ? []
        : { ...trace, taken, specifier: relativeSpecifier(dirname(importer), trace.file) },
    )
    .filter((move) => host.whyUnaddressable({ ...move, lazy: false }) === undefined)
    .toSorted(inBarrelOrder)
}

function report(
  named: NamedImport,
  traces: ReadonlyMap<Taken, Trace | Reason>,
  module: SourceModule,
): void {
  for (const [{ imported }, trace] of traces) {
    const start = `${describePlace(module.placeOf(named))} ${imported} from '${named.source.value}'`
    if (typeof trace === 'string') {
      log(`${start} stays as written: ${trace}`)
    } else {
      const skipped = trace.through.map(
        ({ file, others }) => `${display(file)} and its ${others} other imports`,
      )
      log(`${start} comes from ${display(trace.file)}, skipping ${skipped.join(', ')}`)
    }
  }
}
