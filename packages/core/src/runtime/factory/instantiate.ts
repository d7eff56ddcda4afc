import { createEvaluator } from '../../linker/evaluate.js'
import { createLinker, type Definition, type Module } from '../../linker/link.js'
import { standInFor } from '../../linker/stand-in.js'

export interface Namespace {
  default: unknown
}

/** How a dependency is given: 0 as a definition's function, 1 as a shared namespace, or as a namespace with what makes a module of it. */
export type Form = 0 | 1 | ((namespace: Namespace, host: Host) => Made)

/** A dependency, with the `replaceable` strings that name it. */
export type Dependency = [form: Form, target: unknown, ...keys: string[]]

/** `require` gives what is not a namespace. */
export type Made = Module & { require?: () => unknown }

/** What the code of a copy calls in the place of `require` and `import()`. */
export interface Host {
  require(dependency: Dependency): unknown
  import(loading: Promise<Namespace>, form: Form, ...keys: string[]): Promise<object>
}

/** What the function that a copy's module exports gives: an ES module's definition, or a way to make another kind. */
export type Defined = (Definition & { id: string; deps: Dependency[] }) | ((host: Host) => Made)

const { create, link, namespaceOf } = createLinker()
const evaluate = createEvaluator()

/** What a call of `factory` becomes. */
export default function instantiate(
  load: () => Promise<Namespace>,
  form: Form,
  replaceable: string[],
) {
  return async ({ replace = {}, ...others }: { replace?: Record<string, unknown> } = {}) => {
    for (const key in { ...others, ...replace }) {
      if (!replaceable.includes(key)) {
        const error = new Error(`'${key}' is not in replaceable`)
        throw Object.assign(error, { code: 'INVALID_OPTION' })
      }
    }

    const modules = new Map<unknown, Made>()
    const unfinished: [Module, Dependency[]][] = []

    const make = (kind: Form, target: unknown, key?: string): Made => {
      const value = key ? replace[key] : target
      if (key || kind === 1) {
        const object = key ? standInFor(value) : value
        return create(key ?? 'module', { object, require: () => value } as Partial<Made>)
      }
      if (kind) return kind(target as Namespace, host)
      const definition = (target as () => Defined)()
      if (typeof definition === 'function') return definition(host)
      const module = create(definition.id, { definition, host })
      unfinished.push([module, definition.deps])
      return module
    }
    const moduleFor = ([kind, target, ...keys]: Dependency): Made => {
      const key = keys.find((each) => each in replace)
      if (!modules.has(key ?? target)) modules.set(key ?? target, make(kind, target, key))
      return modules.get(key ?? target)!
    }
    const ready = (entry: Module): Promise<unknown>[] => {
      for (let next; (next = unfinished.pop());) next[0].deps = next[1].map(moduleFor)
      return link(entry)
    }
    const host: Host = {
      require(dependency) {
        const entry = moduleFor(dependency)
        if (entry.require) return entry.require()
        void ready(entry)
        void evaluate(entry)
        return namespaceOf(entry)
      },
      async import(loading, kind, ...keys) {
        const loaded = await loading
        const entry = moduleFor([kind, kind ? loaded : loaded.default, ...keys])
        await Promise.all(ready(entry))
        await evaluate(entry)
        return namespaceOf(entry)
      },
    }
    return host.import(load(), form)
  }
}
