export type Language = 'js' | 'jsx' | 'ts' | 'tsx'

export const SCRIPT_EXTENSIONS = ['js', 'jsx', 'mjs', 'cjs', 'ts', 'tsx', 'mts', 'cts']
export const COMPONENT_EXTENSIONS = ['vue', 'svelte']

const SCRIPT = new RegExp(`\\.(?:${SCRIPT_EXTENSIONS.join('|')})$`)
const COMPONENT = new RegExp(`\\.(?:${COMPONENT_EXTENSIONS.join('|')})$`)

export const isScript = (path: string): boolean => SCRIPT.test(path)
export const isComponent = (path: string): boolean => COMPONENT.test(path)
export const isTypeScript = (path: string): boolean => /\.(?:[cm]?ts|tsx)$/.test(path)

/** JavaScript is always read with JSX: many projects keep JSX in `.js` files. */
export function languageOf(path: string): Language {
  if (!isTypeScript(path)) return 'jsx'
  return path.endsWith('x') ? 'tsx' : 'ts'
}
