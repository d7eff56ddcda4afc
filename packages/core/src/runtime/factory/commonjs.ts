import { interopModule } from '../../linker/commonjs.js'
import type { Defined, Host } from './instantiate.js'

type CommonJsBody = (
  exports: unknown,
  require: (specifier: string) => unknown,
  module: object,
  host: object,
) => void

/** The definition of a CommonJS module. A program has this part only where a factory copies one. */
export default function defineCommonJs(
  id: string,
  deps: Map<string, (host: Host) => unknown>,
  body: CommonJsBody,
): Defined {
  return (host) => {
    let module: { exports: unknown } | undefined
    const require = (specifier: string): unknown => {
      if (deps.has(specifier)) return deps.get(specifier)!(host)
      throw Object.assign(new Error(`Cannot find module '${specifier}'`), {
        code: 'MODULE_NOT_FOUND',
      })
    }
    const run = (): unknown => {
      if (!module)
        body.call((module = { exports: {} }).exports, module.exports, require, module, host)
      return module.exports
    }
    return { ...interopModule(id, run, false), require: run }
  }
}
