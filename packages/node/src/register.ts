// node --import modweave/register app.js
import Module from 'node:module'
import { hookIntoRequire } from './register/commonjs.js'
import { load, resolve } from './register/hooks.js'

const REGISTERED = Symbol.for('modweave.register')
// Yarn's Plug'n'Play has its hooks in a thread, and ours must join them there.
const { registerHooks } = (process.versions.pnp ? {} : Module) as {
  registerHooks?: (hooks: object) => unknown
}

if (!(REGISTERED in globalThis)) {
  Object.defineProperty(globalThis, REGISTERED, { value: true })
  // Before Node 22.15, hooks run in a thread of their own.
  if (registerHooks) registerHooks({ resolve, load })
  else Module.register('./node-hooks.js', import.meta.url)
  hookIntoRequire(registerHooks !== undefined)
}
