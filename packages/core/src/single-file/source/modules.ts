import { relative, slash } from '../../files/paths.js'
import { HELPERS } from '../embed/helpers.js'
import { mark } from '../marks.js'

/** What an imported stylesheet becomes: a statement that applies it when the module runs. */
export function styleStatement(css: string, id: string, root: string): string {
  return `${mark({ kind: 'style', module: relative(root, slash(id)), css })};`
}

export function assetModule(file: string, root: string): string {
  return `export default ${mark({ kind: 'file', file: relative(root, slash(file)) })}`
}

/** @param isCommonJs The bundler knows that format by itself. */
export function addonModule(file: string, root: string, isCommonJs: boolean): string {
  const addon = mark({ kind: 'require', file: relative(root, slash(file)) })
  return isCommonJs ? `module.exports = ${addon}` : `export default ${addon}`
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
