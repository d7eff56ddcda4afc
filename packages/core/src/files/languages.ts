export type Language = 'js' | 'jsx' | 'ts' | 'tsx' | 'dts'

export const SCRIPT_EXTENSIONS = ['js', 'jsx', 'mjs', 'cjs', 'ts', 'tsx', 'mts', 'cts']
const COMPONENT_EXTENSIONS = ['vue', 'svelte']

const SCRIPT = new RegExp(`\\.(?:${SCRIPT_EXTENSIONS.join('|')})$`)
const COMPONENT = new RegExp(`\\.(?:${COMPONENT_EXTENSIONS.join('|')})$`)

export const isScript = (path: string): boolean => SCRIPT.test(path)
export const isComponent = (path: string): boolean => COMPONENT.test(path)
export const isSource = (path: string): boolean => isScript(path) || isComponent(path)
export const isTypeScript = (path: string): boolean => /\.(?:[cm]?ts|tsx)$/.test(path)

export const isDeclaration = (path: string): boolean => /\.d\.(?:[^./]+\.)?[cm]?ts$/.test(path)

/** The name that tsc gives a file's output, which is also how `nodenext` code imports it. */
export function compiledName(path: string, preservesJsx = false): string {
  if (path.endsWith('.ts')) return `${path.slice(0, -2)}js`
  return path.replace(/\.([cm]?)ts(x?)$/, preservesJsx ? '.$1js$2' : '.$1js')
}

/** JavaScript is always read with JSX: many projects keep JSX in `.js` files. */
export function languageOf(path: string): Language {
  if (!isTypeScript(path)) return 'jsx'
  if (isDeclaration(path)) return 'dts'
  return path.endsWith('x') ? 'tsx' : 'ts'
}
