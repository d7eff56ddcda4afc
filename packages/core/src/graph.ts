// What `modweave graph` builds on. It is not a public interface.
export { isFile, realPath } from './files/disk.js'
export { isAbsolute, relative, resolve } from './files/paths.js'
export {
  buildGraph,
  chainsTo,
  findCycles,
  partOf,
  startOrder,
  type Edge,
  type Graph,
  type GraphNode,
  type Step,
} from './graph/index.js'
export { splitInstalledPath } from './resolve/packages.js'
