import { describePlace, placeIn } from '../base/errors.js'
import { tryResolve, type Changes, type Context, type Host } from '../base/host.js'
import { mapTasks, memoTask, runAsync, wait, type Task } from '../base/task.js'
import { isFile } from '../files/disk.js'
import { dirname, display, isRelative, relativeSpecifier, resolve } from '../files/paths.js'
import { tryReadText } from '../files/text.js'
import { FOLDER_MODULE } from '../folder/syntax.js'
import { isInstalled } from '../resolve/packages.js'
import { quote } from '../syntax/codegen.js'
import type { SourceModule } from '../syntax/source-module.js'
import { isLogging, log } from './log.js'
import { pastFolder } from './past-folder.js'
import { namedImportsOf, replaceImport, type NamedImport, type Taken } from './statements.js'
import { inBarrelOrder, isClientModule, Tracer, type Reason, type Trace } from './tracer.js'
import { currentSurvey, noteChanges } from './watched-survey.js'

/** One name, with the import that is to take it from its own module. */
interface Move extends Trace {
  taken: Taken
  specifier: string
}

interface Importer {
  file: string
  /** It may be a server component. */
  isOnServer: boolean
}

/** The packages and folders that the user calls free of side effects. Nothing where `direct` is off. */
type Trusted = readonly string[] | undefined

/** The specifier of any import or re-export but a star or a namespace. */
const NAMED_SOURCE = /\bfrom(?<!\*\s*(?:as\s+\w+\s+)?from)\s*(['"])(.*?)\1/g

const HOT_ACCEPT = /\bhot\??\.accept\(\s*(?:\[[^\]]*|['"`][^,)]*)/g

/** Whether a file is worth parsing: its text names some barrel that may be skipped. Most files do not. */
export function* importsBarrel(
  code: string,
  file: string,
  context: Context,
  trusted: readonly string[],
): Task<boolean> {
  if (isLogging() || context.host.isServing) return true
  const survey = yield* currentSurvey(context, trusted)
  const tracer = new Tracer(context.host, survey)
  const { coverage } = tracer

  function* isBarrel(specifier: string): Task<boolean> {
    if (FOLDER_MODULE.test(specifier)) return true
    if (isRelative(specifier) && !coverage.covers(`${resolve(dirname(file), specifier)}/index.js`))
      return false
    const target = yield* tracer.targetOf(specifier, file)
    // An edit can make a barrel of it, but the import is right as it is until this file is made again.
    return target !== undefined && typeof (yield* tracer.barrelAt(target)) !== 'string'
  }
  for (const [, , specifier] of code.matchAll(NAMED_SOURCE)) {
    const key = `${dirname(file)}\0${specifier}`
    if (yield* memoTask(survey.namesBarrel, key, () => isBarrel(specifier!))) return true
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
  const { host } = context
  // An update that a module accepts must reach it through that very import.
  const accepted = (module.code.match(HOT_ACCEPT)?.join() ?? '').split(/['"`]/)
  const imports = namedImportsOf(module).filter(
    ({ source }) =>
      !module.wasEdited(source) && !source.value.includes('?') && !accepted.includes(source.value),
  )
  const onTraced = (named: NamedImport, traces: ReadonlyMap<Taken, Trace | Reason>): void => {
    if (isLogging()) report(named, traces, module)
  }
  const isOnServer = host.conditions.includes('react-server') && !isClientModule(module.code)
  const importer = { file: module.file, isOnServer }
  const plans = yield* planMoves(imports, importer, context, trusted, onTraced)
  for (const [at, moves] of plans.entries()) {
    const targets = moves.map(
      ({ taken, specifier, name }) => [taken, { specifier, imported: name }] as const,
    )
    const effects = new Set(
      moves.flatMap(({ through }) => through.flatMap((each) => each.effects ?? [])),
    )
    const specifiers = [...effects].map((file) => relativeSpecifier(dirname(module.file), file))
    if (targets.length === 0) continue
    replaceImport(imports[at]!, new Map(targets), module, specifiers)
    if (host.mocksModules && host.isServing) keepDependency(imports[at]!, moves, module, host)
  }
}

/** Vitest picks the tests to run again by their imports, which a skipped barrel of the project must stay among. */
function keepDependency(
  { source }: NamedImport,
  moves: readonly Move[],
  module: SourceModule,
  host: Host,
): void {
  const barrels = new Set(moves.flatMap(({ through }) => through.map(({ file }) => file)))
  const own = [...barrels].filter((file) => !isInstalled(file))
  for (const file of own.filter(isFile)) host.watchFile(file)
  // `vitest related` and `--changed` read only the code, and count an import that never runs.
  if (own.length > 0) module.edits.append(`\n;false && import(${quote(source.value)});`)
}

/** For each import, the names that can come from their own modules. It watches what that depends on. */
function* planMoves(
  imports: readonly NamedImport[],
  importer: Importer,
  context: Context,
  trusted: Trusted,
  onTraced?: (named: NamedImport, traces: ReadonlyMap<Taken, Trace | Reason>) => void,
): Task<Move[][]> {
  const { host } = context
  const survey = trusted && (yield* currentSurvey(context, trusted))
  const tracer = survey && new Tracer(host, survey)
  const traced = yield* mapTasks(imports, (named) => traceImport(named, importer, context, tracer))
  let plans = traced.map((traces, at) => {
    if (traces) onTraced?.(imports[at]!, traces)
    return traces ? movesFor(traces, importer.file, context) : []
  })
  if (host.isWatching && !host.isServing)
    plans = yield* mapTasks(plans, (moves) => resolvable(moves, importer.file, host))
  const listing = survey?.listingFor(importer.file, host)
  if (!listing) return plans

  const describe = (all: Move[][]): string =>
    JSON.stringify(
      all.map((moves) => moves.map(({ taken, specifier, name }) => [taken.as, specifier, name])),
    )
  // In a dev server, an importer that is made again may lose the page's state. So it is traced first.
  async function haveMoved(changes: Changes): Promise<boolean> {
    noteChanges(context, changes)
    return (
      describe(await runAsync(planMoves(imports, importer, context, trusted))) !== describe(plans)
    )
  }
  host.watchListing({
    ...listing,
    isStale: (changes) => listing.isStale(changes) && (!host.isServing || haveMoved(changes)),
  })
  return plans
}

/** @param tracer Nothing where only `$exports` is gone past. */
function* traceImport(
  { source: { value: specifier }, taken }: NamedImport,
  { file: importer, isOnServer }: Importer,
  context: Context,
  tracer: Tracer | undefined,
): Task<Map<Taken, Trace | Reason> | undefined> {
  const values = taken.filter(({ typeOnly }) => !typeOnly)
  const isFolder = FOLDER_MODULE.exec(specifier)?.[1] === 'exports'
  const starts = isFolder ? yield* pastFolder(specifier, values, importer, context) : undefined
  if (!tracer) return starts

  const file = starts ? undefined : yield* tracer.targetOf(specifier, importer)
  const ends = yield* mapTasks(values, (each) => {
    const start = starts?.get(each)
    const from = start?.file ?? file
    return from === undefined
      ? wait('it is external, pre-bundled, or not a plain file')
      : tracer.trace(from, start?.name ?? each.imported, isOnServer)
  })
  return new Map(values.map((each, at) => [each, joined(starts?.get(each), ends[at]!)]))
}

/** The way past a folder, and then past the barrels behind it. */
function joined(start: Trace | undefined, end: Trace | Reason): Trace | Reason {
  if (!start) return end
  return typeof end === 'string' ? start : { ...end, through: [...start.through, ...end.through] }
}

function movesFor(
  traces: ReadonlyMap<Taken, Trace | Reason>,
  importer: string,
  { host }: Context,
): Move[] {
  const folder = dirname(importer)
  const moves: Move[] = []
  for (const [taken, trace] of traces) {
    if (typeof trace === 'string') continue
    const { file, name, through } = trace
    const specifier = relativeSpecifier(folder, file)
    const isResolved = !FOLDER_MODULE.test(through.at(-1)!.file)
    if (host.whyUnaddressable({ specifier, file, lazy: false, isResolved }) === undefined)
      moves.push({ file, name, through, taken, specifier })
  }
  return moves.sort(inBarrelOrder)
}

/**
 * After a failed build, @rollup/plugin-node-resolve still knows what was absent. Once `b.js` is added
 * for a barrel's `./b`, it finds that, and throws for `./b.js`.
 */
function* resolvable(moves: readonly Move[], importer: string, host: Host): Task<Move[]> {
  const found: Move[] = []
  for (const move of moves) if (yield* tryResolve(host, move.specifier, importer)) found.push(move)
  return found
}

function report(
  named: NamedImport,
  traces: ReadonlyMap<Taken, Trace | Reason>,
  module: SourceModule,
): void {
  // The module may be compiled by now. An import that the compiler has added is not in the file.
  const { file } = module
  const specifier = named.source.value
  const text = tryReadText(file)?.text ?? module.code
  const at = Math.max(text.indexOf(`'${specifier}'`), text.indexOf(`"${specifier}"`))
  if (at === -1) return
  const place = describePlace(placeIn(file, text, Math.max(0, text.lastIndexOf(named.keyword, at))))
  for (const [{ imported }, trace] of traces) {
    const start = `${place} ${imported} from '${specifier}'`
    if (typeof trace === 'string') {
      log(`${start} stays as written: ${trace}`)
    } else {
      const skipped = trace.through.map(
        ({ file, others }) =>
          display(file) + (others > 0 ? ` and ${others} more of its imports` : ''),
      )
      log(`${start} comes from ${display(trace.file)}, skipping ${skipped.join(', ')}`)
    }
  }
}
