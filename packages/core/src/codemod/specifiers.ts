// From a file back to the texts that could import it.
import { compiledName, isComponent, isScript } from '../files/languages.js'
import { withoutExtension } from '../files/paths.js'

/** A file's path with each ending that it could be imported by, first as the model has it. */
export function endingsFor(file: string, model: string): string[] {
  // `types.d.ts` is imported as the `types.js` that it describes.
  const described = file.replace(/\.d\.([cm]?)ts$/, '.$1js')
  if (described !== file) return endingsFor(described, model)
  if (!isScript(file) || isComponent(withoutExtension(file)))
    return [isScript(file) ? compiledName(file) : file, file]
  if (/\.[cm]?tsx?$/.test(model)) return [file]
  if (/\.[cm]?jsx?$/.test(model) || /\.[cm][jt]s$/.test(file)) return [compiledName(file), file]
  const bare = withoutExtension(file)
  return [bare.replace(/\/index$/, ''), bare, compiledName(file), file]
}

/** Every path that a map of `exports` or `imports` has, under any condition, with its key. */
export function targetsIn(map: unknown, key?: string): [key: string, target: string][] {
  if (typeof map === 'string') return [[key ?? '.', map]]
  return Object.entries(map ?? {}).flatMap(([name, inner]) =>
    targetsIn(inner, key ?? (/^[.#]/.test(name) ? name : '.')),
  )
}

/** The specifier that a mapping, which may have a `*`, takes to this path. */
export function backwards(key: string, target: string, path: string): string[] {
  const [head = '', tail] = target.split('*')
  if (tail === undefined) return target === path ? [key] : []
  const fits =
    path.startsWith(head) && path.endsWith(tail) && path.length > head.length + tail.length
  return fits ? [key.replace('*', () => path.slice(head.length, path.length - tail.length))] : []
}
