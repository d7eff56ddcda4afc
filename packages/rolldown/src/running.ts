import { createRequire } from 'node:module'
import { pathToFileURL } from 'node:url'

type Rolldown = typeof import('rolldown')

/**
 * Gives a way to import the Rolldown that is calling a hook, and so must be called from one. A tool
 * such as tsdown may run its own copy, whose built-in plugins work with no other.
 */
export function runningRolldown(version: string): () => Promise<Rolldown> {
  const { stack = '' } = new Error()
  return async () => {
    const ours = import('rolldown')
    const caller = /file:\S*\/node_modules\/rolldown\/dist\/[^:\s]*/.exec(stack)?.[0]
    if (!caller || (await ours.catch(() => undefined))?.VERSION === version) return ours
    const file = createRequire(caller).resolve('rolldown')
    return (await import(pathToFileURL(file).href)) as Rolldown
  }
}
