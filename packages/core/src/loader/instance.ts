import { createRequire } from 'node:module'
import { normalize } from 'node:path'
import { pathToFileURL } from 'node:url'
import { ModweaveError, placeIn } from '../base/errors.js'
import { memo } from '../base/memo.js'
import { show } from '../base/settings.js'
import { readBytes } from '../files/disk.js'
import { parseJson } from '../files/json.js'
import { dirname, display, isRelative } from '../files/paths.js'
import { FOLDER_MODULE } from '../folder/syntax.js'
import { commonJsModule } from '../linker/commonjs.js'
import { createEvaluator } from '../linker/evaluate.js'
import { createLinker, type Module } from '../linker/link.js'
import { standInFor } from '../linker/stand-in.js'
import { CommonJsCache, exportNamesOf } from './commonjs.js'
import { Router, type Route, type Settings } from './router.js'
import { Sources } from './sources.js'

const linker = createLinker()
const evaluate = createEvaluator()
const nodeRequire = createRequire(import.meta.url)

/** Work that may have to wait. `import()` does, and `require` cannot. */
type Steps<Result> = Generator<Promise<unknown>, Result>

/** Holds the shared files that Node cannot load by itself, such as TypeScript, once for the process. */
let shared: Instance | undefined

/** One set of module copies. Nothing outside refers to it but the namespace that it gives. */
export class Instance {
  readonly #router: Router
  readonly #sources: Sources
  readonly #globals: unknown[]
  readonly #commonJs = new CommonJsCache()
  readonly #modules = new Map<string, Module>()
  /** The copies whose dependencies are still to be found, with what each asks for. */
  readonly #unfinished = new Map<Module, readonly { specifier: string }[]>()

  constructor(settings: Settings, globals: Readonly<Record<string, unknown>> = {}) {
    this.#router = new Router(settings)
    this.#sources = new Sources(Object.keys(globals))
    this.#globals = Object.values(globals)
  }

  async import(route: Route): Promise<object> {
    const steps = this.#link(route, true)
    let step = steps.next()
    while (!step.done) step = steps.next(await step.value)
    const module = step.value
    await evaluate(module)
    const isNamespace = route.kind === 'shared' && module.object
    return isNamespace || linker.namespaceOf(module)
  }

  #require(route: Route): unknown {
    const { kind, id } = route
    if (kind === 'stand-in') return route.value
    if (kind === 'shared')
      return isForNode(id) ? nodeRequire(id) : sharedInstance().#require({ kind: 'copy', id })
    if (kind === 'copy' && this.#sources.get(id).format !== 'module') return this.#runCommonJs(id)

    const step = this.#link(route, false).next()
    if (!step.done || evaluate(step.value)) {
      throw new ModweaveError('CANNOT_COPY', {
        reason: `${display(id)} cannot be required, because it has a top-level await, a glob or a folder import, or imports a module that has.`,
        hint: 'Load it with import().',
        value: id,
      })
    }
    const namespace = linker.namespaceOf(step.value) as Record<string, unknown>
    if ('module.exports' in namespace) return namespace['module.exports']
    // As in Node, so that compiled code finds the default export.
    return 'default' in namespace
      ? Object.defineProperty({ ...namespace }, '__esModule', { value: true })
      : namespace
  }

  *#link(route: Route, canWait: boolean): Steps<Module> {
    const entry = yield* this.#moduleFor(route, canWait)
    const reached = new Set([entry])
    for (const module of reached) {
      const requests = this.#unfinished.get(module)
      const deps: Module[] = []
      for (const { specifier } of requests ?? []) {
        deps.push(yield* this.#moduleFor(this.#find(specifier, module.id, 'import'), canWait))
      }
      if (requests) module.deps = deps
      this.#unfinished.delete(module)
      for (const dep of module.deps) if (!dep.status) reached.add(dep)
    }
    for (const primed of linker.link(entry)) yield primed
    return entry
  }

  *#moduleFor(route: Route, canWait: boolean): Steps<Module> {
    const { kind, id } = route
    const key = `${kind} ${id}`
    const known = this.#modules.get(key)
    if (known) return known

    let make: () => Module
    if (kind === 'copy') {
      const expanding = this.#sources.expand(id)
      if (expanding) yield expanding
      make = () => this.#copyOf(id)
    } else {
      const object = (
        kind === 'shared' && canWait ? yield importShared(id) : this.#objectFor(route)
      ) as Module['object']
      make = () => linker.create(id, { object })
    }
    // Another `import()` may have made it meanwhile.
    return memo(this.#modules, key, make)
  }

  #objectFor(route: Route): object {
    if (route.kind === 'raw') return { default: readBytes(route.id).toString() }
    if (route.kind === 'url') return { default: pathToFileURL(route.id).href }
    return standInFor(this.#require(route))
  }

  #copyOf(file: string): Module {
    const source = this.#sources.get(file)
    if (source.format === 'json') {
      const value = this.#runCommonJs(file)
      return linker.create(file, {
        object: { ...(Array.isArray(value) ? {} : (Object(value) as object)), default: value },
      })
    }
    if (source.format === 'commonjs') {
      const names = exportNamesOf(file, this.#sources, this.#router)
      return commonJsModule(file, names, () => this.#runCommonJs(file))
    }
    const definition = { ...source, body: source.make(...this.#globals) }
    const module = linker.create(file, { definition, host: this.#hostFor(file) })
    this.#unfinished.set(module, source.requests)
    return module
  }

  #runCommonJs(file: string): unknown {
    return this.#commonJs.load(file, {
      resolve: (specifier) => this.#find(specifier, file, 'require').id,
      require: (specifier) => this.#require(this.#find(specifier, file, 'require')),
      run: (module) => {
        const source = this.#sources.get(file)
        if (source.format === 'json') module.exports = parseJson(file, source.text)
        if (source.format !== 'commonjs') return
        const { exports, require, filename, path } = module
        source
          .make(...this.#globals)
          .call(exports, exports, require, module, filename, path, this.#hostFor(file))
      },
    })
  }

  #hostFor(file: string): object {
    const resolve = (specifier: string): string => {
      const id = this.#router.route(specifier, file, 'import')?.id
      // As in Node, a path need not exist.
      if (id === undefined && (isRelative(specifier) || specifier.startsWith('/')))
        return new URL(specifier, pathToFileURL(file)).href
      const found = id ?? this.#find(specifier, file, 'import').id
      return /^(?:node|data):/.test(found) ? found : pathToFileURL(found).href
    }
    let meta: object | undefined
    return {
      get meta() {
        const [filename, folder] = [file, dirname(file)].map((path) => normalize(path))
        return (meta ??= {
          __proto__: null,
          url: pathToFileURL(file).href,
          filename,
          dirname: folder,
          main: false,
          resolve,
        })
      },
      import: async (specifier: unknown) => {
        // Never before the code that asked has run to its end.
        await Promise.resolve()
        return this.import(this.#find(String(specifier), file, 'import'))
      },
    }
  }

  #find(specifier: string, importer: string, kind: 'import' | 'require'): Route {
    const route = this.#router.route(specifier, importer, kind)
    if (route) return route
    const text = this.#sources.textOf(importer)
    const at = Math.max(...['"', "'"].map((mark) => text.indexOf(mark + specifier + mark)))
    throw new ModweaveError('UNRESOLVED_IMPORT', {
      reason: `Cannot find ${show(specifier)}.`,
      hint: 'Correct the import, or install the package.',
      value: specifier,
      place: at === -1 ? { file: importer } : placeIn(importer, text, at),
    })
  }
}

function sharedInstance(): Instance {
  return (shared ??= new Instance({ copy: 'module', share: new Set(), replace: new Map() }))
}

function isForNode(id: string): boolean {
  return /^(?:node|data):|\.(?:[cm]?js|json|node)$/.test(id) && !FOLDER_MODULE.test(id)
}

/** Through Node's own loader, so that it is the very module that the caller has. */
async function importShared(id: string): Promise<object> {
  if (!isForNode(id)) return sharedInstance().import({ kind: 'copy', id })
  if (/\.(?:json|node)$/.test(id)) return standInFor(nodeRequire(id))
  return (await import(/^(?:node|data):/.test(id) ? id : pathToFileURL(id).href)) as object
}
