import type { Class, Node, Span, TSEnumDeclaration, VariableDeclaration } from 'oxc-parser'
import { boundNames, declarationIn, declaredNames, startOf } from '../../syntax/bindings.js'
import { compile } from '../../syntax/compile.js'
import type { SourceModule } from '../../syntax/source-module.js'
import { dropAnnotation, isConstant, toAssignments } from '../lazy/hoist.js'
import { isDecorated, partsRunBy, Purity } from '../../syntax/purity.js'

/** What runs nothing, or is gone once the types are. */
const STAYS =
  /^(?:Import|ExportAll|Empty|FunctionDeclaration|TS(?:Interface|TypeAlias|DeclareFunction|ImportEquals|NamespaceExport))/

/**
 * Moves the code that a module runs into one function at its end, and leaves its declarations:
 *
 *     export const a = await f()       var a; export { a }
 *     export function g() {}       →   export function g() {}
 *                                      head a = await f() tail
 *
 * The module's code must end with a line break.
 *
 * @returns The names that get their values in that function.
 */
export function liftCode(module: SourceModule, head: string, tail: string): Set<string> {
  return new Lifter(module).lift(head, tail)
}

class Lifter {
  readonly #module: SourceModule
  readonly #purity: Purity
  /** The function's body: parts of the module, and text of ours. */
  readonly #body: (Span | string)[] = []
  readonly #variables = new Set<string>()
  readonly #late = new Set<string>()
  readonly #exports: string[] = []
  #deferred: { map: string; defer: string } | undefined

  constructor(module: SourceModule) {
    this.#module = module
    this.#purity = new Purity(module)
  }

  lift(head: string, tail: string): Set<string> {
    const { program, edits, code } = this.#module
    for (const statement of program.body) this.#statement(statement)

    const declarations = [
      this.#variables.size > 0 ? `var ${[...this.#variables].join(', ')};` : '',
      this.#exports.length > 0 ? `export { ${this.#exports.join(', ')} };` : '',
    ]
    let text = `\n;${declarations.join('')}\n${head}\n`
    for (const part of this.#body) {
      if (typeof part === 'string') {
        text += `${part}\n`
        continue
      }
      edits
        .prependRight(part.start, text)
        .appendLeft(part.end, ';\n')
        .move(part.start, part.end, code.length)
      text = ''
    }
    edits.append(`${text}${tail};\n`)
    return new Set([...this.#late, ...this.#variables])
  }

  #statement(statement: Node): void {
    const node = declarationIn(statement)
    const isPassive =
      node.type === 'ExportNamedDeclaration' || ('directive' in node && node.directive)
    if (isPassive || STAYS.test(node.type) || ('declare' in node && node.declare)) return

    if (node.type === 'VariableDeclaration') {
      this.#variableDeclaration(node, statement)
    } else if (node.type === 'ClassDeclaration' && node.id) {
      this.#class(node, statement)
    } else if (node.type === 'TSEnumDeclaration') {
      if (!isConstantEnum(node)) this.#inBlock(node.id.name, statement, node)
    } else if (node.type === 'TSModuleDeclaration') {
      this.#namespace(node, statement)
    } else if (statement.type === 'ExportDefaultDeclaration') {
      this.#defaultExport(node, statement)
    } else {
      for (const name of toAssignments(node, this.#module.edits)) this.#variables.add(name)
      this.#body.push(node)
    }
  }

  #variableDeclaration(node: VariableDeclaration, statement: Node): void {
    const { kind, declarations } = node
    // A `var` may be read before it is set, and must be undefined then.
    const stays = ({ id, init }: (typeof declarations)[number]): boolean =>
      id.type === 'Identifier' && (!init || (/^(?:const|let)$/.test(kind) && isConstant(init)))
    if (declarations.every(stays)) return

    const { edits } = this.#module
    if (statement !== node) this.#exports.push(...declaredNames(node))
    for (const [at, { start }] of declarations.entries())
      edits.remove(declarations[at - 1]?.end ?? statement.start, start)
    for (const each of declarations) {
      const { id, init, start, end } = each
      if (stays(each)) {
        edits.prependRight(start, `;${kind} `).appendLeft(end, ';')
        continue
      }
      dropAnnotation(id, edits)
      if (id.type === 'Identifier' && !kind.includes('using') && this.#purity.isPure(init)) {
        this.#defer(id.name, each)
        continue
      }
      for (const name of boundNames(id)) this.#variables.add(name)
      const opening = kind.includes('using') ? `${kind} ${this.#module.newName()} = (` : '('
      edits.prependRight(start, opening).appendLeft(end, ')')
      this.#body.push(each)
    }
  }

  #class(node: Class, statement: Node): void {
    const { name } = node.id!
    // No class expression can be either.
    if (node.abstract || isDecorated(node)) return this.#inBlock(name, statement, node)
    if (!node.superClass && partsRunBy(node).every(isConstant)) return
    this.#unexport(name, statement, node)
    this.#module.edits.prependRight(node.start, `${name} = `)
    this.#assign(name, node, this.#purity.isPure(node))
  }

  #defaultExport(value: Node, statement: Node): void {
    if (isConstant(value)) return
    const { edits, code } = this.#module
    const name = this.#module.newName()
    this.#late.add(value.type === 'Identifier' ? value.name : 'default')
    this.#unexport(name, statement, value)
    // Parentheses around the value belong to the statement only.
    const span = {
      start: statement.start,
      end: statement.end - Number(code[statement.end - 1] === ';'),
    }
    // As a property's value, a class without a name is called `default`.
    const [before, after] = value.type.startsWith('Class')
      ? ['{ default: ', ' }.default']
      : ['', '']
    edits.prependRight(span.start, `${name} = ${before}`).appendLeft(span.end, after)
    this.#assign(name, span, this.#purity.isPure(value))
  }

  /** A declaration that has no expression form is made in a block, and copied out. */
  #inBlock(name: string, statement: Node, node: Node): void {
    const copy = this.#module.newName()
    this.#unexport(name, statement, node)
    this.#variables.add(name)
    this.#body.push(
      `let ${copy}; {`,
      { start: startOf(statement), end: node.end },
      `${copy} = ${name} } ${name} = ${copy};`,
    )
  }

  /** No function may hold a namespace, so it is compiled first. */
  #namespace(node: Node, statement: Node): void {
    const { file, language, program, edits } = this.#module
    const [name = ''] = declaredNames(node)
    const { code } = compile(file, this.#module.textOf(node), language, { sourceType: 'module' })
    const run = /\(function[^]*\);/.exec(code)?.[0]
    if (run === undefined) return
    const isFirst = !program.body.some((each) => {
      const other = declarationIn(each)
      return (
        other.end < node.start &&
        !other.type.startsWith('TSInterface') &&
        declaredNames(other).includes(name)
      )
    })
    if (isFirst) this.#variables.add(name)
    if (isFirst && statement !== node) this.#exports.push(name)
    edits.update(statement.start, statement.end, run)
    this.#body.push(statement)
  }

  #unexport(name: string, statement: Node, node: Node): void {
    if (statement === node) return
    const keywords = /export(?:(?:\s|\/\*[^]*?\*\/|\/\/.*)+default\b)?/y
    keywords.lastIndex = statement.start
    keywords.test(this.#module.code)
    this.#module.edits.remove(statement.start, keywords.lastIndex)
    this.#exports.push(statement.type === 'ExportDefaultDeclaration' ? `${name} as default` : name)
  }

  #assign(name: string, assignment: Span, isPure: boolean): void {
    if (isPure) return this.#defer(name, assignment)
    this.#variables.add(name)
    this.#body.push(assignment)
  }

  /**
   * An assignment without side effects stays with its variable, so that the bundler can drop both
   * where that is unused. The function looks it up, and runs it if it is there.
   */
  #defer(name: string, { start, end }: Span): void {
    const module = this.#module
    if (!this.#deferred) {
      const { map, defer } = (this.#deferred = { map: module.newName(), defer: module.newName() })
      module.addImport(
        `var ${map} = new Map(); function ${defer}(key, run, value) { ${map}.set(key, run); return value }`,
      )
    }
    const { map, defer } = this.#deferred
    const key = this.#body.length
    module.edits
      .prependRight(start, `;var ${name} = /* @__PURE__ */ ${defer}(${key}, () => { `)
      .appendLeft(end, ` }, ${name});`)
    this.#late.add(name)
    this.#body.push(`if (${map}.has(${key})) ${map}.get(${key})();`)
  }
}

function isConstantEnum(node: TSEnumDeclaration): boolean {
  return (
    node.const ||
    node.body.members.every(({ initializer }) => !initializer || isConstant(initializer))
  )
}
