import { asOurs, attempt, ModweaveError, placeIn, type Place } from '../base/errors.js'
import { isToolingWithoutTests, type Files } from '../direct/index.js'
import { isFile, isFolder, realPath } from '../files/disk.js'
import { isSource } from '../files/languages.js'
import { child, display, resolve } from '../files/paths.js'
import { Pattern } from '../files/pattern.js'
import { encode, type Text } from '../files/text.js'
import type { Edit } from '../files/write.js'
import { anchorOf, fileNotFound } from '../resolve/locate.js'
import { isInstalled } from '../resolve/packages.js'
import { sourcesIn } from '../resolve/project-files.js'
import { textAfter, type Change } from '../syntax/changes.js'
import { checkSyntax } from '../syntax/compile.js'
import { changesTo } from './edit.js'
import type { Source, Statement } from './model.js'
import { ProgramOrder } from './order.js'
import { OWN_NAME, Reader } from './reader.js'

/** An import of a barrel that stays as it is written. */
export interface Left {
  place: Place
  specifier: string
  reason: string
  /** How many more imports of this package stay. */
  others: number
}

export interface ChangedFile extends Text {
  file: string
  changes: Change[]
}

export interface Codemod {
  changed: ChangedFile[]
  left: Left[]
  /** With any of these, nothing is to be written. */
  errors: ModweaveError[]
  warnings: ModweaveError[]
  /** How many groups of modules import each other. */
  cycles: { before: number; after: number }
}

export interface CodemodSettings {
  paths: readonly string[]
  trust: readonly string[]
  /** Globs for the files that are not to change. */
  exclude: readonly string[]
}

const IN_HIDDEN_FOLDER = /\/\.[^/]*\//

/** Works out how the sources below some paths would import past barrels. It writes nothing. */
export async function planCodemod({ paths, trust, exclude }: CodemodSettings): Promise<Codemod> {
  const root = realPath(resolve('.'))
  const listed = sourcesIn(root, isToolingWithoutTests)
  const project = listed.filter((file) => !IN_HIDDEN_FOLDER.test(file.slice(root.length)))
  const excluded = exclude.flatMap((glob) =>
    Pattern.compile(root, glob, { exhaustive: true, caseSensitive: true }),
  )
  const named = paths.length > 0 ? paths.flatMap((path) => filesAt(path, project)) : project
  const chosen = new Set(named.filter((file) => !excluded.some((each) => each.covers(file))))
  const left: Left[] = []
  /** A package is named once, since there is nothing to mend in it or in the import of its name. */
  const ofPackages = new Map<string | undefined, { first: Left; statements: Set<Statement> }>()
  function leave(
    { file, text }: Pick<Source, 'file' | 'text'>,
    statement: Statement,
    reason: string,
  ): void {
    const { start, source, target } = statement
    const known = ofPackages.get(target)
    if (known) return void (known.first.others = known.statements.add(statement).size - 1)
    const first = { place: placeIn(file, text, start), specifier: source.value, reason, others: 0 }
    left.push(first)
    if (isInstalled(target!) || reason === OWN_NAME)
      ofPackages.set(target, { first, statements: new Set([statement]) })
  }

  // Cycles are a matter of the whole program, whichever files are to change.
  const all = new Set([...chosen, ...project])
  const reader = new Reader(root, trust, [...new Set([...chosen, ...listed])], leave)
  const sources = new Map<string, Source>()
  const checking = syntaxErrorsIn(chosen, reader.files)
  const failures: ModweaveError[] = []
  for (const file of all) {
    const source = attempt(() => reader.read(file))
    if (source instanceof ModweaveError) {
      if (chosen.has(file)) failures.push(source)
      continue
    }
    sources.set(file, source)
    for (const statements of source.scripts)
      for (const { target = '' } of statements)
        if (!all.has(target) && isSource(target) && !isInstalled(target, root)) all.add(target)
  }
  for (const file of chosen) {
    const source = sources.get(file)
    const error = source && attempt(() => reader.plan(source))
    if (error) failures.push(error)
  }

  const order = new ProgramOrder(sources, reader.files)
  const before = order.cycles(false).length
  const { length: after } = order.keepOrder((source, statement, { files }) => {
    const named =
      files.slice(0, 3).map(display).join(', ') + (files.length > 3 ? ' and others' : '')
    leave(source, statement, `that could change the order in which the cycle of ${named} is loaded`)
  })

  const changed: ChangedFile[] = []
  for (const source of sources.values()) {
    const { file, text, encoding } = source
    const changes = changesTo(source, reader.isFree)
    if (changes.length > 0) changed.push({ file, text, encoding, changes })
  }
  const { warnings } = reader
  const errors = new Map([...(await checking), ...failures].map((each) => [each.message, each]))
  return { changed, left, errors: [...errors.values()], warnings, cycles: { before, after } }
}

/** Imports are read without the parser, which alone finds every syntax error. */
async function syntaxErrorsIn(chosen: Iterable<string>, files: Files): Promise<ModweaveError[]> {
  const checks: Promise<void>[] = []
  for (const file of chosen)
    for (const { code, language } of files.modulesOf(file))
      checks.push(checkSyntax(file, code, language))
  return (await Promise.allSettled(checks)).flatMap((each) =>
    each.status === 'rejected' ? asOurs(each.reason) : [],
  )
}

export function editOf({ text, encoding, changes }: ChangedFile): Edit {
  const content = encode({ text: textAfter(text, changes), encoding })
  return { original: encode({ text, encoding }), content }
}

/** @param project Its sources. A folder that has none of them is ignored or lies outside, and is searched by itself. */
function filesAt(given: string, project: readonly string[]): string[] {
  const path = realPath(resolve(given))
  if (isFolder(path)) {
    const start = child(path, '')
    const inside = project.filter((file) => file.startsWith(start))
    return inside.length > 0 ? inside : sourcesIn(path)
  }
  if (!isFile(path)) throw fileNotFound(given, anchorOf(), 'Name a file or a folder that exists.')
  return isSource(path) ? [path] : []
}
