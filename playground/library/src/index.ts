export const VERSION = '1.0.0'

// modweave:barrel
export { clamp } from './clamp.js'
export type { Range } from './clamp.js'
export { Cache } from './store.js'
export { TimedCache } from './expiring.js'
export { default as slugify } from './text/slugify.js'
// modweave:end
