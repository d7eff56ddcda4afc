import { createRequire } from 'node:module'

const loaded = new Map<string, unknown>()

/** A dependency that is loaded at its first use, from synchronous code too. */
export function lazy<Module>(name: string): () => Module {
  return () => {
    if (!loaded.has(name)) loaded.set(name, createRequire(import.meta.url)(name))
    return loaded.get(name) as Module
  }
}

/** Under Yarn's Plug'n'Play, `require` cannot load an ES module. So there, these are imported beforehand. */
export async function preloadForPlugAndPlay(): Promise<void> {
  if (!process.versions.pnp) return
  for (const name of ['oxc-parser', 'oxc-transform', '#core/magic-string'])
    loaded.set(name, await import(name))
}
