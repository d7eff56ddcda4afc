// What modweave's own commands build on. It is not a public interface.
export { checkBarrelOptions, updateBarrels } from './barrel/write.js'
export { display } from './shared/paths.js'
export { Watcher } from './shared/watcher.js'
export { preloadForPlugAndPlay } from './shared/lazy.js'
