export { scriptsOf } from './component.js'
export { shapeOf } from './exports/read.js'
export { SourceModule } from './source-module.js'
export { unchangedMap } from './unchanged-map.js'
