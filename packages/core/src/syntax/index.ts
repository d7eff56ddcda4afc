export { hasInCode } from './outline.js'
export { SourceModule } from './source-module.js'
export { unchangedMap } from './unchanged-map.js'
