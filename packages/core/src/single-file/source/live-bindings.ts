// A package in `embed` runs from its own files, so the bundler cannot link its exports. Those that
// change are read from its namespace at each use.
import type { Node } from 'oxc-parser'
import type { Context } from '../../base/host.js'
import { splitPackageName } from '../../resolve/packages.js'
import { Resolver } from '../../resolve/resolver.js'
import { isIdentifierName, quote } from '../../syntax/codegen.js'
import { importedBy } from '../../syntax/exports/from-syntax.js'
import { stringOf } from '../../syntax/literal.js'
import { referencesTo } from '../../syntax/references.js'
import type { SourceModule } from '../../syntax/source-module.js'
import { ChangingExports } from './changing-exports.js'
import type { Marker } from './marker.js'
import { shimSpecifier } from './shims.js'

function changingIn(specifier: string, module: SourceModule, { state }: Context): string[] {
  const file = state(Resolver).fileFor(specifier, module.file)
  return file === undefined ? [] : state(ChangingExports).of(file)
}

interface LiveImport {
  specifier: string
  /** Where the declaration starts. */
  start: number
  /** The export behind each local name, or `*`. */
  locals: Map<string, string>
}

/** The imports of exports that change. This brings their uses into the tree of a large file. */
export function findLiveImports(
  module: SourceModule,
  packages: readonly string[],
  context: Context,
): LiveImport[] {
  const imports = (packages.length > 0 ? module.program.body : []).flatMap((node) => {
    if (node.type !== 'ImportDeclaration' || module.wasEdited(node.source)) return []
    const specifier = node.source.value
    if (!packages.includes(splitPackageName(specifier)[0])) return []
    const changing = changingIn(specifier, module, context)
    const locals = importedBy(node)
      .filter(
        ([, { imported, typeOnly }]) =>
          !typeOnly && (imported === '*' ? changing.length > 0 : changing.includes(imported)),
      )
      .map(([local, { imported }]) => [local, imported] as const)
    return locals.length > 0 ? { specifier, start: node.start, locals: new Map(locals) } : []
  })
  const names = imports.flatMap(({ locals }) => [...locals.keys()])
  if (names.length > 0) module.widenFocus(new RegExp(names.join('|').replaceAll('$', '\\$')))
  return imports
}

export function readLive(marker: Marker, imports: readonly LiveImport[]): void {
  const { module } = marker
  for (const { specifier, start, locals } of imports) {
    const namespace = module.newName()
    const shim = quote(shimSpecifier('namespace', specifier))
    module.edits.prependRight(start, `import ${namespace} from ${shim};`)
    for (const { node, parent } of referencesTo(module.program, new Set(locals.keys()))) {
      if (marker.isHandled(node)) continue
      const name = locals.get(node.name)!
      const key = isIdentifierName(name) ? `.${name}` : `[${quote(name)}]`
      const read = name === '*' ? namespace : namespace + key
      if (node.type === 'JSXIdentifier') module.replace(node, read)
      else marker.replaceExpression(node, isCallee(node, parent) ? `0, ${read}` : read)
    }
  }
}

/** Whether it is an `import()` of a package with exports that change. */
export function importsLive(node: Node, { module, context }: Marker): boolean {
  const specifier = node.type === 'ImportExpression' ? stringOf(node.source) : undefined
  return specifier !== undefined && changingIn(specifier, module, context).length > 0
}

const isCallee = (node: Node, parent: Node): boolean =>
  (parent.type === 'CallExpression' && parent.callee === node) ||
  (parent.type === 'TaggedTemplateExpression' && parent.tag === node)
