import type { Module } from './link.js'

/**
 * CommonJS as bundlers and TypeScript let a module import it: any property by its name, live.
 *
 * @param readsFlag With `__esModule`, the default export is `exports.default` and not `exports`.
 */
export function interopModule(id: string, load: () => unknown, readsFlag: boolean): Module {
  let exports: Record<string, unknown> | undefined
  const late = (name: string) => () => exports?.[name]
  const isFlagged = (): unknown => readsFlag && exports?.__esModule && 'default' in exports
  const bindings = new Map([['default', () => (isFlagged() ? exports!.default : exports)]])
  return {
    id,
    deps: [],
    bindings,
    late,
    run() {
      exports = load() as typeof exports
      for (const name of exports === Object(exports) ? Object.keys(exports!) : [])
        if (name !== 'default') bindings.set(name, late(name))
    },
  }
}

/** A JSON value as a module: it is the default export, and its keys are the others. */
export function jsonExports(value: unknown): Record<string, unknown> {
  const isRecord = typeof value === 'object' && !Array.isArray(value)
  return { ...(isRecord && value), default: value }
}
