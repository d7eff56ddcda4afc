import { basename } from 'node:path'
import { attempt, Errors, ModweaveError } from '../base/errors.js'
import type { Watched } from '../base/host.js'
import { isFile, realPath } from '../files/disk.js'
import { dirname, display, resolve } from '../files/paths.js'
import { encode } from '../files/text.js'
import type { Edit } from '../files/write.js'
import { watchedMembers } from '../folder/index.js'
import { Adoption, reexportsOwnFolder } from './adopt.js'
import type { BarrelOptions, BarrelResult, BarrelSettings } from './api.js'
import {
  existingIndex,
  existingIndexOf,
  indexesAbove,
  indexesBelow,
  indexOf,
  isIndexName,
  namesFile,
  searchIndexes,
} from './discover.js'
import { readIndexFile, withSettings, type IndexFile } from './index-file.js'
import { withNeededSettings } from './new-settings.js'
import type { Revision } from './revise.js'
import { BarrelRun } from './run.js'
import { belowFolder } from './settings.js'

export interface Outcome extends BarrelResult, Pick<Revision, 'added' | 'removed' | 'kept'> {
  isAdopted: boolean
}

export interface Plan {
  results: Outcome[]
  /** With any of these, nothing is written. */
  errors: ModweaveError[]
  /** Why some indexes are not adopted, which does not hold up the others. */
  refusals: ModweaveError[]
  warnings: ModweaveError[]
  watched: Watched
  edits: Map<string, Edit>
}

export interface RunSettings {
  /** Where marked indexes are searched when no folder is named. */
  searched?: readonly string[]
  /** The process ends after this run. */
  isOnce?: boolean
}

/** Goes on after an error, so that one run reports them all. */
class Collector {
  readonly #errors = new Map<string, ModweaveError>()

  get all(): ModweaveError[] {
    return [...this.#errors.values()]
  }

  each<Given, Result>(list: readonly Given[], work: (given: Given) => Result[]): Result[] {
    return list.flatMap((given) => {
      const result = attempt(() => work(given))
      if (!(result instanceof ModweaveError)) return result
      for (const error of result instanceof Errors ? result.all : [result])
        this.#errors.set(error.message, error)
      return []
    })
  }
}

export function planBarrels(
  options: BarrelOptions,
  { searched, isOnce = false }: RunSettings,
): Plan {
  const { root: given = '.', folders = [], check, adopt, ...flags } = options
  const root = realPath(resolve(given))
  const [errors, refusals] = [new Collector(), new Collector()]
  const named = folders.map((folder) => resolve(root, folder))
  const searches = errors.each(named.length > 0 ? [] : (searched ?? [root]), (each) => [
    searchIndexes(each),
  ])
  const flagsFor = (index: string): BarrelSettings => belowFolder(flags, dirname(index), root)

  function configure(index: IndexFile): IndexFile {
    const configured = withSettings(index, flagsFor(index.file))
    return index.original === undefined ? withNeededSettings(configured) : configured
  }

  function indexesFor(path: string): IndexFile[] {
    if (!namesFile(path)) return [{ ...configure(indexOf(path)), isAskedFor: !check }]
    return indexesAbove(path).map((index, at) => (at === 0 ? configure(index) : index))
  }

  const adoption = adopt ? new Adoption() : undefined
  const adopted = new Set<IndexFile>()
  function takeOver(file: string): IndexFile[] {
    const marked = readIndexFile(file)
    if (marked) return [marked]
    if (!named.includes(dirname(file)) && !reexportsOwnFolder(file)) return []
    const index = adoption!.adopt(file, { ...flagsFor(file), recursive: undefined })
    adopted.add(index)
    return [index]
  }

  const candidates = searches.flatMap(({ files }) => files)
  const found = adopt
    ? refusals.each(
        [...candidates, ...errors.each(named, (path) => handWrittenIn(path, flags.recursive))],
        takeOver,
      )
    : [
        ...errors.each(named, indexesFor),
        ...errors.each(candidates, (file) => [readIndexFile(file) ?? []].flat().map(configure)),
      ]

  const { style, extension, defaults, internal } = flags
  const below = errors
    .each(
      [...new Map(found.map((each) => [each.file, each])).values()].filter(
        ({ settings }) => settings.recursive,
      ),
      indexesBelow,
    )
    .map((index) =>
      flags.recursive && !adopt
        ? withSettings(index, { style, extension, defaults, internal })
        : index,
    )
  const indexes = [...new Map([...below, ...found].map((each) => [each.file, each])).values()]

  const run = new BarrelRun(indexes, isOnce)
  const edits = new Map<string, Edit>()
  const warnings: ModweaveError[] = []
  const results = errors.each(
    indexes.toSorted((a, b) => (a.file < b.file ? -1 : 1)),
    (index): Outcome[] => {
      const { file, original, encoding } = index
      const { added, removed, kept, warnings: own } = run.revisionOf(index)
      const outcome = { file, added, removed, kept, isAdopted: adopted.has(index) }
      const text = run.textOf(index)
      for (const warning of own) warnings.push(warning)
      if (text === original) return [{ ...outcome, status: 'unchanged' }]
      const isNew = original === undefined
      edits.set(file, {
        content: encode({ text, encoding }),
        original: isNew ? undefined : encode({ text: original, encoding }),
        // A new `index.ts` would hide an `index.js` that the user has just made.
        isOutdated: () => isNew && existingIndex(dirname(file)) !== undefined,
      })
      return [{ ...outcome, status: isNew ? 'created' : 'updated' }]
    },
  )

  const walked = [...named.filter((path) => !namesFile(path)), ...run.follower.folders]
  const members = watchedMembers(walked, run.follower.files)
  const watched = {
    files: [...run.follower.files, ...indexes.map(({ file }) => file), ...candidates],
    folders: [...members.folders, ...searches.flatMap((each) => each.folders)],
    concerns: (path: string): boolean =>
      members.concerns(path) ||
      searches.some(({ skips }) => !skips(path) && (isIndexName(basename(path)) || !isFile(path))),
  }
  return { results, errors: errors.all, refusals: refusals.all, warnings, watched, edits }
}

function handWrittenIn(path: string, isRecursive: boolean | undefined): string[] {
  if (isRecursive && !isFile(path)) return searchIndexes(path).files
  const index = existingIndexOf(path)
  if (index !== undefined) return [index]
  throw new ModweaveError('FILE_NOT_FOUND', {
    reason: `${display(path)} has no index to adopt.`,
    hint: 'Leave out --adopt to give it a new one, or add --recursive to adopt those below it.',
    value: path,
  })
}
