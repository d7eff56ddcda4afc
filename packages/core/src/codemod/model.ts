import type { NamedImport, Taken, Trace } from '../direct/index.js'
import type { Text } from '../files/text.js'

/** One name that can be imported from somewhere else. */
export interface Move {
  taken: Taken
  file: string
  /** What it is called there. */
  name: string
  specifier: string
  /** The import says so, or a barrel on the way has only `export type`. */
  typeOnly: boolean
  trace: Trace
}

export interface Statement extends NamedImport {
  /** The file that it leads to. */
  target: string | undefined
  /** In the barrel's order. */
  moves: readonly Move[]
  /** A comment such as `eslint-disable-next-line` is about it, so it must stay one statement in its place. */
  isPinned: boolean
  /** It has `type` on each name, and is compiled away as an `import type` would be. So it may keep that style. */
  hasInlineTypes: boolean
}

/** Whether all its names go, as they are, to one module. */
export function movesWhole({ moves, taken }: Statement): boolean {
  return (
    moves.length === taken.length &&
    moves.every(
      ({ file, name, typeOnly, taken: written }) =>
        file === moves[0]!.file && name === written.imported && typeOnly === written.typeOnly,
    )
  )
}

/** `import type { A }`, and not `import { type A }`, which may still load the module. */
export function isTypeStatement({ start, taken }: Statement, text: string): boolean {
  return (
    taken.every(({ typeOnly }) => typeOnly) && /^\w+\s+type\b/.test(text.slice(start, start + 20))
  )
}

export interface Source extends Text {
  file: string
  /** The imports and re-exports of each script. A component may have several. */
  scripts: Statement[][]
  /** The file behind the specifier of each `require` and each `import()`. */
  calls: Record<'require' | 'import', ReadonlyMap<string, string>>
}

/** One import of a barrel, as it is written. */
export interface Written {
  specifier: string
  importer: string
  barrel: string
}
