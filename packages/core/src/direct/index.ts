export { importDirectly, importsBarrel } from './rewrite.js'
