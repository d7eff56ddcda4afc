export { declareInstances } from './declare.js'
export { redirectCopy } from './redirect.js'
export { Registry } from './registry.js'
export { refuseIfStripped } from './stripped.js'
