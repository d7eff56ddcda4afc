/** The modules that every app imports, below one folder. */
export const sourcesIn = (folder) => ({
  [`${folder}/lib/greet.ts`]: `export const greet = (name: string): string => 'Hello ' + name`,
  [`${folder}/lib/join.ts`]: `export const join = (parts: string[]): string => parts.join('+')`,
  [`${folder}/posts/first.ts`]: `export default 1`,
  [`${folder}/posts/second.ts`]: `export default 2`,
})

export const TEXT = 'Hello first+second'

/**
 * TypeScript that sets `text` to `TEXT`, with a glob and `$exports`. It passes a type check only
 * where `greet` has its real type.
 *
 * @param from The path to the folder of `sourcesIn`.
 */
export const withModweave = (from, lib = `${from}/lib`) => `
import { greet, join } from '${lib}/$exports'
const text = greet(join(Object.keys(import.meta.glob('${from}/posts/*.ts', { keys: 'name' }))))
// @ts-expect-error
void (() => greet(1))
`

/** The same with Vite alone. */
export const withoutModweave = (from) => `
import { greet } from '${from}/lib/greet'
import { join } from '${from}/lib/join'
const paths = Object.keys(import.meta.glob('${from}/posts/*.ts'))
const text = greet(join(paths.map((path) => path.replace(/^.*[/]|[.]ts$/g, ''))))
`

/** The settings that modweave's warnings ask for, as `compilerOptions`. */
export function hintedOptions(output) {
  const settings = output.match(/"rootDirs": \[.*?\]|"paths": \{.*?\}/g) ?? []
  return JSON.parse(`{${settings.join()}}`)
}
