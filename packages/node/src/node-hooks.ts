// What `module.register` runs in its thread. It is not a public interface.
export { initialize, load, resolve } from './register/hooks.js'
