// The part of `modweave/register` that is loaded at the first file with our syntax. It is not a public interface.
export { Modules } from './register/modules.js'
export { preloadForPlugAndPlay } from '#core/synchronous'
