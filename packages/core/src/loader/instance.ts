import { pathToFileURL } from 'node:url'
import { ModweaveError, placeIn } from '../base/errors.js'
import type { ImportKind } from '../base/host.js'
import { memo } from '../base/memo.js'
import { show } from '../base/settings.js'
import { readBytes } from '../files/disk.js'
import { parseJson } from '../files/json.js'
import { display } from '../files/paths.js'
import { interopModule, jsonExports } from '../linker/commonjs.js'
import { createEvaluator } from '../linker/evaluate.js'
import { createLinker, type Module } from '../linker/link.js'
import { standInFor } from '../linker/stand-in.js'
import { CommonJs, type CommonJsModule } from './commonjs.js'
import { commonJsModule, exportNamesOf, requiredFrom } from './interop.js'
import { importMetaOf } from './meta.js'
import type { EsSource } from './prepare.js'
import { Router, type Route, type Settings } from './router.js'
import { BEYOND_NODE, importByNode, isCommonJsNamespace, requireByNode } from './shared.js'
import { Sources } from './sources.js'
import { TypeNames } from './type-names.js'

const linker = createLinker()
const evaluate = createEvaluator()

/** Work that may have to wait. `import()` does, and `require` cannot. */
type Steps<Result> = Generator<Promise<unknown>, Result>

/** Holds the shared files that Node cannot load by itself, once for the process. */
let shared: Instance | undefined

/** One set of module copies. Nothing outside refers to it but the namespace that it gives. */
export class Instance {
  readonly #router: Router
  readonly #sources: Sources
  readonly #globals: unknown[]
  readonly #types = new TypeNames()
  readonly #modules = new Map<string, Module>()
  /** The copies whose dependencies are still to be found. */
  readonly #unfinished = new Map<Module, EsSource>()
  /** For each module that is CommonJS, what gives its `module.exports`. */
  readonly #exportsOf = new Map<Module, () => unknown>()
  readonly #commonJs = new CommonJs({
    find: (specifier, importer) => this.#find(specifier, importer, 'require'),
    requireOther: (route) => this.#requireOther(route),
    run: (file, module, code) => this.#runCommonJs(file, module, code),
  })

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

  #requireOther(route: Route): unknown {
    if (route.kind === 'stand-in') return route.value
    if (route.kind !== 'shared') return this.#requireModule(route)
    const exports = requireByNode(route.id)
    if (exports === BEYOND_NODE) return sharedInstance().#commonJs.load(route.id)
    return route.id === 'node:module' ? this.#withOwnRequire(exports as object) : exports
  }

  #requireModule(route: Route): unknown {
    const step = this.#link(route, false).next()
    if (step.done && !evaluate(step.value)) return requiredFrom(step.value, linker)
    throw new ModweaveError('CANNOT_COPY', {
      reason: `${display(route.id)} cannot be required, because it has a top-level await, a glob or a folder import, or imports a module that has.`,
      hint: 'Load it with import().',
      value: route.id,
    })
  }

  *#link(route: Route, canWait: boolean): Steps<Module> {
    const entry = yield* this.#moduleFor(route, canWait)
    const reached = new Set([entry])
    for (const module of reached) {
      const source = this.#unfinished.get(module)
      const deps: Module[] = []
      for (const { specifier } of source?.requests ?? [])
        deps.push(yield* this.#moduleFor(this.#find(specifier, module.id, 'import'), canWait))
      // Another `import()` may have finished it meanwhile.
      if (source && this.#unfinished.delete(module)) this.#connect(module, source, deps)
      for (const dep of module.deps) if (!dep.status) reached.add(dep)
    }
    for (const primed of linker.link(entry)) yield primed
    return entry
  }

  /** Gives a copy its dependencies, each with the interop that its language has. */
  #connect(module: Module, source: EsSource, deps: Module[]): void {
    module.deps = deps
    if (source.interop === 'node') return
    const definition = Object.assign(
      module.definition!,
      this.#types.without(module, source.requests),
    )
    const taken = [...definition.imports, ...definition.reexports]
    module.deps = deps.map((dep, index) => {
      const lacksName = ([, at, name]: (typeof taken)[number]): boolean =>
        at === index &&
        name !== undefined &&
        !dep.bindings.has(name) &&
        !(name in (dep.object ?? {}))
      if (source.interop === 'commonjs') return this.#viewOf(dep, true)
      return this.#exportsOf.has(dep) && taken.some(lacksName) ? this.#viewOf(dep, false) : dep
    })
  }

  /** A CommonJS module as TypeScript imports it. Any other module is as it is. */
  #viewOf(module: Module, readsFlag: boolean): Module {
    const load = this.#exportsOf.get(module)
    const key = `view ${readsFlag} ${module.id}`
    return load ? memo(this.#modules, key, () => interopModule(module.id, load, readsFlag)) : module
  }

  *#moduleFor(route: Route, canWait: boolean): Steps<Module> {
    const { kind, id, suffix = '' } = route
    const key = `${kind} ${id}\0${suffix}`
    const known = this.#modules.get(key)
    if (known) return known

    let make: () => Module
    if (kind === 'copy') {
      if (suffix) this.#sources.forget(id)
      const expanding = this.#sources.expand(id)
      if (expanding) yield expanding
      make = () => this.#copyOf(route)
    } else {
      const object = (
        kind === 'shared' && canWait ? yield this.#importShared(route) : this.#objectFor(route)
      ) as Record<string, unknown>
      make = () => {
        const module = linker.create(id, { object })
        if (kind === 'shared' && (isCommonJsNamespace(id, object) || commonJsViews.has(object)))
          this.#exportsOf.set(module, () => object.default)
        return module
      }
    }
    // Another `import()` may have made it meanwhile.
    return memo(this.#modules, key, make)
  }

  async #importShared({ id, suffix }: Route): Promise<object> {
    const namespace = await importByNode(id, suffix)
    if (id === 'node:module') return this.#objectFor({ kind: 'shared', id })
    if (namespace !== BEYOND_NODE) return namespace
    const loaded = await sharedInstance().import({ kind: 'copy', id, suffix })
    if (sharedInstance().#sources.get(id).format === 'commonjs') commonJsViews.add(loaded)
    return loaded
  }

  #objectFor(route: Route): object {
    const { kind, id } = route
    if (kind === 'raw') return { default: readBytes(id).toString() }
    if (kind === 'url') return { default: pathToFileURL(id).href }
    const value = this.#requireOther(route)
    if (kind === 'stand-in' || isModuleNamespace(value)) return standInFor(value)
    if (id.endsWith('.json')) return jsonExports(value)
    const object = { __proto__: Object(value) as object, default: value }
    commonJsViews.add(object)
    return object
  }

  /** `node:module`, with a `createRequire` whose files stay inside this instance. */
  #withOwnRequire(original: object): object {
    const own: object = new Proxy(original, {
      get: (target, name): unknown => {
        if (name === 'createRequire') return this.#commonJs.createRequire
        return name === 'Module' ? own : Reflect.get(target, name)
      },
    })
    return own
  }

  #copyOf(route: Route): Module {
    const { id: file } = route
    const source = this.#sources.get(file)
    const load = (): unknown => this.#commonJs.load(file)
    if (source.format === 'json') return linker.create(file, { object: jsonExports(load()) })
    if (source.format === 'commonjs') {
      const module = commonJsModule(file, exportNamesOf(file, this.#sources, this.#router), load)
      this.#exportsOf.set(module, load)
      return module
    }
    const scope = source.usesCommonJs ? scopeOf(this.#commonJs.moduleFor(file)) : []
    const definition = { ...source, body: source.make(...this.#globals)(...scope) }
    const module = linker.create(file, { definition, host: this.#hostFor(route) })
    this.#unfinished.set(module, source)
    this.#types.noteExports(module, source)
    return module
  }

  #runCommonJs(file: string, module: CommonJsModule, code: string | undefined): void {
    const source = code === undefined ? this.#sources.toRun(file) : this.#sources.from(file, code)
    const route = { kind: 'copy', id: file } as const
    if (source.format === 'json') module.exports = parseJson(file, source.text)
    else if (source.format === 'module') module.exports = this.#requireModule(route)
    else {
      const run = source.make(...this.#globals)
      run.call(module.exports, ...scopeOf(module), this.#hostFor(route))
    }
  }

  /** What a copy's `import.meta` and `import()` become. */
  #hostFor(route: Route): object {
    const { id: file } = route
    let meta: object | undefined
    const find = (specifier: string, isOptional: boolean): Route | undefined =>
      isOptional
        ? this.#router.route(specifier, file, 'import')
        : this.#find(specifier, file, 'import')
    return {
      get meta() {
        return (meta ??= importMetaOf(route, find))
      },
      import: async (specifier: unknown) => {
        // Never before the code that asked has run to its end.
        await Promise.resolve()
        return this.import(find(String(specifier), false)!)
      },
    }
  }

  #find(specifier: string, importer: string, kind: ImportKind): Route {
    const route = this.#router.route(specifier, importer, kind)
    if (route) return route
    throw unresolved(specifier, importer, this.#sources.textIfRead(importer))
  }
}

/** The objects that stand for a shared CommonJS file which Node has not imported. */
const commonJsViews = new WeakSet<object>()

function isModuleNamespace(value: unknown): boolean {
  return Object.prototype.toString.call(value) === '[object Module]'
}

/** The arguments of Node's module wrapper. */
function scopeOf(module: CommonJsModule): unknown[] {
  return [module.exports, module.require, module, module.filename, module.path]
}

function unresolved(specifier: string, importer: string, text = ''): ModweaveError {
  const at = Math.max(...['"', "'"].map((mark) => text.indexOf(mark + specifier + mark)))
  return new ModweaveError('UNRESOLVED_IMPORT', {
    reason: `Cannot find ${show(specifier)}.`,
    hint: 'Correct the import, or install the package.',
    value: specifier,
    place: at === -1 ? { file: importer } : placeIn(importer, text, at),
  })
}

function sharedInstance(): Instance {
  return (shared ??= new Instance({ copy: 'module', share: new Set(), replace: new Map() }))
}
