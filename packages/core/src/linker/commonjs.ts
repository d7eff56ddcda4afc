import type { Module } from './link.js'

/**
 * A module whose code is CommonJS. As in Node, its importers get the values that it has when it
 * ends.
 */
export function commonJsModule(id: string, names: readonly string[], load: () => unknown): Module {
  const values = new Map<string, unknown>()
  return {
    id,
    deps: [],
    bindings: new Map([...names, 'default'].map((name) => [name, () => values.get(name)])),
    run() {
      const exports = load() as Record<string, unknown> | undefined
      for (const name of names) values.set(name, exports?.[name])
      values.set('default', exports)
    },
  }
}
