export { keepBarrelsCurrent } from './keep.js'
export { checkBarrelOptions, updateBarrels } from './write.js'
