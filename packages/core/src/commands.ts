// What modweave's own commands build on. It is not a public interface.
export { keepUpdating } from './barrel/watch.js'
export { checkBarrelOptions, updateBarrels } from './barrel/write.js'
export { display } from './shared/paths.js'
