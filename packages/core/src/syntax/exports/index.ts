export { scriptsOf } from '../component.js'
export { shapeOf } from './read.js'
