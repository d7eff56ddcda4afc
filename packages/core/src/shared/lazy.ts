import { createRequire } from 'node:module'

/** A dependency that is loaded at its first use, from synchronous code too. */
export function lazy<Module>(name: string): () => Module {
  let loaded: Module | undefined
  return () => (loaded ??= createRequire(import.meta.url)(name) as Module)
}
