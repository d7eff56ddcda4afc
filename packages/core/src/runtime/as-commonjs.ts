import type { Definition, Taken } from '../linker/link.js'

type Exports = Record<string | symbol, unknown>

/** Runs the definition of a generated ES module as CommonJS, with the interop of compiled TypeScript. */
export default function runAsCommonJs(
  exports: Exports,
  { imports, reexports, stars, body }: Definition,
  loads: (() => unknown)[],
): void {
  const namespaceOf = (value: unknown): Exports => {
    const object = Object(value) as Exports
    if (object.__esModule || object[Symbol.toStringTag] === 'Module') return object
    return { ...(Array.isArray(value) || object !== value ? {} : object), default: value }
  }
  const loaded: [raw: Exports, namespace: Exports][] = []
  const load = (at: number): [Exports, Exports] => {
    if (!loaded[at]) {
      const value = loads[at]!()
      loaded[at] = [Object(value) as Exports, namespaceOf(value)]
    }
    return loaded[at]
  }
  const getterOf = ([, at, name]: Taken) => {
    return (): unknown => {
      const [raw, namespace] = load(at)
      return name === undefined ? namespace : (name === 'default' ? namespace : raw)[name]
    }
  }
  // A test may spy on an export, or assign to it.
  const define = (target: object, name: string, get: () => unknown): void =>
    void Object.defineProperty(target, name, {
      get,
      set(value: unknown) {
        define(target, name, () => value)
      },
      enumerable: true,
      configurable: true,
    })

  const imported = {}
  Object.defineProperty(exports, '__esModule', { value: true })
  for (const each of imports) define(imported, each[0], getterOf(each))
  for (const each of reexports) define(exports, each[0], getterOf(each))
  const register = (bindings: [() => unknown, ...string[]][]): void => {
    for (const [get, ...names] of bindings) for (const name of names) define(exports, name, get)
  }
  const steps = body(register, imported, namespaceOf)
  void steps.next()
  loads.forEach((_, at) => load(at))
  for (const at of stars) {
    for (const name of Object.keys(load(at)[1]))
      if (name !== 'default' && !(name in exports))
        define(exports, name, getterOf([name, at, name]))
  }
  void steps.next()
}
