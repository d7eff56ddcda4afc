import { isEmptyExport, statementFor, type Line } from './lines.js'

/** What a block says, as a statement for each name, whatever its layout and its order. */
export function meaningOf(lines: readonly Line[]): Map<string, string> {
  const meaning = new Map<string, string>()
  for (const line of lines.filter((each) => !isEmptyExport(each))) {
    const { node, facts, specifier, text } = line
    if (!facts?.length) meaning.set(JSON.stringify(node, withoutLayout), text)
    for (const fact of facts ?? []) {
      const statement = statementFor(fact, `'${specifier}'`)
      meaning.set(statement, statement)
    }
  }
  return meaning
}

export interface Difference {
  added: string[]
  removed: string[]
}

export function differenceOf(before: readonly Line[], after: readonly Line[]): Difference {
  const [old, now] = [meaningOf(before), meaningOf(after)]
  const onlyIn = (one: typeof old, other: typeof old): string[] =>
    [...one].flatMap(([key, statement]) => (other.has(key) ? [] : statement))
  return { added: onlyIn(now, old), removed: onlyIn(old, now) }
}

function withoutLayout(key: string, value: unknown): unknown {
  return key === 'start' || key === 'end' || key === 'raw' ? undefined : value
}
