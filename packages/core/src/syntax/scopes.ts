import type { MemberExpression, Node, Program } from 'oxc-parser'
import { memo } from '../base/memo.js'
import { boundNames, declarationIn, declaredNames, mayAssign } from './bindings.js'
import { importedBy } from './exports/from-syntax.js'
import { keyOf } from './literal.js'
import { walk } from './parse.js'
import { declaredIn, varsIn } from './references.js'

/** What a variable is set to: an expression, or with `const { property } = value`, a property of one. */
export interface Value {
  value: Node
  property?: string | undefined
}

export interface Binding {
  /** Set where it gets exactly one value. */
  only?: Value | undefined
  imported?: { specifier: string; imported: string } | undefined
  isExported: boolean
  /** Those that are set through it, as in `url.hash = ''`. A computed one is empty. */
  assignedProperties: string[]
}

type Name = Node & { name: string }

/** What a thunk such as `() => value` gives. */
export function resultOf(node: Node): Node | undefined {
  const isThunk =
    node.type === 'ArrowFunctionExpression' &&
    node.expression &&
    !node.async &&
    node.params.length === 0
  return isThunk ? node.body : undefined
}

/** Which declaration each name of a program means. */
export class Scopes {
  /** Every node, parents first. */
  readonly nodes: Node[] = []
  readonly #program: Program
  readonly #code: string
  /** An outline has these in the place of the functions that it leaves out. */
  readonly #emptyBlocks: Node[] = []
  readonly #constants = new Map<Binding, Value | undefined>()
  readonly #parents = new Map<Node, Node | undefined>()
  /** By name, every place that sets a variable. It has no value where that is not written there. */
  readonly #writes = new Map<string, { at: Node; value?: Value | undefined }[]>()
  /** By the name of their object. */
  readonly #propertyWrites = new Map<string, MemberExpression[]>()
  readonly #imports = new Map<string, NonNullable<Binding['imported']>>()
  readonly #exported = new Set<string>()
  readonly #declared = new Map<Node, Set<string>>()
  readonly #bindings = new Map<Node, Map<string, Binding>>()

  constructor({ program, code }: { program: Program; code: string }) {
    this.#code = code
    this.#program = program
    walk(program, (node, parent) => {
      this.nodes.push(node)
      this.#parents.set(node, parent)
      if (node.type === 'VariableDeclarator') {
        const loop = this.#parents.get(parent!)
        if (node.init || (loop && 'left' in loop)) this.#noteWrite(node.id, node.init)
        if (loop?.type === 'ExportNamedDeclaration')
          for (const name of boundNames(node.id)) this.#exported.add(name)
      } else if (node.type === 'AssignmentExpression') {
        this.#noteWrite(node.left, node.operator === '=' ? node.right : null)
      } else if (node.type === 'BlockStatement' && node.body.length === 0) {
        this.#emptyBlocks.push(node)
      } else if (node.type === 'UpdateExpression') {
        this.#noteWrite(node.argument, null)
      } else if (node.type === 'ImportDeclaration') {
        for (const [local, reference] of importedBy(node)) this.#imports.set(local, reference)
      } else if (node.type === 'ExportSpecifier' && node.local.type === 'Identifier') {
        this.#exported.add(node.local.name)
      }
    })
  }

  parentOf(node: Node): Node | undefined {
    return this.#parents.get(node)
  }

  /** Whether a node is the left side of an assignment. */
  isAssigned(node: Node): boolean {
    const parent = this.#parents.get(node)
    return parent?.type === 'AssignmentExpression' && parent.left === node
  }

  /** Whether any code sets the variable that a name means, as a parameter's caller does not. */
  isEverAssigned(use: Name): boolean {
    const scope = this.#scopeOf(use.name, use)
    return (this.#writes.get(use.name) ?? []).some(
      ({ at }) => this.#scopeOf(use.name, at) === scope,
    )
  }

  /** Nothing for a global. */
  bindingOf(use: Name): Binding | undefined {
    const { name } = use
    const scope = this.#scopeOf(name, use)
    if (!scope) return undefined
    return memo(
      memo(this.#bindings, scope, () => new Map()),
      name,
      (): Binding => {
        const writes = (this.#writes.get(name) ?? []).filter(
          ({ at }) => this.#scopeOf(name, at) === scope,
        )
        const isTop = scope === this.#program
        const isParameter = 'params' in scope || scope.type === 'CatchClause'
        return {
          only: writes.length === 1 && !isParameter ? writes[0]!.value : undefined,
          imported: isTop ? this.#imports.get(name) : undefined,
          isExported: isTop && this.#exported.has(name),
          assignedProperties: (this.#propertyWrites.get(name) ?? [])
            .filter((target) => this.#scopeOf(name, target) === scope)
            .map(({ property, computed }) => keyOf({ key: property, computed }) ?? ''),
        }
      },
    )
  }

  /** A variable's one value, unless a function that is left out of the tree may give it another. */
  constantOf(use: Node): Value | undefined {
    const binding = use.type === 'Identifier' ? this.bindingOf(use) : undefined
    if (use.type !== 'Identifier' || !binding?.only) return undefined
    const { only } = binding
    return memo(this.#constants, binding, () => {
      const declaration = this.#parents.get(this.#parents.get(only.value)!)!
      if (declaration.type === 'VariableDeclaration' && declaration.kind === 'const') return only
      const scope = this.#scopeOf(use.name, use)!
      const unseen = this.#emptyBlocks
        .filter(({ start }) => start >= scope.start && start < scope.end)
        .map(({ start, end }) => this.#code.slice(start, end))
      return mayAssign(unseen.join(''), use.name) ? undefined : only
    })
  }

  /** The variables that are set to an expression around this node, or to a thunk of one, each with that expression. */
  *variablesHolding(node: Node): Iterable<[name: string, value: Node]> {
    for (
      let value = node, parent;
      (parent = this.#parents.get(value)) &&
      (!/Function|Statement/.test(parent.type) || resultOf(parent));
      value = parent
    ) {
      const target =
        parent.type === 'VariableDeclarator'
          ? parent.id
          : parent.type === 'AssignmentExpression'
            ? parent.left
            : undefined
      if (target !== value && (target?.type === 'Identifier' || target?.type === 'ObjectPattern'))
        for (const name of boundNames(target)) yield [name, value]
    }
  }

  /** A node and those around it, from the inside. */
  *selfAndParents(node: Node): Iterable<Node> {
    for (let each: Node | undefined = node; each; each = this.#parents.get(each)) yield each
  }

  #noteWrite(target: Node, value: Node | null): void {
    if (target.type === 'MemberExpression' && target.object.type === 'Identifier')
      memo(this.#propertyWrites, target.object.name, () => []).push(target)
    const properties = target.type === 'ObjectPattern' ? target.properties : []
    for (const name of boundNames(target)) {
      const property = properties.find(
        (each) =>
          each.type === 'Property' && each.value.type === 'Identifier' && each.value.name === name,
      )
      const key = property?.type === 'Property' ? keyOf(property) : undefined
      const isKnown = value && (target.type === 'Identifier' || key !== undefined)
      memo(this.#writes, name, () => []).push({
        at: target,
        value: isKnown ? { value, property: key } : undefined,
      })
    }
  }

  #scopeOf(name: string, from: Node): Node | undefined {
    for (let node = this.#parents.get(from); node; node = this.#parents.get(node))
      if (this.#namesIn(node).has(name)) return node
    return undefined
  }

  #namesIn(node: Node): Set<string> {
    return memo(this.#declared, node, () => {
      if (node.type !== 'Program') return new Set(declaredIn(node, this.#parents.get(node)!))
      const declarations = node.body.map(declarationIn)
      const values = declarations.filter((each) => !('declare' in each && each.declare))
      return new Set([
        ...values.flatMap(declaredNames),
        ...values.flatMap((each) => (each.type.endsWith('Statement') ? varsIn(each) : [])),
        ...this.#imports.keys(),
      ])
    })
  }
}
