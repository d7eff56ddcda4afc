export { declareFactories } from './calls.js'
export { defineCopy } from './define.js'
export { runtimeModule } from './runtime-module.js'
