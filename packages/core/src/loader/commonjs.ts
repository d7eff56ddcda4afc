import { createRequire } from 'node:module'
import { basename, dirname, extname, join, normalize } from 'node:path'
import { fileURLToPath } from 'node:url'
import { ModweaveError } from '../base/errors.js'
import { isFile } from '../files/disk.js'
import { isRelative, resolve, selfAndParents, slash } from '../files/paths.js'
import type { Route } from './router.js'

export interface CommonJsModule {
  id: string
  filename: string
  path: string
  paths: string[]
  exports: unknown
  loaded: boolean
  children: CommonJsModule[]
  /** Always set, so that `!module.parent` does not take the file for the program's start. */
  parent: object
  require: Require
  /** What a handler in `require.extensions` calls with the code that it has made. */
  _compile(code: string): void
}

export type Require = (specifier: string) => unknown
type Handler = (module: CommonJsModule, filename: string) => void

/** What `require` needs from its instance. */
export interface Loader {
  find(specifier: string, importer: string): Route
  /** Gives the value of a module that is no copy. */
  requireOther(route: Route): unknown
  /** Sets the module's exports, from the file as it is now or from this code. */
  run(file: string, module: CommonJsModule, code?: string): void
}

/** An instance's own `require`, with its own `cache` and `extensions`. */
export class CommonJs {
  readonly #loader: Loader
  readonly #cache = Object.create(null) as Record<string, Partial<CommonJsModule> | undefined>
  /** The shared files that have been in the cache. One that is deleted from it runs anew, as a copy. */
  readonly #shared = new Set<string>()
  readonly #extensions: Record<string, Handler | undefined>

  constructor(loader: Loader) {
    this.#loader = loader
    const run: Handler = (module, filename) => loader.run(slash(filename), module)
    this.#extensions = { '.js': run, '.json': run, '.node': run }
  }

  load(file: string, parent?: CommonJsModule): unknown {
    const filename = normalize(file)
    const known = this.#cache[filename]
    if (known) return known.exports

    const module = this.moduleFor(file, parent)
    this.#cache[filename] = module
    parent?.children.push(module)
    try {
      const handler = this.#extensions[extname(file)] ?? this.#extensions['.js']!
      handler(module, filename)
    } catch (error) {
      delete this.#cache[filename]
      throw error
    }
    module.loaded = true
    return module.exports
  }

  /** A `module` object, which is not yet in the cache. */
  moduleFor(file: string, parent: object = {}): CommonJsModule {
    const filename = normalize(file)
    const module: CommonJsModule = {
      id: filename,
      filename,
      path: dirname(filename),
      paths: [...selfAndParents(resolve(file, '..'))]
        .filter((folder) => basename(folder) !== 'node_modules')
        .map((folder) => join(folder, 'node_modules')),
      exports: {},
      loaded: false,
      children: [],
      parent,
      require: this.#requireFor(file, () => module),
      _compile: (code) => this.#loader.run(file, module, code),
    }
    return module
  }

  /** In the place of `createRequire` from `node:module`. */
  readonly createRequire = (from: string | URL): Require => {
    // Node's own refuses what is no absolute path or file URL.
    createRequire(from)
    const path = slash(String(from).startsWith('file:') ? fileURLToPath(from) : String(from))
    return this.moduleFor(path.endsWith('/') ? `${path}noop.js` : path).require
  }

  #requireFor(file: string, module: () => CommonJsModule): Require {
    const native = createRequire(normalize(file))
    const resolveId = (specifier: string, options?: { paths?: string[] }): string => {
      if (options?.paths) return native.resolve(specifier, options)
      const { id } = withNodeCode(() => this.#find(specifier, file))
      return id.startsWith('node:') ? native.resolve(specifier) : normalize(id)
    }
    const require = (specifier: string): unknown =>
      withNodeCode(() => this.#require(this.#find(specifier, file), module()), specifier)
    return Object.assign(require, {
      resolve: Object.assign(resolveId, { paths: native.resolve.paths.bind(native.resolve) }),
      main: native.main,
      cache: this.#cache,
      extensions: this.#extensions,
    })
  }

  #find(specifier: string, importer: string): Route {
    const added = isRelative(specifier) ? Object.keys(this.#extensions).slice(3) : []
    const path = resolve(importer, '..', specifier)
    const endings = added.length > 0 ? ['', ...Object.keys(this.#extensions)] : []
    const ending = endings.find((each) => isFile(path + each)) ?? ''
    return this.#loader.find(specifier + ending, importer)
  }

  #require(route: Route, parent: CommonJsModule): unknown {
    const { kind, id } = route
    const filename = normalize(id)
    const isFileOfNode = kind === 'shared' && !/^(?:node|data):|\.node$/.test(id)
    if (kind === 'copy' || (isFileOfNode && (this.#shared.has(id) || this.#cache[filename])))
      return this.load(id, parent)
    const exports = this.#loader.requireOther(route)
    if (isFileOfNode) {
      this.#shared.add(id)
      this.#cache[filename] = { id: filename, filename, exports, loaded: true, children: [] }
    }
    return exports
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
