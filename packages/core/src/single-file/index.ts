export { markPublicPaths } from './source/public-paths.js'
export { markReferences } from './source/references.js'
