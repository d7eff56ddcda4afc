import type { Node } from 'oxc-parser'
import { stronglyConnected } from '../base/cycles.js'
import { memo } from '../base/memo.js'
import { isScript } from '../files/languages.js'
import { contains, dirname, isRelative, resolve, withoutExtension } from '../files/paths.js'
import { readText } from '../files/text.js'
import type { Member } from '../folder/index.js'
import type { ExportFollower } from '../syntax/exports/follow.js'
import { importedBy } from '../syntax/exports/from-syntax.js'
import { childrenOf, parse, withoutTypes } from '../syntax/parse.js'

interface OrderSettings {
  index: string
  follower: ExportFollower
  /** The members behind one of the barrel's names. */
  ownersOf: (name: string) => readonly Member[]
}

/** Glob order, except that a module which imports from the barrel comes after those that it needs. */
export function loadOrder(members: readonly Member[], settings: OrderSettings): readonly Member[] {
  const { index, follower, ownersOf } = settings
  const folder = dirname(index)
  const isBarrel = (specifier: string, importer: string): boolean => {
    if (!isRelative(specifier)) return follower.targetOf(specifier, importer) === index
    const path = resolve(dirname(importer), specifier)
    return path === folder || withoutExtension(path) === withoutExtension(index)
  }
  const requestsOf = (file: string) =>
    follower.shapeOf(file).requests.filter(({ typeOnly }) => !typeOnly)
  const takenBy = (file: string): string[] =>
    requestsOf(file).flatMap(({ specifier, names }) => (isBarrel(specifier, file) ? names : []))

  // A module's own imports load before it, and may use the barrel in their turn.
  const imports = new Map<string, string[]>()
  const importsOf = (file: string): string[] =>
    memo(imports, file, () =>
      requestsOf(file)
        .flatMap(({ specifier }) => follower.targetOf(specifier, file) ?? [])
        .filter((target) => target !== index && contains(folder, target)),
    )
  const files = members.map(({ file }) => file)
  const reached = new Set(files.filter((file) => follower.shapeOf(file).requests.length > 0))
  for (const file of reached) for (const target of importsOf(file)) reached.add(target)
  if (![...reached].some((file) => takenBy(file).length > 0)) return members

  const filesBehind = (names: readonly string[]): string[] =>
    names.flatMap((name) => (name === '*' ? members : ownersOf(name))).map(({ file }) => file)
  const needsOf = (file: string): string[] => [...importsOf(file), ...filesBehind(takenBy(file))]

  // Only a module that leads to the barrel pulls others ahead of their turn.
  const leadsToBarrel = new Set<string>()
  for (const group of stronglyConnected(files, importsOf)) {
    const leads = (file: string): boolean =>
      takenBy(file).length > 0 || importsOf(file).some((each) => leadsToBarrel.has(each))
    if (group.some(leads)) for (const file of group) leadsToBarrel.add(file)
  }
  const waitsFor = (file: string): string[] =>
    needsOf(file).filter((each) => leadsToBarrel.has(each) || !importsOf(file).includes(each))

  // Where modules need each other, what one uses while it loads decides.
  const ordered = stronglyConnected(files, waitsFor).flatMap((group) => {
    if (group.length === 1) return group
    const inside = new Set(group)
    const urgent = (file: string): string[] =>
      [...importsOf(file), ...filesBehind(usedOnLoad(file, isBarrel))].filter((each) =>
        inside.has(each),
      )
    return stronglyConnected(group.toSorted(), urgent).flat()
  })
  const byFile = new Map(members.map((member) => [member.file, member]))
  return ordered.flatMap((file) => byFile.get(file) ?? [])
}

/** The barrel's names that a file uses outside its functions and types. */
function usedOnLoad(
  file: string,
  isBarrel: (specifier: string, importer: string) => boolean,
): string[] {
  if (!isScript(file)) return []
  const { body } = parse(file, readText(file).text).program
  const taken = new Map(
    body
      .flatMap((node) => (node.type === 'ImportDeclaration' ? importedBy(node) : []))
      .filter(([, { specifier }]) => isBarrel(specifier, file))
      .map(([local, { imported }]) => [local, imported]),
  )

  const used: string[] = []
  const pending: Node[] = body.filter(({ type }) => type !== 'ImportDeclaration')
  for (let next = pending.pop(); next; next = pending.pop()) {
    const node = withoutTypes(next)
    const isLater =
      /Function|^TS(?!Enum|Module)/.test(node.type) ||
      (node.type === 'PropertyDefinition' && !node.static)
    if (isLater) continue
    if (node.type === 'MemberExpression' && !node.computed) {
      const { object, property } = node
      if (object.type === 'Identifier' && taken.get(object.name) === '*') used.push(property.name)
      else pending.push(object)
      continue
    }
    if (node.type === 'Identifier' && taken.has(node.name)) used.push(taken.get(node.name)!)
    for (const each of childrenOf(node)) pending.push(each)
  }
  return used
}
