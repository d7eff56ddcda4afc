// What is loaded for the first module that needs an edit. Globs come with it: they are the usual
// cause, and their code costs less than a further file.
export { expandDynamicImports, expandGlobs } from '../glob/index.js'
export { editsOn, unchangedMap } from '../syntax/edits.js'
export { hasInCode } from '../syntax/outline.js'
export { SourceModule } from '../syntax/source-module.js'
