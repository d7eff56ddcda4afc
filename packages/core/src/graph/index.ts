export { chainsTo, findCycles, partOf, startOrder, type Step } from './analyse.js'
export { buildGraph } from './build.js'
export type { Edge, Graph, GraphNode } from './model.js'
