import { FOLDER_MODULE } from '../folder/syntax.js'
import { describePlace } from '../shared/errors.js'
import type { Context } from '../shared/host.js'
import { memo } from '../shared/memo.js'
import { dirname, display, isRelative, relativeSpecifier, resolve } from '../shared/paths.js'
import type { SourceModule } from '../shared/source-module.js'
import { Coverage } from './coverage.js'
import { Files } from './files.js'
import { isLogging, log } from './log.js'
import { namedImportOf, replaceImport, type NamedImport, type Taken } from './statements.js'
import { Tracer, type Reason, type Trace } from './tracer.js'

/** What a build keeps from one importer to the next. */
class Shared {
  readonly files = new Files()
  /** For each folder and specifier, whether it names a barrel that may be skipped. */
  readonly barrels = new Map<string, Promise<boolean>>()
  coverage: Coverage | undefined
}

function tracerFor({ host, root, ...context }: Context, vouched: readonly string[]) {
  const shared = host.isServing ? new Shared() : context.state(Shared)
  const coverage = (shared.coverage ??= new Coverage(vouched, root))
  const { files, barrels } = shared
  return { files, barrels, coverage, tracer: new Tracer(host, files, coverage) }
}

/** Whether a file is worth parsing: its text names some barrel that may be skipped. Most files do not. */
export async function importsBarrel(
  code: string,
  file: string,
  context: Context,
  vouched: readonly string[],
): Promise<boolean> {
  if (isLogging() || context.host.isServing) return true
  const { tracer, coverage, barrels } = tracerFor(context, vouched)
  const specifiers = [...code.matchAll(/\bfrom\s*(['"])(.*?)\1/g)].map((match) => match[2]!)
  const answers = specifiers.map((specifier) =>
    memo(barrels, `${dirname(file)}\0${specifier}`, async () => {
      if (FOLDER_MODULE.test(specifier)) return true
      if (
        isRelative(specifier) &&
        !coverage.covers(`${resolve(dirname(file), specifier)}/index.js`)
      )
        return false
      const target = await tracer.resolve(specifier, file)
      // An edit can make a barrel of it, but the import is right as it is until this file is made again.
      return target !== undefined && tracer.obstacleIn(target) === undefined
    }),
  )
  return (await Promise.all(answers)).includes(true)
}

/**
 * Imports names from the modules that define them: always past `$exports`, and past real barrels too
 * where `vouched` is given.
 */
export async function importDirectly(
  module: SourceModule,
  context: Context,
  vouched?: readonly string[],
): Promise<void> {
  const { host } = context
  const { tracer, files } = tracerFor(context, vouched ?? [])

  async function tracesOf({
    specifier,
    taken,
  }: NamedImport): Promise<Map<Taken, Trace | Reason> | undefined> {
    const values = taken.filter(({ typeOnly }) => !typeOnly)
    const starts =
      FOLDER_MODULE.exec(specifier)?.[1] === 'exports'
        ? await (await import('./past-folder.js')).pastFolder(specifier, values, module, context)
        : undefined
    if (!vouched) return starts
    const file = starts ? undefined : await tracer.resolve(specifier, module.file)
    const traces = new Map<Taken, Trace | Reason>()
    for (const each of values) {
      const start =
        starts?.get(each) ??
        (file === undefined ? undefined : { file, name: each.imported, through: [] })
      const end = start
        ? await tracer.trace(start)
        : 'it is external, pre-bundled, or not a plain file'
      traces.set(each, typeof end === 'string' ? (starts?.get(each) ?? end) : end)
    }
    return traces
  }

  for (const named of module.program.body.flatMap((node) => namedImportOf(node) ?? [])) {
    const traces = module.wasEdited(named.node.source!) ? undefined : await tracesOf(named)
    if (!traces) continue
    if (isLogging()) report(named, traces, module)
    const moved = [...traces]
      .flatMap(([taken, trace]) => (typeof trace === 'string' ? [] : [{ taken, ...trace }]))
      .map((each) => ({
        ...each,
        specifier: relativeSpecifier(dirname(module.file), each.file),
        lazy: false,
      }))
      .filter((each) => host.whyUnaddressable(each) === undefined)
      // The modules that are used keep the order that the barrel gave them, which matters for their CSS.
      .toSorted(
        (a, b) =>
          a.through.map(({ at }, depth) => at - (b.through[depth]?.at ?? at)).find(Boolean) ?? 0,
      )
    if (moved.length === 0) continue
    replaceImport(
      named,
      new Map(moved.map(({ taken, specifier, name }) => [taken, { specifier, imported: name }])),
      module,
    )
  }
  if (tracer.consulted.size > 0)
    host.watchListing(files.listing(`direct ${module.file}`, tracer.consulted))
}

function report(
  { node, specifier }: NamedImport,
  traces: ReadonlyMap<Taken, Trace | Reason>,
  module: SourceModule,
): void {
  for (const [{ imported }, trace] of traces) {
    const start = `${describePlace(module.placeOf(node))} ${imported} from '${specifier}'`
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
