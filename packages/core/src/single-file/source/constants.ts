import { posix } from 'node:path'
import type { CallExpression, NewExpression, Node } from 'oxc-parser'
import { memo } from '../../base/memo.js'
import { contains, isAbsolute } from '../../files/paths.js'
import { keyOf, stringOf } from '../../syntax/literal.js'
import { withoutTypes } from '../../syntax/parse.js'
import type { Binding, Scopes } from '../../syntax/scopes.js'
import { calleeOf } from './callees.js'
import type { Location } from './path-steps.js'

/** An object stands for a URL, or for what `path.parse` gives. */
type Value = string | number | boolean | RegExp | string[] | Partial<Record<string, string>>

interface Constant {
  value: Value
  /** A location that went into it. */
  from?: Location | undefined
}

type Pure = (...args: never[]) => unknown

const LONGEST_PATH = 4096
/** A longer one is no path, and may be nested too deeply for recursion. */
const LONGEST_EXPRESSION = 1000
const SCHEME = /^file:(?:\/\/)?(?:\/(?=[a-z]:))?/i

/** URLs are written without escapes, so that they are cut where their paths would be. */
const hrefOf = (path: string): string => `file://${path.startsWith('/') ? '' : '/'}${path}`
const urlOf = (href: string) => ({ href, pathname: href.replace(SCHEME, '') })
const textOf = (value: Value): unknown => (isRecord(value) ? value.href : value)
const isRecord = (value: Value): value is Partial<Record<string, string>> =>
  Object.getPrototypeOf(value) === Object.prototype

/** Methods of strings, arrays and regular expressions that change nothing. */
const METHODS =
  /^(?:at|concat|endsWith|exec|includes|indexOf|join|lastIndexOf|match|normalize|replace(?:All)?|slice|split|startsWith|substr(?:ing)?|test|toString|trim)$/

/** By their module, and then by name. */
const FUNCTIONS: Record<string, Record<string, Pure>> = {
  path: Object.fromEntries(
    (['basename', 'dirname', 'extname', 'join', 'normalize', 'parse'] as const).map((name) => [
      name,
      posix[name],
    ]),
  ),
  url: { parse: urlOf, fileURLToPath: (url: Value) => urlOf(textOf(url) as string).pathname },
  global: { String: textOf, decodeURI: textOf, decodeURIComponent: textOf, RegExp },
}

/** A variable's one value, unless the path in it is changed later, as by `url.pathname += 'a'`. */
export function lastingValueOf(binding: Binding | undefined): Binding['only'] {
  const isChanged = binding?.assignedProperties.some((name) => name !== 'search' && name !== 'hash')
  return isChanged ? undefined : binding?.only
}

const topOf = (path: string): string | undefined => path.split('/').find(Boolean)

/**
 * The place that a constant names, where it was made from a location and is still one.
 *
 * @param user The expression that takes it.
 */
export function locationIn({ value, from }: Constant, user: Node): Location | undefined {
  if (typeof value !== 'string' || !from) return undefined
  const form = SCHEME.test(value) ? 'href' : 'path'
  const path = value.replace(SCHEME, '').replace(/^\/(?=[a-z]:)/i, '')
  // A file's URL is marked as it is made, since it may end up with `fs`.
  if (form === 'href' && from.form === 'url' && path === from.path && !path.endsWith('/'))
    return undefined
  // `__dirname.replace(/.*src/, '')` is a route or a label.
  if (!isAbsolute(path) || topOf(path) !== topOf(from.path)) return undefined
  if (from.path.startsWith(path)) {
    // What holds `node_modules` is the program's folder.
    if (from.path.includes('node_modules', path.length)) return undefined
    // A file's path without its extension is a name to show, unless it gets another.
    if (!contains(path, from.path) && !/^(?:Binary|Template)/.test(user.type)) return undefined
  }
  return { path: posix.normalize(path), form, origin: from.origin }
}

/**
 * Folds the expressions that take a path apart, such as `import.meta.url.slice(7)` and
 * `__dirname.split(sep).slice(0, -1).join('/')`. It runs none of the module's own code.
 */
export class Constants {
  readonly #scopes: Scopes
  readonly #locationOf: (node: Node) => Location | undefined
  readonly #known = new Map<Node, Constant | undefined>()

  constructor(scopes: Scopes, locationOf: (node: Node) => Location | undefined) {
    this.#scopes = scopes
    this.#locationOf = locationOf
  }

  of(wrapped: Node): Constant | undefined {
    const node = withoutTypes(wrapped)
    return memo(this.#known, node, () => {
      // So `const a = a` ends.
      this.#known.set(node, undefined)
      return this.#fold(node)
    })
  }

  /** Whether it gives the parts of a location, as `path.parse(__filename)` does. */
  holdsParts(node: Node): boolean {
    const constant = this.of(node)
    return constant?.from !== undefined && isRecord(constant.value)
  }

  #operand(node: Node): Constant | undefined {
    if (node.end - node.start > LONGEST_EXPRESSION) return undefined
    const from = this.#locationOf(node)
    if (!from) return this.of(node)
    if (from.fragment) return undefined
    const href = hrefOf(from.path)
    return { from, value: { path: from.path, href, url: urlOf(href) }[from.form] }
  }

  /** Nothing unless all operands are known, and the operation takes them. */
  #apply(nodes: readonly Node[], operation: Pure): Constant | undefined {
    const operands: Constant[] = []
    for (const node of nodes) {
      const operand = this.#operand(node)
      if (!operand) return undefined
      operands.push(operand)
    }
    try {
      const value = operation(...(operands.map((each) => each.value) as never[])) ?? undefined
      if (value === undefined || (typeof value === 'string' && value.length > LONGEST_PATH))
        return undefined
      return { value: value as Value, from: operands.find(({ from }) => from)?.from }
    } catch {
      return undefined
    }
  }

  #propertyOf(object: Node, key: string | undefined): Constant | undefined {
    if (key === undefined) return undefined
    return this.#apply([object], (value: Record<string, Value>) =>
      Object.hasOwn(value, key) ? value[key] : undefined,
    )
  }

  #fold(node: Node): Constant | undefined {
    const text = stringOf(node)
    if (text !== undefined) return { value: text }
    switch (node.type) {
      case 'Literal':
        return typeof node.value === 'number' || node.value instanceof RegExp
          ? { value: node.value }
          : undefined
      case 'UnaryExpression':
        return node.operator === '-' ? this.#apply([node.argument], (a: number) => -a) : undefined
      case 'BinaryExpression':
        if (node.operator === '-')
          return this.#apply([node.left, node.right], (a: number, b: number) => a - b)
        return node.operator === '+'
          ? this.#apply([node.left, node.right], (a: string, b: string) => a + b)
          : undefined
      case 'Identifier':
      case 'MemberExpression': {
        const { name, from } = calleeOf(node, this.#scopes)
        if (name === 'sep' && from === 'path') return { value: '/' }
        if (node.type === 'MemberExpression')
          return this.#propertyOf(
            node.object,
            keyOf({ key: node.property, computed: node.computed }),
          )
        const isLasting = lastingValueOf(this.#scopes.bindingOf(node)) !== undefined
        const { value, property } = (isLasting && this.#scopes.constantOf(node)) || {}
        if (value && property !== undefined) return this.#propertyOf(value, property)
        const held = value && this.#operand(value)
        // An array in a variable is often changed, as by `parts.pop()`.
        return Array.isArray(held?.value) ? undefined : held
      }
      case 'CallExpression':
      case 'NewExpression':
        return this.#call(node)
      default:
        return undefined
    }
  }

  #call({ callee, arguments: args }: CallExpression | NewExpression): Constant | undefined {
    const isGlobal = callee.type === 'Identifier' && !this.#scopes.bindingOf(callee)
    const { name = '', from = isGlobal ? 'global' : '' } = calleeOf(callee, this.#scopes)
    if (Object.hasOwn(FUNCTIONS, from) && Object.hasOwn(FUNCTIONS[from]!, name))
      return this.#apply(args, FUNCTIONS[from]![name]!)
    if (callee.type !== 'MemberExpression' || !METHODS.test(name)) return undefined
    return this.#apply([callee.object, ...args], (object: Value, ...rest: never[]) =>
      (textOf(object) as Record<string, Pure>)[name]!(...rest),
    )
  }
}
