import { attempt, unlessError } from '../base/errors.js'
import type { Definition, Module, Taken } from '../linker/link.js'
import { ExportFollower } from '../syntax/exports/follow.js'
import type { Source } from './sources.js'

type Imports = Pick<Definition, 'imports' | 'reexports'>

/**
 * A compiler that sees one file cannot tell a type from a value, so it keeps `export { Shape } from`
 * and the imports that decorator metadata names. This takes out those that turn out to be types.
 */
export class TypeNames {
  readonly #follower = new ExportFollower({ entersPackages: true })
  /** The names that each copy is known to export. */
  readonly #values = new WeakMap<Module, readonly string[]>()

  noteExports(module: Module, { exported }: Source & { format: 'module' }): void {
    this.#values.set(module, exported)
  }

  without(module: Module, requests: readonly { specifier: string }[]): Imports {
    const isValue = ([, index, name]: Taken): boolean => {
      const dep = module.deps[index]!
      if (name === undefined || dep.bindings.has(name) || (dep.object && name in dep.object))
        return true
      if (this.#values.get(dep)?.includes(name)) return true
      const target = this.#follower.targetOf(requests[index]!.specifier, module.id)
      const binding = target && unlessError(attempt(() => this.#follower.bindingOf(target, name)))
      return !binding || binding.kind === 'value'
    }
    const { imports, reexports } = module.definition!
    return { imports: imports.filter(isValue), reexports: reexports.filter(isValue) }
  }
}
