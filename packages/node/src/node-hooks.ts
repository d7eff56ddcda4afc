// What `module.register` runs in its thread. It is not a public interface.
export { load, resolve } from './register/hooks.js'
