import { basename } from 'node:path'
import { membersListing } from '../folder/listing.js'
import { ModweaveError } from '../shared/errors.js'
import { isFile, readBytes } from '../shared/files.js'
import type { Listing } from '../shared/host.js'
import { resolve } from '../shared/paths.js'
import * as is from '../shared/settings.js'
import { encode } from '../shared/text.js'
import { writeFiles } from '../shared/write.js'
import { indexesBelow, indexOf, isIndexName, searchIndexes } from './discover.js'
import { readIndexFile, withSettings, type IndexFile } from './index-file.js'
import { BarrelRun } from './run.js'
import { SETTING_RULES, type BarrelSettings } from './settings.js'

export interface BarrelOptions extends BarrelSettings {
  /** Where `folders` start, and where marked indexes are searched. @default the working directory */
  root?: string
  /** The folders to give an index. Without any, every marked index below `root` is updated. */
  folders?: string[]
  /** Give each subfolder an index too. */
  recursive?: boolean
  /** Write nothing, and only tell what would change. */
  check?: boolean
}

export interface BarrelResult {
  file: string
  /** With `check`, what a real run would do. */
  status: 'created' | 'updated' | 'unchanged'
}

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
 * Brings barrels up to date. Nothing is written when any of them has an error.
 *
 * @param searched Where marked indexes are searched when no folder is named.
 */
export function updateBarrels(
  options: BarrelOptions,
  searched: readonly string[] = [resolve(options.root ?? '.')],
): { results: BarrelResult[]; errors: ModweaveError[]; watched: Omit<Listing, 'isStale'> } {
  const { root = '.', folders = [], recursive, check, ...settings } = options
  const errors = new Map<string, ModweaveError>()
  function attempt<T>(work: () => T[]): T[] {
    try {
      return work()
    } catch (error) {
      if (!(error instanceof ModweaveError)) throw error
      errors.set(error.message, error)
      return []
    }
  }

  const named = folders.map((folder) => resolve(root, folder))
  const searches =
    named.length > 0 ? [] : searched.flatMap((each) => attempt(() => [searchIndexes(each)]))
  const found = [
    ...named.flatMap((folder) => attempt(() => [indexOf(folder)])),
    ...searches.flatMap(({ files }) =>
      files.flatMap((file) => attempt(() => [readIndexFile(file) ?? []].flat())),
    ),
  ].flatMap((index) => attempt(() => [withSettings(index, settings)]))

  const { style, extension } = settings
  const below = (recursive ? found : [])
    .flatMap((index) => attempt(() => indexesBelow(index)))
    .map((index) => withSettings(index, { style, extension }))
  const indexes = [
    ...new Map<string, IndexFile>([...below, ...found].map((each) => [each.file, each])).values(),
  ]

  const run = new BarrelRun(indexes)
  const changed = new Map<string, Buffer>()
  const results = indexes
    .toSorted((a, b) => (a.file < b.file ? -1 : 1))
    .flatMap((index) =>
      attempt((): BarrelResult[] => {
        const { file, isNew, encoding } = index
        const bytes = encode({ text: run.textOf(index), encoding })
        if (!isNew && bytes.equals(readBytes(file))) return [{ file, status: 'unchanged' }]
        changed.set(file, bytes)
        return [{ file, status: isNew ? 'created' : 'updated' }]
      }),
    )
  if (errors.size === 0 && !check) attempt(() => [writeFiles(changed)])

  const members = membersListing(
    'barrels',
    [...named, ...run.follower.folders],
    run.follower.files,
    () => true,
  )
  const watched = {
    key: members.key,
    folders: [...members.folders, ...searches.flatMap((each) => each.folders)],
    concerns: (path: string): boolean =>
      members.concerns(path) ||
      searches.some(({ skips }) => !skips(path) && (isIndexName(basename(path)) || !isFile(path))),
  }
  return { results: errors.size > 0 ? [] : results, errors: [...errors.values()], watched }
}
