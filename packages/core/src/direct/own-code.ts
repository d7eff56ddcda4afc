import type { Node } from 'oxc-parser'
import { importedBy } from '../syntax/exports/from-syntax.js'
import { walk } from '../syntax/parse.js'
import { Purity } from '../syntax/purity.js'
import type { SourceModule } from '../syntax/source-module.js'

/** `if (process.env.NODE_ENV !== 'production') …`, which packages use for warnings. */
export function isDevelopmentCheck(node: Node, module: SourceModule): boolean {
  return (
    node.type === 'IfStatement' &&
    !node.alternate &&
    /^process\.env\.NODE_ENV\s*!==?\s*['"]production['"]$/.test(module.textOf(node.test))
  )
}

export function directivesOf({ program }: SourceModule): string[] {
  return program.body.flatMap((node) => ('directive' in node && node.directive) || [])
}

/**
 * Whether running a module does nothing but define its names.
 *
 * @param isDeclaredFree Its package says so too, which then covers its checks for development.
 */
export function isInert(module: SourceModule, isDeclaredFree: boolean): boolean {
  const purity = new Purity(module)
  const { body } = module.program
  const imported = new Set(
    body
      .flatMap((node) => (node.type === 'ImportDeclaration' ? importedBy(node) : []))
      .map(([local]) => local),
  )

  /** An operator or a call may run the code of an imported object. */
  function operatesOnImport(statement: Node): boolean {
    let found = false
    walk(statement, (node, parent) => {
      const isOperand = /^(?:Binary|Unary|Call|New)Expression$|^TemplateLiteral$/.test(
        parent?.type ?? '',
      )
      found ||= isOperand && node.type === 'Identifier' && imported.has(node.name)
      return !node.type.includes('Function')
    })
    return found
  }

  function isQuiet(node: Node): boolean {
    if ('attributes' in node && node.attributes?.length) return false
    if ('declaration' in node && node.declaration) return isQuiet(node.declaration)
    if (node.type === 'VariableDeclaration')
      return node.declarations.every(
        ({ id, init }) => id.type === 'Identifier' && purity.isPure(init),
      )
    if (node.type === 'TSEnumDeclaration')
      return node.body.members.every((each) => purity.isPure(each.initializer))
    if ('directive' in node && node.directive) return true
    const isDeclaration = /^(?:Import|Export|Function|Empty|TS(?:Type|Interface|Declare))/.test(
      node.type,
    )
    return isDeclaration || ('declare' in node && Boolean(node.declare)) || purity.isPure(node)
  }
  return body.every(
    (node) =>
      (isDeclaredFree && isDevelopmentCheck(node, module)) ||
      (isQuiet(node) && !operatesOnImport(node)),
  )
}
