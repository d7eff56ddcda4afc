export { load, type LoadOptions } from './load.js'
export { anyExtension } from './sources.js'
