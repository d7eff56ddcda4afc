import { attempt, ModweaveError, placeIn, type Place } from '../base/errors.js'
import { isFile, isFolder, realPath } from '../files/disk.js'
import { isComponent, isScript } from '../files/languages.js'
import { display, resolve } from '../files/paths.js'
import { encode } from '../files/text.js'
import type { Edit } from '../files/write.js'
import { anchorOf, fileNotFound } from '../resolve/locate.js'
import { isInstalled } from '../resolve/packages.js'
import { sourcesIn } from '../resolve/project-files.js'
import { editedText } from './edit.js'
import type { Source, Statement } from './model.js'
import { ProgramOrder } from './order.js'
import { Reader } from './reader.js'

/** An import of a barrel that stays as it is written. */
export interface Left {
  place: Place
  specifier: string
  reason: string
}

export interface Codemod {
  changes: { file: string; before: string; after: string }[]
  edits: Map<string, Edit>
  left: Left[]
  /** With any of these, nothing is to be written. */
  errors: ModweaveError[]
  /** How many groups of modules import each other. */
  cycles: { before: number; after: number }
}

/** Works out how the sources below some paths would import past barrels. It writes nothing. */
export function planCodemod(paths: readonly string[], trust: readonly string[]): Codemod {
  const root = realPath(resolve('.'))
  const chosen = new Set((paths.length > 0 ? paths : ['.']).flatMap((path) => filesAt(path)))
  const left: Left[] = []
  const leave = (
    { file, text }: Pick<Source, 'file' | 'text'>,
    { start, source }: Statement,
    reason: string,
  ): void => void left.push({ place: placeIn(file, text, start), specifier: source.value, reason })

  // Cycles are a matter of the whole program, whichever files are to change.
  const all = new Set([...chosen, ...(paths.length > 0 ? sourcesIn(root) : [])])
  const reader = new Reader(root, trust, [...all], leave)
  const sources = new Map<string, Source>()
  const errors = new Map<string, ModweaveError>()
  for (const file of all) {
    const source = attempt(() => reader.read(file, chosen.has(file)))
    if (source instanceof ModweaveError) {
      if (chosen.has(file)) errors.set(source.message, source)
      continue
    }
    sources.set(file, source)
    for (const { target = '' } of source.scripts.flat())
      if ((isScript(target) || isComponent(target)) && !isInstalled(target, root)) all.add(target)
  }

  const order = new ProgramOrder(sources, reader.files)
  const before = order.cycles(false).length
  const { length: after } = order.keepOrder((source, statement, { files }) => {
    const named =
      files.slice(0, 3).map(display).join(', ') + (files.length > 3 ? ' and others' : '')
    leave(source, statement, `that could change the order in which the cycle of ${named} is loaded`)
  })

  const changed = [...sources.values()].filter(({ scripts }) =>
    scripts.flat().some(({ moves }) => moves.length > 0),
  )
  const changes = changed.map((source) => ({
    file: source.file,
    before: source.text,
    after: editedText(source),
  }))
  const edits = changed.map(({ file, text, encoding }, at): [string, Edit] => [
    file,
    {
      get original() {
        return encode({ text, encoding })
      },
      get content() {
        return encode({ text: changes[at]!.after, encoding })
      },
    },
  ])
  return {
    changes,
    edits: new Map(edits),
    left,
    errors: [...errors.values()],
    cycles: { before, after },
  }
}

function filesAt(given: string): string[] {
  const path = realPath(resolve(given))
  if (isFolder(path)) return sourcesIn(path)
  if (!isFile(path)) throw fileNotFound(given, anchorOf(), 'Name a file or a folder that exists.')
  return isScript(path) || isComponent(path) ? [path] : []
}
