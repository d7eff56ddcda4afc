import type { Node, Program } from 'oxc-parser'
import { isRelative } from '../files/paths.js'
import { declarationIn, declaredNames } from './bindings.js'
import { childrenOf } from './parse.js'
import { decoratorsOf, isUse } from './references.js'

/** These keep a function for later, where they come from a package or are global. */
const DEFERS = /^(?:forwardRef|memo|lazy|defineComponent|defineAsyncComponent|defineProperty)$/
const HAS_NO_USES =
  /^(?:ImportDeclaration|ExportAllDeclaration|ExportSpecifier|TS(?:Type(?!Assertion)|Interface|ClassImplements|Declare))/

/** The names that a module may read while it loads. A function that is given to a call is taken to run. */
export function namesUsedOnLoad(program: Program): Set<string> {
  const own = new Map<string, Node>()
  for (const statement of program.body) {
    const declaration = declarationIn(statement)
    for (const name of declaredNames(declaration)) own.set(name, declaration)
  }

  const ofProject = new Set([...own.keys(), ...program.body.flatMap(importedFromProject)])
  const used = new Set<string>()
  const pending: [node: Node, parent: Node, mayRun: boolean][] = [[program, program, false]]
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [node, parent, mayRun] = next
    if (node.type === 'Identifier' || node.type === 'JSXIdentifier') {
      for (const each of decoratorsOf(node)) pending.push([each, node, true])
      if (!isUse(node, parent) || ('id' in parent && parent.id === node)) continue
      used.add(node.name)
      const declaration = mayRun ? own.get(node.name) : undefined
      if (declaration && own.delete(node.name)) pending.push([declaration, program, true])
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
