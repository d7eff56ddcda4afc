export { expandDynamicImports } from './dynamic-import.js'
export { expandGlobs } from './expand.js'
