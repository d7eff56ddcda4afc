import type { Node } from 'oxc-parser'
import { nameOf } from './bindings.js'
import type { CompilerOptions } from './compile.js'
import { importedBy } from './exports/from-syntax.js'
import { childrenOf, walk } from './parse.js'
import { decoratorsOf, referencesTo } from './references.js'
import type { SourceModule } from './source-module.js'

/**
 * Which imports a compiler leaves out:
 * - `marked`: those whose names all have `type`.
 * - `statements`: only `import type`, as with `verbatimModuleSyntax`.
 * - `unused`: also those whose names are used only as types.
 * - `undecorated`: those, unless decorator metadata names a class among them.
 */
export type Elision = 'marked' | 'statements' | 'unused' | 'undecorated'

export function elisionUnder(options: CompilerOptions = {}): Elision {
  const keepsAll = /^(?:preserve|error)$/.test(options.importsNotUsedAsValues ?? '')
  if (options.verbatimModuleSyntax || keepsAll) return 'statements'
  if (options.preserveValueImports) return 'marked'
  return options.emitDecoratorMetadata ? 'undecorated' : 'unused'
}

/** The imported names that are still there at run time. */
export function namesUsedAsValues({ program, file }: SourceModule): Set<string> {
  const imported = new Set(
    program.body.flatMap((node) =>
      node.type === 'ImportDeclaration' ? importedBy(node).map(([local]) => local) : [],
    ),
  )
  const exported = program.body.flatMap((node) =>
    node.type === 'ExportNamedDeclaration' && !node.source && node.exportKind !== 'type'
      ? node.specifiers
          .filter(({ exportKind }) => exportKind !== 'type')
          .map(({ local }) => nameOf(local))
      : [],
  )
  // JSX may call these without naming them.
  const factories = file.endsWith('x') ? ['React', 'h'] : []
  return new Set([
    ...referencesTo(program, imported).map(({ node }) => node.name),
    ...exported,
    ...factories,
  ])
}

/** The names that `emitDecoratorMetadata` writes into the output, where they are classes. */
export function namesInMetadata(program: Node): Set<string> {
  const names = new Set<string>()
  const isDecorated = (node: Node): boolean => decoratorsOf(node).length > 0

  /** Only the outermost name of a type counts, so not the `B` of `Array<B>`. */
  function addTypeOf(node: Node | null | undefined): void {
    if (node?.type === 'Identifier' && !node.typeAnnotation) return
    if (node?.type === 'TSTypeReference') {
      let name: Node = node.typeName
      while (name.type === 'TSQualifiedName') name = name.left
      if (name.type === 'Identifier') names.add(name.name)
    } else if (node?.type === 'TSUnionType') {
      const [only, other] = node.types.filter(
        ({ type }) => !/^TS(?:Null|Undefined)Keyword$/.test(type),
      )
      if (!other) addTypeOf(only)
    } else if (node?.type === 'TSParameterProperty') addTypeOf(node.parameter)
    else if (node?.type === 'AssignmentPattern') addTypeOf(node.left)
    else if (node && 'typeAnnotation' in node) addTypeOf(node.typeAnnotation)
  }

  walk(program, (owner) => {
    if (owner.type !== 'ClassDeclaration' && owner.type !== 'ClassExpression') return
    for (const member of childrenOf(owner.body)) {
      if (member.type !== 'MethodDefinition') {
        if (isDecorated(member)) addTypeOf(member)
        continue
      }
      const { params, returnType } = member.value
      if (isDecorated(member.kind === 'constructor' ? owner : member) || params.some(isDecorated))
        for (const each of [...params, returnType]) addTypeOf(each)
    }
  })
  return names
}
