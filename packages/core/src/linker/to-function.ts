import type { ExportDefaultDeclaration, Node } from 'oxc-parser'
import { memo } from '../base/memo.js'
import { declaredNames, hasTopLevelAwait, nameOf } from '../syntax/bindings.js'
import { quote } from '../syntax/codegen.js'
import { importedBy } from '../syntax/exports/from-syntax.js'
import { referencesTo } from '../syntax/references.js'
import type { SourceModule } from '../syntax/source-module.js'
import type { Definition, Taken } from './link.js'

/** What a module's function calls its third parameter. */
export const HOST = '__modweave_host'
const IMPORTS = '__modweave_imports'
const DEFAULT = '__modweave_default'

export interface FunctionForm extends Omit<Definition, 'body'> {
  /** The dependencies in their order, each with the offset of its first import. */
  requests: { specifier: string; start: number }[]
  /** The text before the edited code and after it, which make it a generator function. The head is one line. */
  head: string
  tail: string
  /** The names of its own bindings. */
  exported: string[]
  /** The imports that stay imports, to stand outside the function. */
  kept: string[]
}

/**
 * Edits an ES module into the body of a generator, with every line where it was. Each use of an
 * import becomes a property of one object, so bindings stay live.
 */
export function toFunction(
  module: SourceModule,
  keeps: (specifier: string) => boolean = () => false,
): FunctionForm {
  const { program, edits, code } = module
  const requests: FunctionForm['requests'] = []
  const indexes = new Map<string, number>()
  const depOf = ({ value, start }: { value: string; start: number }): number =>
    memo(indexes, value, () => requests.push({ specifier: value, start }) - 1)
  const blank = (start: number, end: number, text = ';'): void =>
    void edits.overwrite(start, end, text + code.slice(start, end).replaceAll(/[^\n]/g, ''))

  const imports = new Map<string, Taken>()
  const reexports: Taken[] = []
  const stars: number[] = []
  const kept: string[] = []
  const exported: [local: string, name: string][] = []
  let setUp = ''

  for (const node of program.body) {
    if (node.type === 'ImportDeclaration') {
      blank(node.start, node.end)
      if (keeps(node.source.value)) {
        kept.push(module.textOf(node))
        continue
      }
      const dep = depOf(node.source)
      for (const [at, [local, { imported }]] of importedBy(node).entries()) {
        const isNamespace = node.specifiers[at]!.type === 'ImportNamespaceSpecifier'
        imports.set(local, isNamespace ? [local, dep] : [local, dep, imported])
      }
    } else if (node.type === 'ExportAllDeclaration') {
      blank(node.start, node.end)
      if (node.exported) reexports.push([nameOf(node.exported), depOf(node.source)])
      else stars.push(depOf(node.source))
    } else if (node.type === 'ExportNamedDeclaration') {
      blank(node.start, node.declaration?.start ?? node.end)
      for (const name of node.declaration ? declaredNames(node.declaration) : [])
        exported.push([name, name])
      const dep = node.source ? depOf(node.source) : undefined
      for (const { local, exported: as } of node.specifiers) {
        if (dep === undefined) exported.push([nameOf(local), nameOf(as)])
        else reexports.push([nameOf(as), dep, nameOf(local)])
      }
    } else if (node.type === 'ExportDefaultDeclaration') {
      const local = declareDefault(node, module, blank)
      exported.push([local, 'default'])
      if (local === DEFAULT && node.declaration.type === 'FunctionDeclaration') {
        setUp = `({}).constructor.defineProperty(${DEFAULT},"name",{value:"default"});`
      }
    }
  }

  const bindings = new Map<string, string[]>()
  for (const [local, name] of exported) {
    const [, ...from] = imports.get(local) ?? []
    if (from.length > 0) reexports.push([name, ...from] as Taken)
    else memo(bindings, local, () => []).push(quote(name))
  }
  rewriteUses(module, new Set(imports.keys()))
  if (program.hashbang) edits.update(program.hashbang.start, program.hashbang.start + 2, '//')

  const getters = [...bindings].map(([local, names]) => `[()=>${local},${names.join()}]`).join()
  const keyword =
    code.includes('await') && hasTopLevelAwait(program) ? 'async function*' : 'function*'
  const head = `${keyword}(__modweave_register,${IMPORTS},${HOST}){"use strict";__modweave_register([${getters}]);${setUp}yield;`
  const own = exported.filter(([local]) => !imports.has(local)).map(([, name]) => name)
  const taken = [...imports.values()]
  return { requests, imports: taken, reexports, stars, exported: own, kept, head, tail: '\n}' }
}

/** Gives the local name that holds the default export. */
function declareDefault(
  { start, end, declaration }: ExportDefaultDeclaration,
  module: SourceModule,
  blank: (start: number, end: number, text?: string) => void,
): string {
  const [name] = declaredNames(declaration)
  if (name !== undefined) {
    blank(start, declaration.start)
    return name
  }
  const { code, edits, comments } = module
  /** The next match from an offset that is not inside a comment. */
  const find = (text: string, from: number): number => {
    const at = code.indexOf(text, from)
    const comment = comments.find((each) => each.start <= at && at < each.end)
    return comment ? find(text, comment.end) : at
  }
  if (declaration.type === 'FunctionDeclaration') {
    // It stays a declaration, so that it is hoisted.
    blank(start, declaration.start)
    edits.appendLeft(find('(', declaration.start), ` ${DEFAULT}`)
  } else {
    // As a property's value, a function or a class without a name is called `default`.
    blank(start, find('default', start) + 'default'.length, `;const ${DEFAULT}={default:`)
    edits.appendRight(end - Number(code[end - 1] === ';'), '}.default;')
  }
  return DEFAULT
}

function rewriteUses(module: SourceModule, names: ReadonlySet<string>): void {
  for (const { node, parent, isShorthand } of names.size > 0
    ? referencesTo(module.program, names)
    : []) {
    const member = `${IMPORTS}.${node.name}`
    if (isCalled(node, parent)) {
      // Called as a property, it would get the object as `this`.
      module.replaceExpression(node, `0,${member}`)
    } else {
      module.edits.update(node.start, node.end, isShorthand ? `${node.name}:${member}` : member)
    }
  }
}

function isCalled(node: Node, parent: Node): boolean {
  if (parent.type === 'CallExpression') return parent.callee === node
  return parent.type === 'TaggedTemplateExpression' && parent.tag === node
}
