import type { Node } from 'oxc-parser'
import { boundNames } from '../../syntax/bindings.js'
import { stringOf } from '../../syntax/literal.js'
import { isMember } from '../../syntax/parse.js'
import { markMainPlaces } from './program-place.js'
import type { Marker } from './marker.js'
import { isOnlyTested, isRead } from './path-uses.js'

const MAIN_SCRIPT = /\bargv\b|\brequire\.main\b|\bmainModule\b/
const STARTED_FILE = /^(?:(?:[\w$]+\.)?basename\()?\(?(?:process\.)?argv\[1\][^,]{0,9}$/
const MAY_ASK = new RegExp(
  String.raw`${MAIN_SCRIPT.source}|\bmodule(?:\.(?:parent|id)\b|\))|\}\s*=\s*require\b|\bimport\.meta\b|__filename`,
)

/**
 * Marks where a module asks whether it is the one that Node started. In a bundle all modules have
 * one path and one `module`, so each would get the entry's answer.
 */
export function markMainChecks(marker: Marker): void {
  const { module, locations } = marker
  if (!MAY_ASK.test(module.code)) return
  const checks = new MainChecks(marker)
  for (const node of locations.scopes.nodes) {
    const asksIfMain = checks.polarityOf(node)
    if (asksIfMain === undefined || marker.isHandled(node)) continue
    const isMain = marker.codeOf({ kind: 'main', module: marker.fromRoot(module.file) }, node)
    marker.replaceExpression(node, asksIfMain ? isMain : `!${isMain}`)
  }
  markMainPlaces(marker, (node) => checks.isMainModule(node))
}

class MainChecks {
  readonly #marker: Marker
  #variables: Set<string> | undefined

  constructor(marker: Marker) {
    this.#marker = marker
  }

  /** Whether a check is true in the main module, or in all others. Nothing where the node is no check. */
  polarityOf(node: Node): boolean | undefined {
    const { locations } = this.#marker
    switch (node.type) {
      case 'Identifier':
        return locations.hasMetaVariables &&
          locations.propertyOfMeta(node) === 'main' &&
          isRead(node, locations.scopes.parentOf(node)!, locations)
          ? true
          : undefined
      case 'MemberExpression':
        if (isMember(node, 'main', (object) => locations.isMeta(object)))
          return locations.scopes.isAssigned(node) ? undefined : true
        return this.#isParent(node) && isOnlyTested(node, locations) && this.#mayHaveParent(node)
          ? false
          : undefined
      case 'BinaryExpression': {
        const { operator, left, right } = node
        const isCheck =
          /^[!=]==?$/.test(operator) &&
          (this.#compares(left, right) ||
            this.#compares(right, left) ||
            (this.#lacksParent(node) && this.#mayHaveParent(left)))
        return isCheck ? operator.startsWith('=') : undefined
      }
      case 'LogicalExpression':
        // In an ES module there is no `require.main` for this guard to find.
        return node.operator === '&&' && this.isMainModule(node.left) && this.polarityOf(node.right)
          ? true
          : undefined
      case 'CallExpression':
        return node.arguments.length === 1 && this.#asks(node.callee, node.arguments[0]!, node)
          ? true
          : undefined
      default:
        return undefined
    }
  }

  /** As in `module === require.main`, and in `import.meta.url === pathToFileURL(process.argv[1]).href`. */
  #compares(own: Node, other: Node): boolean {
    const isModule = (node: Node): boolean => this.#marker.locations.isGlobal(node, 'module')
    if (isMember(own, 'id', isModule)) return stringOf(other) === '.'
    if (isModule(own)) return this.isMainModule(other)
    // Another argument may well be a file's name.
    if (this.#isOwnName(own)) return STARTED_FILE.test(this.#marker.module.textOf(other))
    return this.#isOwnFile(own) && this.#namesMainScript(other)
  }

  /** As in `process.argv[1].endsWith('bin/cli.js')`. */
  #isOwnName(node: Node): boolean {
    const text = stringOf(node)?.replace(/^\//, '')
    return Boolean(text) && this.#marker.module.file.endsWith(`/${text}`)
  }

  isMainModule(node: Node): boolean {
    const { locations, module } = this.#marker
    const only = node.type === 'Identifier' ? locations.scopes.bindingOf(node)?.only : undefined
    if (only?.property === 'main') return locations.isGlobal(only.value, 'require')
    return /^(?:require\.main|process\.mainModule)$/.test(module.textOf(locations.valueOf(node)))
  }

  /** As in `import.meta.url.endsWith(process.argv[1])`, and in `if (isMain(import.meta))`. */
  #asks(callee: Node, argument: Node, call: Node): boolean {
    const { locations } = this.#marker
    const isCompared = (object: Node): boolean =>
      this.#compares(object, argument) || this.#compares(argument, object)
    if (['endsWith', 'includes'].some((name) => isMember(callee, name, isCompared))) return true
    const isOwn =
      locations.isMeta(argument) ||
      locations.isGlobal(argument, 'module') ||
      this.#isOwnFile(argument)
    if (!isOwn) return false
    const { name = '' } = locations.calleeOf(callee)
    const parent = locations.scopes.parentOf(call)!
    return (
      /Main(?![a-z])/.test(name) &&
      (name.startsWith('is') ||
        (parent.type !== 'ExpressionStatement' && isOnlyTested(call, locations)))
    )
  }

  #isOwnFile(wrapped: Node): boolean {
    const { locations, module } = this.#marker
    if (locations.of(wrapped)?.path === module.file) return true
    const node = locations.valueOf(wrapped)
    return (
      node.type === 'CallExpression' &&
      /^(?:realpathSync|basename)$/.test(locations.calleeOf(node.callee).name ?? '') &&
      locations.of(node.arguments[0])?.path === module.file
    )
  }

  #namesMainScript(node: Node): boolean {
    if (!this.#variables) {
      const variables = (this.#variables = new Set())
      for (const each of this.#marker.locations.scopes.nodes) {
        const value = each.type === 'VariableDeclarator' && each.init
        if (value && !value.type.includes('Function') && this.#namesMainScript(value))
          for (const name of boundNames(each.id)) variables.add(name)
      }
    }
    // A long expression only happens to have such a name in it.
    const text = node.end - node.start < 200 ? this.#marker.module.textOf(node) : ''
    const names = text.match(/(?<![\w$.])[\w$]+/g) ?? []
    return MAIN_SCRIPT.test(text) || names.some((name) => this.#variables!.has(name))
  }

  #isParent(node: Node): boolean {
    return isMember(node, 'parent', (object) => this.#marker.locations.isGlobal(object, 'module'))
  }

  /** As in `module.parent === null`. */
  #lacksParent(node: Node): boolean {
    return (
      node.type === 'BinaryExpression' &&
      this.#isParent(node.left) &&
      this.#marker.module.textOf(node.right) === 'null'
    )
  }

  /**
   * A test that guards `module.parent.filename` must not be told that there is a parent. One that
   * asks for there being none guards only what follows it in its own function.
   */
  #mayHaveParent(tested: Node): boolean {
    const { locations } = this.#marker
    const { scopes } = locations
    const functionOf = (node: Node): Node | undefined =>
      [...scopes.selfAndParents(node)].find(({ type }) => type.includes('Function'))
    const test = scopes.parentOf(tested)!
    const isNegated =
      test.type === 'UnaryExpression' || ('operator' in test && test.operator.startsWith('='))
    return scopes.nodes.every(
      (node) =>
        !this.#isParent(node) ||
        isOnlyTested(node, locations) ||
        this.#lacksParent(scopes.parentOf(node)!) ||
        (isNegated && functionOf(node) !== functionOf(tested)),
    )
  }
}
