// How one expression goes on from a location: by adding to it, or by giving it another form.
import { posix } from 'node:path'
import type { CallExpression, NewExpression, Node } from 'oxc-parser'
import { dirname } from '../../files/paths.js'
import { isMember, withoutTypes } from '../../syntax/parse.js'
import { isLocalUrl, splitUrl, type PathForm } from '../marks.js'
import { startOfText } from './concatenation.js'
import type { Callee } from './callees.js'

/** A place on disk that an expression names from its own module's location. */
export interface Location {
  /** It keeps a final slash. */
  path: string
  form: PathForm
  /** Of a URL: empty, or starting with `#`. */
  fragment?: string
  /** The file that it was found from: the module, or what `require.resolve` gave. */
  origin: string
}

/** What is known of the module that an expression is in. */
interface Surroundings {
  readonly file: string
  textOf(node: Node): string
  calleeOf(node: Node): Callee
  isResolve(call: CallExpression | NewExpression): boolean
}

/** The part of an expression that could bring a location into it. */
export function partOf(node: Node): Node | undefined {
  const [, first] = startOfText(node) ?? []
  if (first) return first
  switch (node.type) {
    case 'MemberExpression':
      return node.object
    case 'ChainExpression':
      return node.expression
    case 'CallExpression':
      return isMember(node.callee, 'parse') ? node.arguments.at(-1) : node.arguments[0]
    case 'NewExpression':
      return node.arguments.at(-1)
    default:
      return undefined
  }
}

/** What an expression makes of the location in one of its parts. It may have unknown parts. */
export function extend(
  node: Node,
  part: Node,
  start: Location,
  module: Surroundings,
): Location | undefined {
  const withPath = (path: string, form = start.form): Location => ({
    path: posix.normalize(path),
    form,
    origin: start.origin,
  })
  const isText = start.form !== 'url'
  const [lead, first] = startOfText(node) ?? []
  if (first === part && (isText || node.type !== 'BinaryExpression')) {
    const rest = module.textOf(node).slice(lead!.length + module.textOf(part).length)
    if (lead === '' && rest === '' && isText) return start
    if (lead === '') return withPath(start.path + rest, isText ? start.form : 'href')
    return start.form === 'path' ? withPath(start.path + rest, 'href') : undefined
  }
  if ('callee' in node && makesUrl(node, module))
    return start.form === 'path' ? undefined : urlFrom(node, part, start, module)
  switch (node.type) {
    case 'MemberExpression':
      if (isText || node.object !== part || node.computed) return undefined
      if (node.property.name === 'href') return { ...start, form: 'href' }
      return node.property.name === 'pathname' ? withPath(start.path, 'path') : undefined
    case 'CallExpression': {
      const [first, ...rest] = node.arguments
      const { name = '' } = first === part ? module.calleeOf(node.callee) : {}
      if (start.form !== 'path')
        return name === 'fileURLToPath' ? withPath(start.path, 'path') : undefined
      if (name === 'pathToFileURL') return withPath(start.path, 'url')
      // A module's own path is real already.
      if (name === 'realpathSync') {
        const { file } = module
        return start.path === file || start.path === dirname(file) ? start : undefined
      }
      if (name === 'dirname') return withPath(dirname(start.path))
      const isJoin = /^(?:join|resolve|normalize)$/.test(name) && !module.isResolve(node)
      return isJoin
        ? withPath([start.path, ...rest.map((each) => module.textOf(each))].join('/'))
        : undefined
    }
    case 'ChainExpression':
      return start
    default:
      return withoutTypes(node) === withoutTypes(part) ? start : undefined
  }
}

function makesUrl({ type, callee }: CallExpression | NewExpression, module: Surroundings): boolean {
  return type === 'NewExpression'
    ? module.calleeOf(callee).name === 'URL'
    : isMember(callee, 'parse', (object) => module.calleeOf(object).name === 'URL')
}

function urlFrom(
  call: CallExpression | NewExpression,
  part: Node,
  start: Location,
  module: Surroundings,
): Location | undefined {
  const [first, base] = call.arguments
  if (first === part && !base) return { ...start, form: 'url' }
  const written = base === part ? module.textOf(first!) : '/'
  if (written.startsWith('/') || !isLocalUrl(written)) return undefined
  const [step, fragment] = splitUrl(written)
  const path = start.path.replace(/[^/]*$/, '') + step.replace(/(^|\/)\.\.?$/, '$&/')
  return { path: posix.normalize(path), form: 'url', origin: start.origin, fragment }
}
