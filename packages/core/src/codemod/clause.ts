import type { Taken } from '../direct/index.js'
import { exportName } from '../syntax/codegen.js'
import type { Statement } from './model.js'

export const isDefaultValue = ({ imported, typeOnly }: Taken): boolean =>
  imported === 'default' && !typeOnly

export function nameIn({ imported, as, typeOnly }: Taken, isTypeStatement: boolean): string {
  const modifier = typeOnly && !isTypeStatement ? 'type ' : ''
  return modifier + exportName(imported) + (as === imported ? '' : ` as ${exportName(as)}`)
}

/** What stands in braces before the first name, between two, and after the last. */
export interface Layout {
  open: string
  between: string
  close: string
}

/** What stands between `import` or `export` and `from`. */
export function clauseFor(
  { keyword, hasInlineTypes }: Statement,
  names: readonly Taken[],
  { open, between, close }: Layout,
): string {
  // With `type` on each name and not on the statement, the module could still be loaded.
  const isTypes = !hasInlineTypes && names.every(({ typeOnly }) => typeOnly)
  const type = isTypes ? 'type ' : ''
  const [first, second] = names as [Taken, Taken?]
  if (first.imported === '*') return `${type}* as ${exportName(first.as)}`
  const main =
    keyword === 'export'
      ? undefined
      : isTypes
        ? !second && first.imported === 'default'
          ? first
          : undefined
        : names.find(isDefaultValue)
  const list = names.filter((each) => each !== main).map((each) => nameIn(each, isTypes))
  const braces = `{${open}${list.join(between)}${close}}`
  return type + (main ? (list.length > 0 ? `${main.as}, ${braces}` : main.as) : braces)
}
