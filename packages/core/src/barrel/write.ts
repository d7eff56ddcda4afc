import { basename } from 'node:path'
import { attempt, ModweaveError } from '../base/errors.js'
import type { Watched } from '../base/host.js'
import * as is from '../base/settings.js'
import { isFile } from '../files/disk.js'
import { dirname, display, resolve } from '../files/paths.js'
import { encode } from '../files/text.js'
import { applyEdits, type Edit } from '../files/write.js'
import { watchedMembers } from '../folder/index.js'
import { existingIndex, indexesBelow, indexOf, isIndexName, searchIndexes } from './discover.js'
import { readIndexFile, withSettings, type IndexFile } from './index-file.js'
import { BarrelRun } from './run.js'
import { SETTING_RULES } from './settings.js'
import type { BarrelOptions, BarrelResult } from './api.js'

interface Update {
  results: BarrelResult[]
  errors: ModweaveError[]
  watched: Watched
}

interface RunSettings {
  /** Where marked indexes are searched when no folder is named. */
  searched?: readonly string[]
  /** The process ends after this run. */
  isOnce?: boolean
}

const MAX_PLANS = 10

const RULES: is.Rules<BarrelOptions> = {
  ...SETTING_RULES,
  root: is.string,
  folders: is.listOf(is.string, 'an array of paths'),
  recursive: is.boolean,
  check: is.boolean,
}

export function checkBarrelOptions(options: unknown): BarrelOptions {
  return is.checkSettings(options, RULES, 'barrel option')
}

/**
 * Brings barrels up to date. Nothing is written when any of them has an error. An index that
 * is saved between our reading and our writing is left alone, and the run is planned again.
 */
export function updateBarrels(options: BarrelOptions, run: RunSettings = {}): Update {
  const written = new Map<string, BarrelResult>()
  for (let plans = 1; ; plans++) {
    const { results, errors, watched, edits } = planBarrels(options, run)
    const fail = (problems: ModweaveError[]): Update => ({
      results: [...written.values()],
      errors: problems,
      watched,
    })
    if (errors.length > 0) return fail(errors)
    if (options.check) return { results, errors, watched }

    const applied = attempt(() => new Set(applyEdits(edits)))
    if (applied instanceof ModweaveError) return fail([applied])
    for (const result of results) {
      if (applied.has(result.file) && !written.has(result.file)) written.set(result.file, result)
    }
    const contested = [...edits.keys()].filter((file) => !applied.has(file))
    if (contested.length === 0) {
      return { results: results.map((each) => written.get(each.file) ?? each), errors, watched }
    }
    if (plans === MAX_PLANS) return fail([keepsChanging(contested)])
  }
}

function keepsChanging(files: readonly string[]): ModweaveError {
  return new ModweaveError('WRITE_FAILED', {
    reason: `Cannot write ${files.map(display).join(', ')}, because another program keeps changing an index.`,
    hint: 'Run this again when that program is done. Its changes are kept.',
    value: files[0],
  })
}

function planBarrels(
  options: BarrelOptions,
  { searched = [resolve(options.root ?? '.')], isOnce = false }: RunSettings,
): Update & { edits: Map<string, Edit> } {
  const { root = '.', folders = [], recursive, check: _check, ...settings } = options
  const errors = new Map<string, ModweaveError>()
  function collect<T>(work: () => T[]): T[] {
    const result = attempt(work)
    if (!(result instanceof ModweaveError)) return result
    errors.set(result.message, result)
    return []
  }

  const named = folders.map((folder) => resolve(root, folder))
  const searches =
    named.length > 0 ? [] : searched.flatMap((each) => collect(() => [searchIndexes(each)]))
  const found = [
    ...named.flatMap((folder) => collect(() => [indexOf(folder)])),
    ...searches.flatMap(({ files }) =>
      files.flatMap((file) => collect(() => [readIndexFile(file) ?? []].flat())),
    ),
  ].flatMap((index) => collect(() => [withSettings(index, settings)]))

  const { style, extension } = settings
  const below = (recursive ? found : [])
    .flatMap((index) => collect(() => indexesBelow(index)))
    .map((index) => withSettings(index, { style, extension }))
  const indexes = [
    ...new Map<string, IndexFile>([...below, ...found].map((each) => [each.file, each])).values(),
  ]

  const run = new BarrelRun(indexes, isOnce)
  const edits = new Map<string, Edit>()
  const results = indexes
    .toSorted((a, b) => (a.file < b.file ? -1 : 1))
    .flatMap((index) =>
      collect((): BarrelResult[] => {
        const { file, original, encoding } = index
        const text = run.textOf(index)
        if (text === original) return [{ file, status: 'unchanged' }]
        const isNew = original === undefined
        edits.set(file, {
          content: encode({ text, encoding }),
          original: isNew ? undefined : encode({ text: original, encoding }),
          // A new `index.ts` would hide an `index.js` that the user has just made.
          isOutdated: () => isNew && existingIndex(dirname(file)) !== undefined,
        })
        return [{ file, status: isNew ? 'created' : 'updated' }]
      }),
    )

  const members = watchedMembers([...named, ...run.follower.folders], run.follower.files)
  const watched = {
    files: [
      ...run.follower.files,
      ...indexes.map(({ file }) => file),
      ...searches.flatMap(({ files }) => files),
    ],
    folders: [...members.folders, ...searches.flatMap((each) => each.folders)],
    concerns: (path: string): boolean =>
      members.concerns(path) ||
      searches.some(({ skips }) => !skips(path) && (isIndexName(basename(path)) || !isFile(path))),
  }
  return { results, errors: [...errors.values()], watched, edits }
}
