type Require = (specifier: string) => unknown
type Body = (exports: unknown, require: Require, module: object, ...paths: string[]) => void

/** A module that a `require` call names, as the copy has imported it. */
export type Required = [
  specifier: string,
  namespace: { default?: unknown; __esModule?: unknown },
  /** `copy` is another module of this kind, and `commonjs` one that the dev server has converted. */
  kind: 'copy' | 'commonjs' | 'module',
]

/**
 * Runs a copy of a CommonJS file once, in a dev server that runs only ES modules.
 *
 * @param state Kept by the caller, so that a cycle finds the exports so far.
 * @param fallback The real `require`, in Node.
 */
export default function runCommonJs(
  state: { module?: { exports: unknown } },
  body: Body,
  required: Required[],
  paths: [filename: string, dirname: string],
  fallback?: Require,
): unknown {
  if (state.module) return state.module.exports
  const module = (state.module = { exports: {} })
  const require: Require = (wanted) => {
    const [, namespace, kind] = required.find(([specifier]) => specifier === wanted) ?? []
    if (kind === 'copy') return (namespace!.default as () => unknown)()
    if (namespace) return kind === 'module' || namespace.__esModule ? namespace : namespace.default
    if (fallback) return fallback(wanted)
    throw new Error(`Cannot find module ${wanted}`)
  }
  body.call(module.exports, module.exports, Object.assign(require, fallback), module, ...paths)
  return module.exports
}
