import type { BarrelOptions } from '#core'
import { ModweaveError } from '#core/adapter'
import { checkBarrelOptions, display, updateBarrels, Watcher } from '#core/commands'
import { count, paint, printProblem, textsOf, UsageError } from './output.js'

type Update = ReturnType<typeof updateBarrels>

export function barrel(folders: string[], flags: Record<string, unknown>): number {
  const options = optionsFrom(folders, flags)
  const first = updateBarrels(options, { isOnce: !flags.watch })
  const failed = report(first, options)
  if (!failed && first.results.length === 0) {
    console.log(
      folders.length > 0
        ? 'No marked index is above these files.'
        : 'No index here has a barrel marker. Name a folder to give it one: modweave barrel src/lib',
    )
  } else if (!failed && first.results.every(({ status }) => status === 'unchanged')) {
    console.log(`${count(first.results.length, 'index is', 'indexes are')} up to date.`)
  }
  if (flags.watch) watch(first, options)
  return failed ? 1 : 0
}

function optionsFrom(folders: string[], flags: Record<string, unknown>): BarrelOptions {
  const { style, extension, defaults, internal, recursive, adopt, check, watch: isWatching } = flags
  if (isWatching && (check || adopt))
    throw new UsageError(`${check ? '--check' : '--adopt'} and --watch exclude each other.`)
  const [include, exclude] = ['include', 'exclude'].map(textsOf)
  if ([include, exclude].flat().includes(''))
    throw new UsageError('--include and --exclude take a glob, and this one is empty.')
  try {
    return checkBarrelOptions({
      folders: folders.map(String),
      style,
      extension,
      include,
      exclude,
      defaults,
      internal,
      recursive,
      adopt,
      check,
    })
  } catch (error) {
    throw error instanceof ModweaveError ? new UsageError(error.message) : error
  }
}

/** Prints what changed, and tells whether the run failed. */
function report(
  { results, errors, refusals, warnings }: Update,
  { check }: BarrelOptions,
): boolean {
  for (const warning of warnings) printProblem('warning', warning)
  for (const error of [...refusals, ...errors]) printProblem('error', error)
  if (errors.length > 0 && results.length === 0 && !check) console.error('Nothing was written.')
  const changed = results.filter(({ status }) => status !== 'unchanged')
  for (const { file, status, isAdopted, added, removed, kept } of changed) {
    const word = check
      ? paint('red', isAdopted ? 'adoptable' : status === 'created' ? 'missing' : 'stale')
      : paint('green', isAdopted ? 'adopted' : status)
    const lines = [
      `${word} ${display(file)}`,
      ...removed.map((each) => paint('red', `  - ${each}`)),
      ...added.map((each) => paint('green', `  + ${each}`)),
      ...kept.map((each) => paint('dim', `  kept, as hand-written: ${each}`)),
    ]
    const isOnlyOrder = check && status === 'updated' && !isAdopted && lines.length === 1
    if (isOnlyOrder)
      lines.push('  Its names are right. Its marker or the order of its lines is not.')
    console.log(lines.join('\n'))
  }
  const isStale = Boolean(check) && changed.length > 0
  if (isStale) console.log('Run the same command without --check to write them.')
  return errors.length + refusals.length > 0 || isStale
}

function watch(first: Update, options: BarrelOptions): void {
  const problemsOf = ({ errors }: Update): string => errors.map(({ message }) => message).join()
  let last = first
  function rerun(): Update['watched'] {
    const update = updateBarrels(options)
    if (update.errors.length === 0 || problemsOf(update) !== problemsOf(last))
      report(update, options)
    last = update
    return update.watched
  }
  new Watcher().keepUpdated('barrels', first.watched, rerun, (warning) =>
    printProblem('warning', warning),
  )
  console.log(paint('dim', 'Watching for changes.'))
  // The watcher does not keep a process alive by itself.
  setInterval(() => {}, 2 ** 30)
}
