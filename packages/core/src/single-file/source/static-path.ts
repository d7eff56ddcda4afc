import type { Node } from 'oxc-parser'
import { dirname, resolve } from '../../files/paths.js'
import { importedBy } from '../../syntax/exports/from-syntax.js'
import { stringOf } from '../../syntax/literal.js'
import { isImportMeta, isMember, walk, withoutTypes } from '../../syntax/parse.js'
import type { SourceModule } from '../../syntax/source-module.js'
import { isLocalUrl, splitUrl } from '../marks.js'

/** A place on disk that an expression names from its own module's location. */
export interface StaticPath {
  path: string
  /** Set for a URL object, and not for a string. Empty, or starting with `#`. */
  fragment?: string
}

/** Works out expressions such as `new URL('./a', import.meta.url)` and `join(__dirname, 'a')`. */
export class StaticPaths {
  readonly #file: string
  /** The value of each name that is declared once. */
  readonly #constants = new Map<string, Node | null>()
  readonly #imports = new Map<string, { specifier: string; imported: string }>()
  readonly #known = new Map<Node, StaticPath | undefined>()

  constructor({ file, program }: SourceModule) {
    this.#file = file
    walk(program, (node) => {
      if (node.type === 'ImportDeclaration') {
        for (const [local, reference] of importedBy(node)) this.#imports.set(local, reference)
      } else if (node.type === 'VariableDeclarator' && node.id.type === 'Identifier') {
        this.#constants.set(node.id.name, this.#constants.has(node.id.name) ? null : node.init)
      } else if (node.type === 'AssignmentExpression' && node.left.type === 'Identifier') {
        this.#constants.set(node.left.name, null)
      } else if ('params' in node && Array.isArray(node.params)) {
        for (const each of node.params)
          if (each.type === 'Identifier') this.#constants.set(each.name, null)
      }
    })
  }

  /** What a function is called where it comes from, and that module where it is imported. */
  calleeOf(wrapped: Node): { name?: string; from?: string } {
    const node = withoutTypes(wrapped)
    if (node.type === 'SequenceExpression') return this.calleeOf(node.expressions.at(-1)!)
    if (node.type === 'MemberExpression' && !node.computed) {
      return { name: node.property.name, from: this.calleeOf(node.object).from }
    }
    if (node.type !== 'Identifier') return {}
    const { imported = '*', specifier } = this.#imports.get(node.name) ?? {}
    const name = imported === '*' || imported === 'default' ? node.name : imported
    return { name, from: specifier?.replace(/^node:/, '') }
  }

  /** The expression that a name stands for, or the node itself. */
  valueOf(node: Node): Node {
    const bare = withoutTypes(node)
    return withoutTypes((bare.type === 'Identifier' && this.#constants.get(bare.name)) || bare)
  }

  of(node: Node | undefined): StaticPath | undefined {
    if (!node) return undefined
    if (!this.#known.has(node)) {
      // Noted first, so that `const a = a` ends.
      this.#known.set(node, undefined)
      this.#known.set(node, this.#evaluate(withoutTypes(node)))
    }
    return this.#known.get(node)
  }

  #evaluate(node: Node): StaticPath | undefined {
    const file = this.#file
    if (isMember(node, 'url', isImportMeta)) return { path: file, fragment: '' }
    if (isMember(node, 'filename', isImportMeta)) return { path: file }
    if (isMember(node, 'dirname', isImportMeta)) return { path: dirname(file) }

    switch (node.type) {
      case 'Identifier':
        if (this.#constants.has(node.name))
          return this.of(this.#constants.get(node.name) ?? undefined)
        if (node.name === '__filename') return { path: file }
        return node.name === '__dirname' ? { path: dirname(file) } : undefined
      case 'MemberExpression': {
        const url = node.computed ? undefined : this.of(node.object)
        if (url?.fragment === undefined || !isMember(node, 'pathname', () => true)) return undefined
        return { path: url.path }
      }
      case 'NewExpression': {
        const [first, second] = node.arguments
        const written = first && stringOf(first)
        const base = this.calleeOf(node.callee).name === 'URL' ? this.of(second) : undefined
        if (written === undefined || base?.path !== file) return undefined
        if (!isLocalUrl(written) || written.startsWith('/')) return undefined
        const [path, fragment] = splitUrl(written)
        return { path: resolve(dirname(file), path), fragment }
      }
      case 'CallExpression': {
        const [first, ...rest] = node.arguments
        const { name = '' } = this.calleeOf(node.callee)
        const start = /^(?:fileURLToPath|dirname|join|resolve)$/.test(name)
          ? this.of(first)
          : undefined
        const parts = rest.map(stringOf)
        if (!start || parts.includes(undefined)) return undefined
        return {
          path:
            name === 'dirname' ? dirname(start.path) : resolve([start.path, ...parts].join('/')),
        }
      }
      case 'BinaryExpression':
        return node.operator === '+' ? this.#append(node.left, stringOf(node.right)) : undefined
      case 'TemplateLiteral':
        if (node.expressions.length !== 1 || node.quasis[0]?.value.raw !== '') return undefined
        return this.#append(node.expressions[0]!, node.quasis[1]?.value.cooked ?? undefined)
      default:
        return undefined
    }
  }

  #append(left: Node, text: string | undefined): StaticPath | undefined {
    const start = text === undefined ? undefined : this.of(left)
    return start && start.fragment === undefined ? { path: resolve(start.path + text) } : undefined
  }
}
