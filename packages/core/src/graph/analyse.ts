import { postOrder, stronglyConnected } from '../base/cycles.js'
import { createEvaluator, type Linked } from '../linker/evaluate.js'
import type { Edge, Graph, GraphNode } from './model.js'

/** One import of a chain. */
export interface Step {
  from: string
  edge: Edge
}

/** A `require` counts wherever it stands, since it may run while its module loads. */
const binds = ({ kind, isLazy }: Edge): boolean =>
  kind !== 'type' && (kind === 'require' || !isLazy)

/** For each module that can be reached, the last step of a shortest way to it. */
function shortestWays(
  { nodes }: Graph,
  starts: readonly string[],
  follows: (step: Step) => boolean,
): Map<string, Step | undefined> {
  const ways = new Map<string, Step | undefined>(starts.map((id) => [id, undefined]))
  for (const from of ways.keys()) {
    for (const edge of nodes.get(from)!.imports)
      if (!ways.has(edge.id) && follows({ from, edge })) ways.set(edge.id, { from, edge })
  }
  return ways
}

function chainTo(last: Step, ways: ReadonlyMap<string, Step | undefined>): Step[] {
  const chain = [last]
  for (let step = ways.get(last.from); step; step = ways.get(step.from)) chain.push(step)
  return chain.reverse()
}

/** For each import of a file, the shortest chain from an entry that ends in it. */
export function chainsTo(graph: Graph, isWanted: (id: string) => boolean): Step[][] {
  const ways = shortestWays(graph, graph.entries, ({ from }) => !isWanted(from))
  return [...ways.keys()]
    .filter((from) => !isWanted(from))
    .flatMap((from) =>
      graph.nodes
        .get(from)!
        .imports.filter(({ id }) => isWanted(id))
        .map((edge) => chainTo({ from, edge }, ways)),
    )
}

/** How many steps the search for a group's shortest cycle may take, so that a huge tangle stays quick. */
const SEARCH_BUDGET = 2_000_000

/** One shortest cycle for each group of modules that all lead to each other. */
export function findCycles(graph: Graph): Step[][] {
  const { nodes } = graph
  const groups = stronglyConnected(nodes.keys(), (id) =>
    nodes
      .get(id)!
      .imports.filter(binds)
      .map((edge) => edge.id),
  )
  const isCycle = ([first, second]: string[]): boolean =>
    second !== undefined || nodes.get(first!)!.imports.some(({ id }) => id === first)
  return groups
    .filter(isCycle)
    .reverse()
    .flatMap((group) => {
      const left = new Set(group)
      let best: Step[] | undefined
      let budget = SEARCH_BUDGET
      for (const start of group) {
        // Breadth first, and no further than a cycle that would be shorter.
        const ways = new Map<string, Step | undefined>([[start, undefined]])
        const lengths = new Map([[start, 1]])
        for (const [from, length] of lengths) {
          if (best && length >= best.length) break
          for (const edge of nodes.get(from)!.imports) {
            budget--
            if (!binds(edge) || !left.has(edge.id)) continue
            if (edge.id === start) best = chainTo({ from, edge }, ways)
            if (lengths.has(edge.id)) continue
            ways.set(edge.id, { from, edge })
            lengths.set(edge.id, length + 1)
          }
        }
        // Every cycle through this module has been considered.
        left.delete(start)
        if (budget < 0) break
      }
      return best ? [best] : []
    })
}

/** The order in which Node starts the modules. A top-level await is taken to end at once. */
export async function startOrder({ nodes, entries }: Graph): Promise<string[]> {
  const started = new Set<string>()
  function eager(id: string, isRequire: boolean): string[] {
    const ids: string[] = []
    for (const edge of nodes.get(id)!.imports)
      if (edge.kind !== 'type' && !edge.isLazy && (edge.kind === 'require') === isRequire)
        ids.push(edge.id)
    return ids
  }

  const isListed = (id: string): boolean => ['own', 'package'].includes(nodes.get(id)!.kind)
  const isPlain = ({ isAsync, imports }: GraphNode): boolean =>
    !isAsync && imports.every(({ kind }) => kind !== 'require')
  if ([...nodes.values()].every(isPlain))
    return postOrder(entries, (id) => eager(id, false)).filter(isListed)

  const evaluate = createEvaluator()
  // A module that is required starts in the middle of the one that requires it.
  function start(first: string): void {
    const pending = [first]
    for (let id = pending.pop(); id !== undefined; id = pending.pop()) {
      if (started.has(id)) continue
      if (id !== first && eager(id, false).length > 0) {
        if (!modules.get(id)!.status) void evaluate(modules.get(id)!)
        continue
      }
      started.add(id)
      for (const required of eager(id, true).reverse()) pending.push(required)
    }
  }

  const modules = new Map<string, Linked>()
  const afterAwait = (): Promise<void> => Promise.resolve().then()
  for (const { id, isAsync } of nodes.values()) {
    modules.set(id, { deps: [], run: () => (start(id), isAsync ? afterAwait() : undefined) })
  }
  for (const [id, module] of modules)
    module.deps = eager(id, false).map((each) => modules.get(each)!)
  for (const entry of entries) await evaluate(modules.get(entry)!)
  return [...started].filter(isListed)
}

/** The part of a graph that some chains pass through. */
export function partOf({ nodes }: Graph, chains: readonly Step[][]): Graph {
  const steps = chains.flat()
  const edges = new Set(steps.map(({ edge }) => edge))
  const ids = new Set(steps.flatMap(({ from, edge }) => [from, edge.id]))
  const kept = [...ids]
    .map((id) => nodes.get(id)!)
    .map((node) => ({ ...node, imports: node.imports.filter((edge) => edges.has(edge)) }))
  return {
    entries: [...new Set(chains.map(([first]) => first!.from))],
    nodes: new Map(kept.map((node) => [node.id, node])),
  }
}
