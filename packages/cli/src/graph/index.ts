import { ModweaveError } from '#core'
import * as core from '#core/graph'
import { print, printLines, printProblem, textsOf, UsageError } from '../output.js'
import { dotLines, mermaidLines } from './diagrams.js'
import { labelOf, printable, shortId } from './labels.js'
import { chainLines, treeLines } from './text.js'

const FORMATS = ['tree', 'json', 'mermaid', 'dot']

export async function graph(entries: string[], flags: Record<string, unknown>): Promise<number> {
  const { format = 'tree', packages, order, cycles } = flags
  const [why, second] = textsOf('why') ?? []
  if (typeof format !== 'string' || !FORMATS.includes(format))
    throw new UsageError(`--format must be one of: ${FORMATS.join(', ')}.`)
  if (second !== undefined) throw new UsageError('--why takes one file.')
  if ([why, order, cycles].filter(Boolean).length > 1)
    throw new UsageError('Choose one of --why, --order and --cycles.')
  if (order && format !== 'tree' && format !== 'json')
    throw new UsageError('--order is a list, and has no diagram.')

  const whole = core.buildGraph(entries.map(String), {
    entersPackages: Boolean(packages),
    isStrict: Boolean(cycles),
  })
  const errors = cycles ? reportGaps(whole) : 0
  const chains =
    why !== undefined ? chainsToFile(whole, why) : cycles ? core.findCycles(whole) : undefined
  const shown = chains ? core.partOf(whole, chains) : whole

  if (format === 'json')
    print(
      JSON.stringify(await toJson(why === undefined ? whole : shown, whole), undefined, 2),
      '\n',
    )
  else if (format === 'mermaid') printLines(mermaidLines(shown))
  else if (format === 'dot') printLines(dotLines(shown))
  else if (order)
    printLines((await core.startOrder(whole)).map((id) => printable(labelOf(whole.nodes.get(id)!))))
  else if (!chains) printLines(treeLines(whole))
  else if (chains.length > 0) printLines(chainLines(whole, chains))
  else if (errors === 0) printLines([cycles ? 'No cycles.' : `No import reaches ${why}.`])
  return errors > 0 || (cycles && chains?.length) ? 1 : 0
}

/** A cycle may hide behind a file that cannot be read, or an import that leads nowhere. Gives the number of the former. */
function reportGaps({ nodes }: core.Graph): number {
  const errors = new Map(
    [...nodes.values()].flatMap(({ error }) => (error ? [[error.message, error]] : [])),
  )
  for (const error of errors.values()) printProblem('error', error)
  const told = new Set<string>()
  for (const { id: file, imports } of nodes.values()) {
    for (const { id, specifier, kind, position } of imports) {
      if (!position || kind === 'type' || told.has(id)) continue
      told.add(id)
      const warning = new ModweaveError('UNRESOLVED_IMPORT', {
        reason: `Cannot find '${printable(specifier)}', so no cycle through it is seen.`,
        hint: 'If it is an alias, add it to the paths of the tsconfig.',
        place: { file, ...position },
      })
      printProblem('warning', warning)
    }
  }
  return errors.size
}

/** A package's name, or a built-in's, stands for all of its files. */
function chainsToFile(whole: core.Graph, why: string): core.Step[][] {
  const path = core.realPath(core.resolve(why))
  const isWanted = (id: string): boolean =>
    id === path ||
    id === why ||
    id === `node:${why}` ||
    whole.nodes.get(id)!.package?.replace(/(?<=.)@.*/, '') === why
  if (!core.isFile(path) && ![...whole.nodes.keys()].some(isWanted)) {
    const hint = 'Give its path from the working directory, or the name of a package.'
    throw new ModweaveError('FILE_NOT_FOUND', {
      reason: `There is no file ${why}, and the graph has no such package.`,
      hint,
      value: why,
    })
  }
  return core.chainsTo(whole, isWanted)
}

async function toJson(shown: core.Graph, whole: core.Graph): Promise<object> {
  const modules = [...shown.nodes.values()].map(({ id, kind, imports, error }) => ({
    id: shortId(id),
    kind,
    imports: imports.map((edge) => ({
      specifier: edge.specifier,
      id: shortId(edge.id),
      kind: edge.kind,
      names: edge.names,
      line: edge.position?.line,
      column: edge.position?.column,
    })),
    error: error && {
      code: error.code,
      message: error.reason,
      line: error.line,
      column: error.column,
    },
  }))
  const cycles = core.findCycles(whole).map((cycle) => cycle.map(({ from }) => shortId(from)))
  return { modules, cycles, order: (await core.startOrder(whole)).map(shortId) }
}
