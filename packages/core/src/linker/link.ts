import type { Linked } from './evaluate.js'

type Getter = () => unknown

/** A name from a dependency: what it is called here, the dependency's index, and its name there. None means the namespace. */
export type Taken = [name: string, dep: number, imported?: string]

/** An ES module as data and a function, from which any number of instances can be made. */
export interface Definition {
  imports: Taken[]
  reexports: Taken[]
  stars: number[]
  /** Hands over a getter and the exported names for each binding, yields, and then is the module's code. */
  body: (
    register: (bindings: [Getter, ...string[]][]) => void,
    imports: object,
    host: unknown,
  ) => Generator<void, void> | AsyncGenerator<void, void>
}

export interface Module extends Linked {
  /** For messages. */
  id: string
  deps: Module[]
  /** Its own exports, and those that have been found through it. */
  bindings: Map<string, Getter>
  definition?: Definition
  /** What its code gets for `import()` and `import.meta`. */
  host?: unknown
  /** An object that stands for a module, whose names are whatever it has. */
  object?: Record<string, unknown>
  /** For CommonJS, whose names are known only once it has run: a getter for any name. */
  late?: (name: string) => Getter
  imported?: object
  /** Settles once an async body has reached its `yield`. */
  primed?: Promise<unknown>
  getNamespace?: () => object
}

/**
 * Linking as the specification has it: bindings are resolved, and a missing one is a SyntaxError,
 * before any module runs.
 */
export function createLinker() {
  const create = (id: string, more?: Partial<Module>): Module => ({
    id,
    deps: [],
    bindings: new Map(),
    run() {},
    ...more,
  })

  /** Nothing for a name that is missing, and `null` for one that two stars disagree about. */
  const resolve = (start: Module, wanted: string): Getter | null | undefined => {
    const found = new Set<Getter>()
    let late: Getter | undefined
    const seen = new Map<Module, Set<string>>()
    const pending: [Module, string | undefined][] = [[start, wanted]]
    for (const [module, name] of pending) {
      if (name === undefined) {
        found.add(namespaceGetter(module))
        continue
      }
      const { bindings, definition, deps, object } = module
      const names = seen.get(module) ?? new Set()
      if (names.has(name)) continue
      seen.set(module, names.add(name))
      if (object && !bindings.has(name) && name in object) bindings.set(name, () => object[name])
      late ||= module.late?.(name)
      const reexport = definition?.reexports.find((each) => each[0] === name)
      if (bindings.has(name)) found.add(bindings.get(name)!)
      else if (reexport) pending.push([deps[reexport[1]]!, reexport[2]])
      else if (name !== 'default')
        for (const star of definition?.stars ?? []) pending.push([deps[star]!, name])
    }
    const [getter = late, other] = found
    if (getter && !other) start.bindings.set(wanted, getter)
    return other ? null : getter
  }

  const namespaceGetter = (start: Module): (() => object) => {
    let namespace: object | undefined
    return (start.getNamespace ??= () => (namespace ??= createNamespace(start)))
  }

  const createNamespace = (start: Module): object => {
    const modules = new Set([start])
    const names: string[] = []
    for (const { bindings, definition, deps, object } of modules) {
      for (const name in object) names.push(name)
      for (const [name] of [...bindings, ...(definition?.reexports ?? [])]) names.push(name)
      for (const star of definition?.stars ?? []) modules.add(deps[star]!)
    }
    const target = Object.create(null, { [Symbol.toStringTag]: { value: 'Module' } }) as Record<
      string | symbol,
      unknown
    >
    for (const name of new Set(names.sort())) if (resolve(start, name)) target[name] = undefined
    // The target holds the last value that was read, which is what a debugger shows.
    const read = (name: string | symbol): unknown =>
      typeof name === 'string' && name in target
        ? (target[name] = start.bindings.get(name)!())
        : target[name]
    return new Proxy(Object.seal(target), {
      get: (_, name) => read(name),
      getOwnPropertyDescriptor: (_, name) => (
        read(name),
        Reflect.getOwnPropertyDescriptor(target, name)
      ),
      set: () => false,
      defineProperty: (_, name, wanted) =>
        wanted.writable !== false &&
        (!('value' in wanted) || Object.is(wanted.value, read(name))) &&
        Reflect.defineProperty(target, name, wanted),
    })
  }

  const bind = (module: Module, [, index, imported]: Taken): Getter => {
    const dep = module.deps[index]!
    const getter =
      imported === undefined
        ? namespaceGetter(dep)
        : (dep.bindings.get(imported) ?? resolve(dep, imported))
    if (getter) return getter
    const problem = getter === null ? 'more than one' : 'no'
    throw new SyntaxError(
      `'${dep.id}', which '${module.id}' imports, has ${problem} export '${imported}'`,
    )
  }

  return {
    create,
    namespaceOf: (module: Module): object => namespaceGetter(module)(),

    /** Readies all that a module leads to. Gives what to wait for before they can run. */
    link: (entry: Module): Promise<unknown>[] => {
      const modules = new Set([entry])
      for (const module of modules) {
        for (const dep of module.deps) if (!dep.status) modules.add(dep)
        if (module.imported || !module.definition) continue
        const register = (all: [Getter, ...string[]][]): void => {
          for (const [getter, ...names] of all)
            for (const name of names) module.bindings.set(name, getter)
        }
        const { body } = module.definition
        const steps = body(register, (module.imported = {}), module.host)
        const first = steps.next()
        if ('then' in first) module.primed = first
        module.run = () => {
          const last = steps.next()
          return 'then' in last ? last : undefined
        }
      }
      // Dependencies first, so that a long chain of re-exports is followed once.
      return [...modules].reverse().flatMap((module) => {
        for (const each of module.definition?.reexports ?? [])
          module.bindings.set(each[0], bind(module, each))
        for (const each of module.definition?.imports ?? []) {
          Object.defineProperty(module.imported, each[0], {
            get: bind(module, each),
            configurable: true,
          })
        }
        return module.primed ?? []
      })
    },
  }
}
