export { editsOn, unchangedMap } from './edits.js'
export { hasInCode } from './outline.js'
export { SourceModule } from './source-module.js'
