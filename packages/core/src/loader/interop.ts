import type { createLinker, Module } from '../linker/link.js'
import type { Router } from './router.js'
import type { Sources } from './sources.js'

/** CommonJS as Node lets a module import it: the names in its text, with the values that they have when it ends. */
export function commonJsModule(id: string, names: readonly string[], load: () => unknown): Module {
  const values = new Map<string, unknown>()
  return {
    id,
    deps: [],
    bindings: new Map([...names, 'default'].map((name) => [name, () => values.get(name)])),
    run() {
      const exports = load() as Record<string, unknown> | undefined
      for (const name of names) values.set(name, exports?.[name])
      values.set('default', exports)
    },
  }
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
      if (id !== undefined && /\.c?[jt]s$/.test(id)) files.add(id)
    }
  }
  return names
}

/** What Node's `require` gives for an ES module that has run. */
export function requiredFrom(module: Module, linker: ReturnType<typeof createLinker>): unknown {
  const namespace = linker.namespaceOf(module) as Record<string, unknown>
  if ('module.exports' in namespace) return namespace['module.exports']
  if (!('default' in namespace) || '__esModule' in namespace) return namespace
  // So that compiled code finds the default export.
  const getters = Object.keys(namespace).map((name) => [name, () => namespace[name]] as const)
  const bindings = new Map([...getters, ['__esModule', () => true]])
  return linker.namespaceOf(linker.create(module.id, { bindings }))
}
