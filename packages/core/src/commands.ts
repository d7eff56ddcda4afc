// What modweave's own commands build on. It is not a public interface.
export { checkBarrelOptions, updateBarrels } from './barrel/index.js'
export { preloadForPlugAndPlay } from './base/lazy.js'
export { display } from './files/paths.js'
export { Watcher } from './files/watcher.js'
