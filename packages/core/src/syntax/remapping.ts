import { lazy } from '../base/lazy.js'

/** Joins source maps. Most builds make none, and need not load it. */
export const remapping =
  lazy<typeof import('@jridgewell/remapping').default>('@jridgewell/remapping')
