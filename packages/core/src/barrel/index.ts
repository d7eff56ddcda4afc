export { keepBarrelsCurrent } from './keep.js'
export {
  checkBarrelOptions,
  updateBarrels,
  type BarrelOptions,
  type BarrelResult,
} from './write.js'
