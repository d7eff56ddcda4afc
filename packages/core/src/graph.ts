// What `modweave graph` builds on. It is not a public interface.
export { chainsTo, findCycles, partOf, startOrder, type Step } from './graph/analyse.js'
export { buildGraph } from './graph/build.js'
export type { Edge, Graph, GraphNode } from './graph/model.js'
export { isFile, realPath } from './shared/files.js'
export { isAbsolute, relative, resolve } from './shared/paths.js'
export { splitInstalledPath } from './shared/packages.js'
