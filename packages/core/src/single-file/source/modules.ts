import { relative, slash } from '../../files/paths.js'
import { quote } from '../../syntax/codegen.js'
import { HELPERS } from '../embed/helpers.js'
import { mark } from '../marks.js'

/** What an imported stylesheet becomes: a statement that applies it when the module runs. */
export function styleStatement(css: string, id: string, root: string): string {
  return `${mark({ kind: 'style', module: relative(root, slash(id)), css })};`
}

export function assetModule(file: string, root: string): string {
  return `export default ${mark({ kind: 'file', file: relative(root, slash(file)) })}`
}

/** What Vite's `?worker` and `?sharedworker` give. With `&url` they give a URL, for a module worker. */
export function workerModule(file: string, query: string, root: string): string {
  const givesUrl = /\burl\b/.test(query)
  const url = mark({
    kind: 'script',
    file: relative(root, slash(file)),
    role: givesUrl ? 'worklet' : 'worker',
  })
  if (givesUrl) return `export default ${url}`
  const type = query.includes('sharedworker') ? 'SharedWorker' : 'Worker'
  return `export default function WorkerWrapper(options) {
  return new ${type}(${url}, ${HELPERS.classic.name}(options))
}`
}

/** Starts the id of a stand-in, and of its parts. */
export const STAND_IN = 'modweave-external:'

/**
 * An external that only lazy modules import must not be imported by the file itself. It gets a
 * stand-in, which loads it when it runs. The ids are `<STAND_IN><part>:<specifier>`, and the part
 * `real` is the external again.
 *
 * @param hasSyntheticExports The bundler can take unknown names from an exported object. The others
 *   do that only for a star from CommonJS.
 */
export function standInModule(id: string, format: string, hasSyntheticExports: boolean): string {
  const [, part, specifier] = /^(\w+):(.*)$/s.exec(
    id.slice(id.indexOf(STAND_IN) + STAND_IN.length),
  )!
  const from = (other: string): string => quote(`${STAND_IN}${other}:${specifier}`)
  if (hasSyntheticExports) {
    return format === 'cjs'
      ? `export const names = require(${quote(specifier!)}); export default names`
      : `export const names = await import(${from('real')}); export default names.default`
  }
  if (format === 'cjs') return `module.exports = require(${from('real')})`
  const parts: Record<string, string> = {
    main: `export { default } from ${from('load')}; export * from ${from('names')}`,
    load: `import box from ${from('box')}; box.names = await import(${from('real')}); export default box.names.default`,
    box: 'module.exports = {}',
    names: `module.exports = require(${from('box')}).names`,
  }
  return parts[part!]!
}
