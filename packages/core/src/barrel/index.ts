export { keepBarrelsCurrent } from './keep.js'
