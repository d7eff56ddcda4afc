import { createRequire } from 'node:module'
import { dirname, normalize } from 'node:path'
import { ModweaveError } from '../base/errors.js'
import type { Router } from './router.js'
import type { Sources } from './sources.js'

export interface CommonJsModule {
  id: string
  filename: string
  path: string
  exports: unknown
  loaded: boolean
  children: CommonJsModule[]
  /** Set, so that `!module.parent` does not take the file for the program's start. */
  parent: object
  require: (specifier: string) => unknown
}

interface Runner {
  resolve(specifier: string): string
  require(specifier: string): unknown
  run(module: CommonJsModule): void
}

/** An instance's own `require.cache`. */
export class CommonJsCache {
  readonly #modules = Object.create(null) as Record<string, CommonJsModule | undefined>

  load(file: string, runner: Runner): unknown {
    const filename = normalize(file)
    const known = this.#modules[filename]
    if (known) return known.exports

    const native = createRequire(filename)
    const resolve = (specifier: string, options?: { paths?: string[] }): string =>
      options?.paths
        ? native.resolve(specifier, options)
        : withNodeCode(() => normalize(runner.resolve(specifier)))
    const require = Object.assign(
      (specifier: string) => withNodeCode(() => runner.require(specifier), specifier),
      {
        resolve: Object.assign(resolve, { paths: native.resolve.paths.bind(native.resolve) }),
        main: native.main,
        cache: this.#modules,
      },
    )
    const module = {
      id: filename,
      filename,
      path: dirname(filename),
      exports: {},
      loaded: false,
      children: [],
      parent: {},
      require,
    }
    this.#modules[filename] = module
    try {
      runner.run(module)
    } catch (error) {
      delete this.#modules[filename]
      throw error
    }
    module.loaded = true
    return module.exports
  }
}

/** Code that tries an optional package tests for Node's code, so a `require` that finds nothing has that one. */
function withNodeCode<Result>(work: () => Result, specifier?: string): Result {
  try {
    return work()
  } catch (error) {
    const isOurs = error instanceof ModweaveError && error.code === 'UNRESOLVED_IMPORT'
    if (!isOurs || (specifier !== undefined && error.value !== specifier)) throw error
    throw Object.assign(
      new Error(`Cannot find module '${String(error.value)}'`, { cause: error }),
      { code: 'MODULE_NOT_FOUND' },
    )
  }
}

/** Gives a `require` that nothing caught its own error back, which names the place. */
export function unwrapMissing(error: unknown): unknown {
  const isWrapped =
    error instanceof Error &&
    error.cause instanceof ModweaveError &&
    'code' in error &&
    error.code === 'MODULE_NOT_FOUND'
  return isWrapped ? error.cause : error
}

/** The names that Node would let an ES module import from a CommonJS file. */
export function exportNamesOf(start: string, sources: Sources, router: Router): string[] {
  const names: string[] = []
  const files = new Set([start])
  for (const file of files) {
    const source = sources.get(file)
    if (source.format !== 'commonjs') continue
    for (const name of source.names) names.push(name)
    for (const specifier of source.reexports) {
      const id = router.route(specifier, file, 'require')?.id
      if (id !== undefined && /\.c?js$/.test(id)) files.add(id)
    }
  }
  return names
}
