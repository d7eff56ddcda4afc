import { posix } from 'node:path'
import type { CallExpression, NewExpression, Node } from 'oxc-parser'
import { memo } from '../../base/memo.js'
import { dirname, isRelative } from '../../files/paths.js'
import type { Resolver } from '../../resolve/resolver.js'
import { keyOf, stringOf } from '../../syntax/literal.js'
import { LARGE_SCRIPT } from '../../syntax/outline.js'
import { isImportMeta, isMember, withoutTypes } from '../../syntax/parse.js'
import { isUse } from '../../syntax/references.js'
import { resultOf, Scopes, type Value } from '../../syntax/scopes.js'
import type { SourceModule } from '../../syntax/source-module.js'
import type { PathForm } from '../marks.js'
import { calleeOf, type Callee } from './callees.js'
import { concatenatedBy } from './concatenation.js'
import { Constants, lastingValueOf, locationIn } from './constants.js'
import { extend, partOf, type Location } from './path-steps.js'

/** Stands for a part of a path that is only known at run time. No file's name can hold it. */
export const UNKNOWN = '\0'

/** The folder that holds all that a path with unknown parts can mean. */
export const fixedFolderOf = (pattern: string): string => dirname(`${pattern.split(UNKNOWN)[0]}x`)

const NO_PAGE = String.raw`typeof (?:document|location)\s*(?:===?\s*['"]undefined['"]|>\s*['"]u['"])|['"]undefined['"]\s*===?\s*typeof (?:document|location)`
/** The test by which Rollup's CommonJS and UMD output picks `__filename` for `import.meta.url`. */
const IN_NODE = new RegExp(String.raw`^(?:${NO_PAGE})(?:\s*&&\s*(?:${NO_PAGE}))?$`)

/** Works out expressions such as `new URL('./a', import.meta.url)` and `join(__dirname, 'a')`. */
export class Locations {
  readonly scopes: Scopes
  /** Every location has one of these nodes in it. */
  readonly sources: Node[] = []
  /** Some variable holds `import.meta`, or a part of it. */
  hasMetaVariables = false
  readonly #names = new Map<string, (Node & { name: string })[]>()
  readonly #variables = new Set<string>()
  readonly #constants: Constants
  readonly #module: SourceModule
  readonly #resolver: Resolver
  readonly #known = new Map<Node, Location | undefined>()
  /** The variables that are being worked out, so that `const a = a` ends. */
  readonly #open = new Set<Value>()

  /** In a large file, this also brings into the tree the functions that use a variable with a location in it. */
  static in(module: SourceModule, resolver: Resolver): Locations {
    for (let known = 0; ;) {
      const locations = new Locations(module, resolver)
      const names = [...locations.#variables]
      if (names.length <= known || module.code.length <= LARGE_SCRIPT) return locations
      known = names.length
      const uses = names.map((name) => (locations.#isTooCommon(name) ? inPath(name) : word(name)))
      module.widenFocus(new RegExp(uses.join('|')))
    }
  }

  private constructor(module: SourceModule, resolver: Resolver) {
    this.#module = module
    this.#resolver = resolver
    this.scopes = new Scopes(module)
    this.#constants = new Constants(this.scopes, (node) => this.of(node))
    const names = this.#names
    for (const node of this.scopes.nodes) {
      if (node.type === 'Identifier') memo(names, node.name, () => []).push(node)
      else if (node.type === 'MetaProperty') this.sources.push(node)
    }
    // The list grows by the uses of each variable that turns out to hold one.
    for (const name of [
      '__dirname',
      '__filename',
      'resolve',
      'createRequire',
      '__non_webpack_require__',
      'eval',
      'module',
      'Function',
    ])
      this.sources.push(...(names.get(name) ?? []))
    for (const source of this.sources) {
      for (const [name, value] of this.scopes.variablesHolding(source)) {
        const holdsOne =
          this.of(resultOf(value) ?? value) ??
          (this.#constants.holdsParts(value) ||
            this.isRequire(value) ||
            this.isMeta(value) ||
            this.isHiddenImport(value))
        if (this.#variables.has(name) || !holdsOne) continue
        this.#variables.add(name)
        this.hasMetaVariables ||= this.isMeta(value)
        for (const use of names.get(name)!) this.sources.push(use)
      }
    }
  }

  get file(): string {
    return this.#module.file
  }

  /** Whether all uses of a variable can be seen, so that its value can be judged where it is used. */
  isFollowed(name: Node): boolean {
    const binding =
      name.type === 'Identifier' && !this.#isTooCommon(name.name)
        ? this.scopes.bindingOf(name)
        : undefined
    return lastingValueOf(binding) !== undefined && !binding!.isExported
  }

  /** Where a variable is read. Nothing unless all those places are in the tree. */
  readsOf(name: Node): Node[] | undefined {
    if (name.type !== 'Identifier' || !this.isFollowed(name)) return undefined
    const { code } = this.#module
    const mentions = this.#names.get(name.name)!
    const mayLackSome = code.length > LARGE_SCRIPT && !this.#variables.has(name.name)
    if (mayLackSome && code.match(new RegExp(word(name.name), 'g'))?.length !== mentions.length)
      return undefined
    const { scopes } = this
    const binding = scopes.bindingOf(name)
    return mentions.filter(
      (use) =>
        use !== name && isUse(use, scopes.parentOf(use)!) && scopes.bindingOf(use) === binding,
    )
  }

  /** A minified name is in every function of a large file, which would all have to be parsed. */
  #isTooCommon(name: string): boolean {
    return name.length < 3 && this.#module.code.length > 200_000
  }

  /** The expression that a name stands for, or the node itself. */
  valueOf(node: Node): Node {
    const bare = withoutTypes(node)
    const only = bare.type === 'Identifier' ? this.scopes.bindingOf(bare)?.only : undefined
    return only && only.property === undefined ? withoutTypes(only.value) : bare
  }

  isGlobal(node: Node, name: string): boolean {
    return node.type === 'Identifier' && node.name === name && !this.scopes.bindingOf(node)
  }

  /** Whether it is `import.meta`, or a variable that holds it. */
  isMeta(node: Node): boolean {
    return isImportMeta(this.valueOf(node))
  }

  /** Whether it is `require`, a stand-in that hides that from webpack, or what `createRequire` makes for this module's folder. */
  isRequire(wrapped: Node): boolean {
    const isItself = (node: Node): boolean => {
      if (this.readsGlobal(node, 'require')) return true
      const from = this.startOfRequire(node)
      return from !== undefined && dirname(`${from.path}x`) === dirname(this.#module.file)
    }
    const bare = withoutTypes(wrapped)
    // Compilers write `(0, require)('./a')` to call it without a `this`.
    if (bare.type === 'SequenceExpression' && bare.expressions.length === 2)
      return bare.expressions[0]!.type === 'Literal' && this.isRequire(bare.expressions[1]!)
    const node = this.valueOf(wrapped)
    if (node.type !== 'ConditionalExpression') return isItself(node)
    return [node.consequent, node.alternate]
      .map(withoutTypes)
      .every((each) => isItself(each) || this.isGlobal(each, '__non_webpack_require__'))
  }

  /** The place that a call of `createRequire` is given. */
  startOfRequire(node: Node): Location | undefined {
    const isMade =
      node.type === 'CallExpression' && this.calleeOf(node.callee).name === 'createRequire'
    return isMade ? this.of(node.arguments[0]) : undefined
  }

  /** Whether it is `new Function('id', 'return import(id)')`, which keeps a compiler from making a `require` of that. */
  isHiddenImport(wrapped: Node): boolean {
    const node = this.valueOf(wrapped)
    if (!('callee' in node) || !this.isGlobal(node.callee, 'Function')) return false
    const [name, body] = node.arguments.map(stringOf)
    return body?.replace(/;$/, '') === `return import(${name})`
  }

  calleeOf(node: Node): Callee {
    return calleeOf(node, this.scopes)
  }

  /** A string's text, with `UNKNOWN` for each part that is computed. */
  textOf(wrapped: Node): string {
    const node = withoutTypes(wrapped)
    if (node.type === 'TemplateLiteral')
      return node.quasis
        .map(
          ({ value }, at) =>
            (value.cooked ?? '') + (node.expressions[at] ? this.textOf(node.expressions[at]) : ''),
        )
        .join('')
    const operands = concatenatedBy(node)
    if (operands) {
      let text = ''
      for (const each of operands) text += this.textOf(each)
      return text
    }
    if (isMember(node, 'sep')) return '/'
    const only = this.scopes.constantOf(node)
    return (
      stringOf(node) ??
      this.#through(only?.property ? undefined : only, (value) => this.textOf(value)) ??
      UNKNOWN
    )
  }

  /** Only for a location that is known in full. */
  of(node: Node | null | undefined): Location | undefined {
    // From the inside, since recursion would overflow on a long chain of operators.
    const unknown: Node[] = []
    for (let each = node; each && !this.#known.has(each); each = partOf(withoutTypes(each)))
      unknown.push(each)
    for (const each of unknown.reverse()) this.#known.set(each, this.#evaluate(withoutTypes(each)))
    return node ? this.#known.get(node) : undefined
  }

  /** As `of`, with `UNKNOWN` for each part that is computed. */
  patternOf(wrapped: Node): Location | undefined {
    const steps: [node: Node, part: Node][] = []
    let node = withoutTypes(wrapped)
    for (let part; !this.of(node) && (part = partOf(node)); node = withoutTypes(part))
      steps.push([node, part])
    const only = node.type === 'Identifier' ? this.scopes.bindingOf(node)?.only : undefined
    const start =
      this.of(node) ??
      this.#through(only?.property ? undefined : only, (value) => this.patternOf(value))
    return steps.reduceRight(
      (inner, [each, part]) => inner && extend(each, part, inner, this),
      start,
    )
  }

  #evaluate(node: Node): Location | undefined {
    const { file } = this.#module
    const here = (path: string, form: PathForm = 'path'): Location => ({ path, form, origin: file })
    const meta = this.propertyOfMeta(node)
    if (meta === 'url') return here(file, 'href')
    const own = this.propertyOfModule(node)
    if (meta === 'filename' || own === 'filename' || this.readsGlobal(node, '__filename'))
      return here(file)
    if (meta === 'dirname' || own === 'path' || this.readsGlobal(node, '__dirname'))
      return here(dirname(file))

    switch (node.type) {
      case 'Identifier': {
        const only = lastingValueOf(this.scopes.bindingOf(node))
        return only?.property ? this.#folded(node) : this.#through(only, (value) => this.of(value))
      }
      case 'ConditionalExpression': {
        // As in `import.meta.url ? … : ''` and `typeof __dirname === 'string' ? … : …`.
        const [yes, no] = [this.of(node.consequent), this.of(node.alternate)]
        const isSame = yes && yes.path === no?.path && yes.form === no.form
        return this.of(node.test) || isSame || IN_NODE.test(this.#module.textOf(node.test))
          ? yes
          : undefined
      }
      case 'LogicalExpression':
        return node.operator === '&&'
          ? this.of(node.left) && this.of(node.right)
          : this.of(node.left)
      case 'CallExpression': {
        if (this.isResolve(node)) return this.#resolved(node)
        // As tsup defines `import.meta.url` and `__dirname`.
        const { callee } = node
        const only = callee.type === 'Identifier' ? this.scopes.bindingOf(callee)?.only : undefined
        const result = only && !only.property && resultOf(only.value)
        if (result) return this.#through(only, () => this.of(result))
      }
    }
    const part = partOf(node)
    const start = this.of(part)
    const location = start && extend(node, part!, start, this)
    return location && !location.path.includes(UNKNOWN) ? location : this.#folded(node)
  }

  /** Some packages write `eval('__dirname')`, which webpack leaves as it is. */
  readsGlobal(node: Node, name: string): boolean {
    if (node.type !== 'CallExpression') return this.isGlobal(node, name)
    const [code] = node.arguments
    return code !== undefined && stringOf(code) === name && this.isGlobal(node.callee, 'eval')
  }

  /** For `import.meta.url`, and for `url` after `const { url } = import.meta`. */
  propertyOfMeta(node: Node): string | undefined {
    if (node.type === 'MemberExpression')
      return this.isMeta(node.object)
        ? keyOf({ key: node.property, computed: node.computed })
        : undefined
    const only = node.type === 'Identifier' ? this.scopes.bindingOf(node)?.only : undefined
    return only && this.isMeta(only.value) ? only.property : undefined
  }

  /** For `module.filename` and the like, where they are read. */
  propertyOfModule(node: Node): string | undefined {
    if (node.type !== 'MemberExpression' || node.computed || !this.isGlobal(node.object, 'module'))
      return undefined
    return this.scopes.isAssigned(node) ? undefined : node.property.name
  }

  #folded(node: Node): Location | undefined {
    const constant =
      /^(?:Identifier|(?:Call|Member)Expression)$/.test(node.type) && this.#constants.of(node)
    return constant ? locationIn(constant, this.scopes.parentOf(node)!) : undefined
  }

  /** Whether it calls `require.resolve` or `import.meta.resolve`. */
  isResolve(call: CallExpression | NewExpression): boolean {
    const { callee } = call
    if (callee.type !== 'Identifier')
      return isMember(callee, 'resolve', (object) => this.isMeta(object) || this.isRequire(object))
    const only = callee.name === 'resolve' ? this.scopes.bindingOf(callee)?.only : undefined
    if (!only) return this.nameInEval(call, 'require.resolve') !== undefined
    return only.property === 'resolve' && this.isRequire(only.value)
  }

  /** What such a call asks for, with `UNKNOWN` for each part that is computed. */
  requestIn(call: CallExpression): string {
    const [first] = call.arguments
    return this.nameInEval(call, 'require.resolve') ?? (first ? this.textOf(first) : UNKNOWN)
  }

  /** The name in a call such as `eval("require('name')")`, which webpack leaves as it is. */
  nameInEval(
    { callee, arguments: [code] }: CallExpression | NewExpression,
    called: 'require' | 'require.resolve' | 'import',
  ): string | undefined {
    const text = code && this.isGlobal(callee, 'eval') ? stringOf(code) : undefined
    const [, start, , name] = /^([\w.]+)\((['"])([^'"]+)\2\);?$/.exec(text ?? '') ?? []
    return start === called ? name : undefined
  }

  #resolved(call: CallExpression): Location | undefined {
    const { file } = this.#module
    const {
      callee,
      arguments: [first, options],
    } = call
    const specifier = this.of(first)?.path ?? this.requestIn(call)
    if (options || specifier.includes(UNKNOWN)) return undefined
    const isImport = isMember(callee, 'resolve', (object) => this.isMeta(object))
    const path =
      isImport && isRelative(specifier)
        ? posix.join(dirname(file), specifier)
        : this.#resolver.fileFor(specifier, file, isImport ? 'import' : 'require')
    if (path === undefined) return undefined
    return { path, form: isImport ? 'href' : 'path', origin: isRelative(specifier) ? file : path }
  }

  #through<Result>(only: Value | undefined, evaluate: (value: Node) => Result): Result | undefined {
    if (!only || this.#open.has(only)) return undefined
    this.#open.add(only)
    const result = evaluate(only.value)
    this.#open.delete(only)
    return result
  }
}

const word = (name: string): string => `(?<![\\w$])${name.replaceAll('$', '\\$')}(?![\\w$])`

/** As in `new URL('./a', name)` and `join(name, 'a')`. */
const inPath = (name: string): string =>
  String.raw`\bURL\([^()]*,\s*${word(name)}\s*\)|\b(?:join|resolve)\)?\(\s*${word(name)}\s*,\s*['"\x60]`
