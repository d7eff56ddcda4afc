import type { Node, Program } from 'oxc-parser'
import { memo } from '../base/memo.js'
import { isRelative } from '../files/paths.js'
import { declarationIn, declaredNames } from './bindings.js'
import { childrenOf, walk } from './parse.js'
import { decoratorsOf, isUse } from './references.js'

/** These keep a function for later, where they come from a package or are global. */
const DEFERS = /^(?:forwardRef|memo|lazy|defineComponent|defineAsyncComponent|defineProperty)$/
const HAS_NO_USES =
  /^(?:ImportDeclaration|ExportAllDeclaration|ExportSpecifier|TS(?:Type(?!Assertion)|Interface|ClassImplements|Declare))/

/** The names that a module may read while it loads. A function that is given to a call is taken to run. */
export function namesUsedOnLoad(program: Program): Set<string> {
  /** What declares each name, and what adds to it, as `A.prototype.get = …` does. */
  const own = new Map<string, Node[]>()
  for (const statement of program.body) {
    const declaration = declarationIn(statement)
    for (const name of [...declaredNames(declaration), ...extendedBy(statement)])
      memo(own, name, () => []).push(declaration)
  }
  const unread = new Map(own)

  const ofProject = new Set([...own.keys(), ...program.body.flatMap(importedFromProject)])
  const used = new Set<string>()
  const pending: [node: Node, parent: Node, mayRun: boolean][] = [[program, program, false]]
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [node, parent, mayRun] = next
    if (node.type === 'Identifier' || node.type === 'JSXIdentifier') {
      for (const each of decoratorsOf(node)) pending.push([each, node, true])
      if (!isUse(node, parent) || ('id' in parent && parent.id === node)) continue
      used.add(node.name)
      const parts = mayRun
        ? take(own, node.name)
        : readsMember(parent, node)
          ? take(unread, node.name).flatMap(gettersIn)
          : []
      for (const part of parts) pending.push([part, program, true])
      continue
    }
    const isLater =
      node.type.includes('Function') ||
      (node.type === 'PropertyDefinition' && !node.static && node.decorators.length === 0)
    if (HAS_NO_USES.test(node.type)) continue
    const isCall =
      /^(?:Call|New|TaggedTemplate)Expression$|^Decorator$/.test(node.type) &&
      !defers(node, ofProject)
    const children = isLater && !mayRun ? partsRunWithClass(node) : childrenOf(node)
    for (const child of children) pending.push([child, node, mayRun || isCall])
  }
  return used
}

function take(map: Map<string, Node[]>, name: string): Node[] {
  const nodes = map.get(name) ?? []
  map.delete(name)
  return nodes
}

/** The name whose member a statement assigns to. */
function extendedBy(statement: Node): string[] {
  const expression = statement.type === 'ExpressionStatement' ? statement.expression : undefined
  let target: Node | undefined =
    expression?.type === 'AssignmentExpression' ? expression.left : undefined
  while (target?.type === 'MemberExpression') target = target.object
  return target?.type === 'Identifier' ? [target.name] : []
}

function readsMember(parent: Node, node: Node): boolean {
  return parent.type === 'VariableDeclarator'
    ? parent.id.type !== 'Identifier'
    : parent.type === 'SpreadElement' ||
        (parent.type === 'MemberExpression' && parent.object === node)
}

/** Those of an instance are left out, since making one is a call. */
function gettersIn(declaration: Node): Node[] {
  const getters: Node[] = []
  walk(declaration, (node) => {
    const isOwn = node.type === 'Property' || (node.type === 'MethodDefinition' && node.static)
    if (isOwn && node.kind === 'get') getters.push(node.value)
    return !node.type.includes('Function')
  })
  return getters
}

/** What runs when a class is defined, although its member runs later: `[key] = …` and `constructor(@Inject(A) a)`. */
function partsRunWithClass(member: Node): Node[] {
  if (member.type === 'PropertyDefinition') return member.computed ? [member.key] : []
  return member.type === 'FunctionExpression' ? member.params.flatMap(decoratorsOf) : []
}

function importedFromProject(statement: Node): string[] {
  const isOwn = statement.type === 'ImportDeclaration' && isRelative(statement.source.value)
  return isOwn ? statement.specifiers.map(({ local }) => local.name) : []
}

/** @param ofProject The names of the project's own functions, which may do anything. */
function defers(call: Node, ofProject: ReadonlySet<string>): boolean {
  let callee = call.type === 'CallExpression' ? (call.callee as Node) : undefined
  if (callee?.type === 'SequenceExpression') callee = callee.expressions.at(-1)
  if (callee?.type === 'Identifier' && ofProject.has(callee.name)) return false
  if (callee?.type === 'MemberExpression') callee = callee.property
  return callee?.type === 'Identifier' && DEFERS.test(callee.name)
}
