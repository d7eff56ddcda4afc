import { readFileSync } from 'node:fs'
import type { BuildOptions, Loader } from 'esbuild'
import { languageOf, SCRIPT_EXTENSIONS } from '#core/adapter'

export function scriptExtensions(loaders: NonNullable<BuildOptions['loader']>): string[] {
  const known = new Set([...Object.keys(loaders), ...SCRIPT_EXTENSIONS.map((each) => `.${each}`)])
  return [...known].filter((each) => /^[jt]sx?$/.test(loaders[each] ?? 'js'))
}

/** The loader of a script, or one that the user has set. */
export function loaderOf(path: string, { loader = {} }: BuildOptions): Loader | undefined {
  const extension = path.slice(path.lastIndexOf('.'))
  if (loader[extension] || !SCRIPT_EXTENSIONS.includes(extension.slice(1))) return loader[extension]
  return extension.endsWith('js') ? 'js' : (languageOf(extension) as Loader)
}

/** One callback from esbuild may ask twice. */
let last: { path: string; text: string } | undefined

/** A synchronous read is much faster here. A file that cannot be read is left to others. */
export function readSource(path: string): string {
  if (last?.path === path) return last.text
  if (!last) queueMicrotask(() => (last = undefined))
  try {
    last = { path, text: readFileSync(path, 'utf8') }
  } catch {
    last = { path, text: '' }
  }
  return last.text
}
