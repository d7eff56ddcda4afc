import type { Node } from 'oxc-parser'
import { isFile } from '../files/disk.js'
import { isScript } from '../files/languages.js'
import { readText } from '../files/text.js'
import { declarationIn, declaredNames } from '../syntax/bindings.js'
import { importedBy } from '../syntax/exports/from-syntax.js'
import { childrenOf, parse, withoutTypes } from '../syntax/parse.js'

/** What a file does outside its functions and types. */
export interface UseOnLoad {
  /** The barrel's names that it uses. */
  names: string[]
  /** For each function that it calls, the specifier that it comes from, or nothing for one of its own. */
  calls: (string | undefined)[]
}

export function useOnLoad(file: string, isBarrel: (specifier: string) => boolean): UseOnLoad {
  const use: UseOnLoad = { names: [], calls: [] }
  if (!isScript(file) || !isFile(file)) return use
  const { body } = parse(file, readText(file).text).program
  const imports = new Map(
    body.flatMap((node) => (node.type === 'ImportDeclaration' ? importedBy(node) : [])),
  )
  const taken = new Map(
    [...imports]
      .filter(([, { specifier }]) => isBarrel(specifier))
      .map(([local, { imported }]) => [local, imported]),
  )
  const own = new Set(body.flatMap((node) => declaredNames(declarationIn(node))))

  const pending: Node[] = body.filter(({ type }) => type !== 'ImportDeclaration')
  for (let next = pending.pop(); next; next = pending.pop()) {
    const node = withoutTypes(next)
    const isLater =
      /Function|^TS(?!Enum|Module)/.test(node.type) ||
      (node.type === 'PropertyDefinition' && !node.static)
    if (isLater) continue

    const callee = 'callee' in node ? withoutTypes(node.callee) : undefined
    if (
      callee?.type.includes('Function') ||
      (callee?.type === 'Identifier' && own.has(callee.name))
    )
      use.calls.push(undefined)
    else if (callee?.type === 'Identifier' && imports.has(callee.name))
      use.calls.push(imports.get(callee.name)!.specifier)

    if (node.type === 'MemberExpression' && !node.computed) {
      const { object, property } = node
      if (object.type === 'Identifier' && taken.get(object.name) === '*')
        use.names.push(property.name)
      else pending.push(object)
      continue
    }
    if (node.type === 'Identifier' && taken.has(node.name)) use.names.push(taken.get(node.name)!)
    for (const each of childrenOf(node)) pending.push(each)
  }
  return use
}
