import type { Node } from 'oxc-parser'
import { attempt } from '../base/errors.js'
import { nameOf } from '../syntax/bindings.js'
import { requestOf } from '../syntax/exports/from-syntax.js'
import { parse } from '../syntax/parse.js'

/** Whether two blocks export the same things and load their modules in the same order. */
export function meansTheSame(file: string, written: string, wanted: string): boolean {
  if (written === wanted) return true
  // Most changes add or drop a word, and that shows without parsing.
  const present = new Set(written.match(/[\w$]+/g))
  if (present.size === 0) return false
  for (const [word] of wanted.matchAll(/[\w$]+/g)) if (!present.has(word)) return false
  return attempt(() => meaningOf(file, written) === meaningOf(file, wanted)) === true
}

function meaningOf(file: string, block: string): string {
  const { body } = parse(file, block).program
  const loaded = body
    .map(requestOf)
    .flatMap((each) => (each && !each.typeOnly ? each.specifier : []))
  return JSON.stringify([[...new Set(loaded)], body.flatMap(factsOf).sort(), body.length > 0])
}

function factsOf(statement: Node): string[] {
  if (statement.type === 'EmptyStatement') return []
  if (statement.type !== 'ExportNamedDeclaration' || statement.declaration) {
    return [JSON.stringify(statement, withoutLayout)]
  }
  return statement.specifiers.map(({ local, exported, exportKind }) => {
    const isType = statement.exportKind === 'type' || exportKind === 'type'
    return JSON.stringify([statement.source?.value, nameOf(local), nameOf(exported), isType])
  })
}

function withoutLayout(key: string, value: unknown): unknown {
  return key === 'start' || key === 'end' || key === 'raw' ? undefined : value
}
