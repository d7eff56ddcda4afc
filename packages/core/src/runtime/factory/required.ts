/**
 * What a bundler's `require` gives for an ES module: its exports, live, and the `__esModule` flag.
 * With Rollup, that can be called in the place of a default export which is a function.
 */
export default (() => {
  const known = new WeakMap<object, object>()
  return (namespace: Record<string | symbol, unknown>, mayBeCalled?: boolean): unknown => {
    // A stand-in is given as it is.
    if (namespace?.[Symbol.toStringTag] !== 'Module') return namespace
    if (!known.has(namespace)) {
      const main = mayBeCalled && namespace.default
      const base =
        typeof main === 'function'
          ? new Proxy(main.bind(undefined) as object, {
              apply: (_, self, values: unknown[]): unknown => main.apply(self, values),
            })
          : {}
      const exports = Object.defineProperty(base, '__esModule', { value: true })
      for (const name of Reflect.ownKeys(namespace)) {
        if (typeof name === 'string' && name !== '__esModule')
          Object.defineProperty(exports, name, { enumerable: true, get: () => namespace[name] })
      }
      known.set(namespace, exports)
    }
    return known.get(namespace)
  }
})()
