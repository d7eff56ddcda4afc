import type { Comment, ImportDeclaration, Node, Program } from 'oxc-parser'
import { declarationIn, declaredNames, isImportOrExport, nameOf, startOf } from '../bindings.js'
import type { Export, Kind, Reference, Request, Shape } from './shape.js'

interface Local {
  kind: Kind
  internal: boolean
}

/**
 * Reads the ES imports and exports at the top of a program.
 *
 * @param isAmbient In a declaration file, `declare` describes a value that exists elsewhere.
 */
export function shapeFromSyntax(
  parsed: { program: Program; comments: readonly Comment[] },
  code: string,
  isAmbient: boolean,
): Shape {
  const { body } = parsed.program
  const isInternal = internalTest(code.includes('@internal') ? parsed.comments : [], code)
  const locals = new Map<string, Local>()
  const imports = new Map<string, Reference>()
  const requests: Request[] = []
  const exports = new Map<string, Export>()

  function kindOf(node: Node): Kind {
    if (node.type === 'ExportNamedDeclaration' && node.declaration) return kindOf(node.declaration)
    if ('declare' in node && node.declare && !isAmbient) return 'type'
    switch (node.type) {
      case 'TSInterfaceDeclaration':
      case 'TSTypeAliasDeclaration':
        return 'type'
      case 'TSModuleDeclaration':
        return node.body?.body.some((each) => kindOf(each) === 'value') ? 'value' : 'type'
      case 'TSImportEqualsDeclaration':
        return node.importKind === 'type' ? 'type' : kindOfPath(node.moduleReference)
      case 'ExportNamedDeclaration':
      case 'EmptyStatement':
        return 'type'
      default:
        return 'value'
    }
  }

  /** What `import X = A.B` names, where `A` is a namespace of this file. */
  function kindOfPath(path: Node): Kind {
    const find = (node: Node): Node[] => {
      if (node.type === 'Identifier') return declarationsOf(node.name, body)
      if (node.type !== 'TSQualifiedName') return []
      const inside = find(node.left).flatMap((each): Node[] =>
        each.type === 'TSModuleDeclaration' ? (each.body?.body ?? []) : [],
      )
      return declarationsOf(node.right.name, inside)
    }
    const found = find(path).filter(({ type }) => type !== 'TSImportEqualsDeclaration')
    return found.length > 0 && found.every((each) => kindOf(each) === 'type') ? 'type' : 'value'
  }

  function exportLocal(name: string, local: string, typeOnly: boolean, internal: boolean): void {
    const declared = locals.get(local)
    const from = imports.get(local)
    // A type and a value may share a name, and the value is the one that needs a real export.
    if (typeOnly && exports.has(name)) return
    if (from && declared?.kind !== 'value' && !(declared && from.typeOnly)) {
      exports.set(name, { internal, local, from: { ...from, typeOnly: typeOnly || from.typeOnly } })
    } else {
      const kind = typeOnly ? 'type' : (declared?.kind ?? 'value')
      exports.set(name, { internal: internal || Boolean(declared?.internal), local, kind })
    }
  }

  for (const statement of body) {
    if (statement.type === 'ImportDeclaration') {
      for (const [local, reference] of importedBy(statement)) imports.set(local, reference)
      continue
    }
    const declaration = declarationIn(statement)
    for (const name of declaredNames(declaration)) {
      const next = { kind: kindOf(declaration), internal: isInternal(statement) }
      const known = locals.get(name)
      // The body of an overloaded function says nothing about who may use it.
      if (known && declaration.type === 'FunctionDeclaration' && known.kind === 'value') continue
      locals.set(name, {
        kind: known?.kind === 'value' ? 'value' : next.kind,
        internal: next.internal && (known?.internal ?? true),
      })
    }
  }

  let format: Shape['format'] = 'script'
  for (const statement of body) {
    if (isImportOrExport(statement)) format = 'module'
    const internal = isInternal(statement)
    const request = requestOf(statement)
    if (request) requests.push(request)

    if (statement.type === 'ExportAllDeclaration' && statement.exported && request) {
      const from = { specifier: request.specifier, imported: '*', typeOnly: request.typeOnly }
      exports.set(nameOf(statement.exported), { internal, local: undefined, from })
    } else if (statement.type === 'ExportDefaultDeclaration') {
      const { declaration } = statement
      const [local] =
        declaration.type === 'Identifier' ? [declaration.name] : declaredNames(declaration)
      if (local !== undefined) exportLocal('default', local, false, false)
      else exports.set('default', { internal, local, kind: 'value' })
      if (declaration.type === 'Identifier' && internal) exports.get('default')!.internal = true
    } else if (statement.type === 'TSExportAssignment') {
      format = 'commonjs'
      exports.set('default', { internal, local: undefined, kind: 'value' })
    } else if (statement.type === 'ExportNamedDeclaration') {
      const declared = statement.declaration ? declaredNames(statement.declaration) : []
      // In `const A = 1; export type A = typeof A`, the value is not exported.
      for (const name of declared) exportLocal(name, name, kindOf(statement) === 'type', false)
      for (const specifier of statement.specifiers) {
        const [name, local] = [nameOf(specifier.exported), nameOf(specifier.local)]
        const typeOnly = statement.exportKind === 'type' || specifier.exportKind === 'type'
        const hidden = internal || isInternal(specifier)
        if (!request) {
          exportLocal(name, local, typeOnly, hidden)
        } else if (!typeOnly || !exports.has(name)) {
          const from = { specifier: request.specifier, imported: local, typeOnly }
          exports.set(name, { internal: hidden, local, from })
        }
      }
    }
  }
  const isPassive = (node: Node): boolean =>
    'attributes' in node && !('declaration' in node && node.declaration)
      ? !node.attributes?.length
      : kindOf(node) === 'type'
  return {
    format,
    exports,
    requests,
    hasOwnCode: !body.every((node) => isUseStrict(node) || isPassive(node)),
  }
}

/** The names that an import declares, each with what it takes. */
export function importedBy(statement: ImportDeclaration): [local: string, Reference][] {
  return statement.specifiers.map((specifier) => {
    const isNamed = specifier.type === 'ImportSpecifier'
    const whole = specifier.type === 'ImportDefaultSpecifier' ? 'default' : '*'
    const reference = {
      specifier: statement.source.value,
      imported: isNamed ? nameOf(specifier.imported) : whole,
      typeOnly: statement.importKind === 'type' || (isNamed && specifier.importKind === 'type'),
    }
    return [specifier.local.name, reference]
  })
}

export function requestOf(statement: Node): Request | undefined {
  let taken: Omit<Reference, 'specifier'>[]
  let isType: boolean
  if (statement.type === 'ImportDeclaration') {
    taken = importedBy(statement).map(([, reference]) => reference)
    isType = statement.importKind === 'type'
  } else if (statement.type === 'ExportAllDeclaration') {
    taken = [{ imported: '*', typeOnly: false }]
    isType = statement.exportKind === 'type'
  } else if (statement.type === 'ExportNamedDeclaration') {
    taken = statement.specifiers.map(({ local, exportKind }) => ({
      imported: nameOf(local),
      typeOnly: exportKind === 'type',
    }))
    isType = statement.exportKind === 'type'
  } else {
    return undefined
  }
  if (!statement.source) return undefined

  const typeOnly = isType || (taken.length > 0 && taken.every((each) => each.typeOnly))
  return {
    specifier: statement.source.value,
    names: taken.filter((each) => typeOnly || !each.typeOnly).map(({ imported }) => imported),
    typeOnly,
    isStar: statement.type === 'ExportAllDeclaration' && !statement.exported,
    start: statement.source.start,
  }
}

/** It says nothing in a module, though some build tools write it there. */
function isUseStrict(node: Node): boolean {
  return 'directive' in node && node.directive === 'use strict'
}

function declarationsOf(name: string, statements: readonly Node[]): Node[] {
  return statements.map(declarationIn).filter((each) => declaredNames(each).includes(name))
}

/** Whether a comment with `@internal` stands right before a node, other comments aside. */
function internalTest(comments: readonly Comment[], code: string): (node: Node) => boolean {
  const marked = new Set<number>()
  const space = /\s*/y
  for (const { start, end, type, value } of comments) {
    space.lastIndex = end
    const gap = space.exec(code)![0]
    const isTag = type === 'Block' ? /(?:^|[\s*])@internal\b/ : /^\s*@internal\b/
    // A file's heading is set off by an empty line, and is not about the first statement.
    const isAttached = !/\n\s*\n/.test(gap)
    if (isAttached && (marked.has(start) || isTag.test(value))) marked.add(end + gap.length)
  }
  return (node) => marked.size > 0 && marked.has(startOf(node))
}
