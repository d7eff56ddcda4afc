import { ModweaveError, type BarrelOptions } from '#core'
import { checkBarrelOptions, display, updateBarrels, Watcher } from '#core/commands'
import { count, paint, printProblem, textOf, UsageError } from './output.js'

type Update = ReturnType<typeof updateBarrels>

export function barrel(folders: string[], flags: Record<string, unknown>): number {
  const options = optionsFrom(folders, flags)
  const first = updateBarrels(options, { isOnce: !flags.watch })
  const failed = report(first, options)
  if (first.errors.length === 0 && first.results.length === 0) {
    console.log(
      'No index here has a barrel marker. Name a folder to give it one: modweave barrel src/lib',
    )
  } else if (!failed && first.results.every(({ status }) => status === 'unchanged')) {
    console.log(`${count(first.results.length, 'index is', 'indexes are')} up to date.`)
  }
  if (flags.watch) watch(first, options)
  return failed ? 1 : 0
}

function optionsFrom(folders: string[], flags: Record<string, unknown>): BarrelOptions {
  const { style, extension, recursive, check, watch: isWatching } = flags
  if (check && isWatching) throw new UsageError('--check and --watch exclude each other.')
  const [include, exclude] = [flags.include, flags.exclude].map((globs) =>
    globs === undefined ? undefined : [globs].flat().map(textOf),
  )
  try {
    return checkBarrelOptions({
      folders: folders.map(String),
      style,
      extension,
      include,
      exclude,
      recursive,
      check,
    })
  } catch (error) {
    throw error instanceof ModweaveError ? new UsageError(error.message) : error
  }
}

/** Prints what changed, and tells whether the run failed. */
function report({ results, errors }: Update, { check }: BarrelOptions): boolean {
  for (const error of errors) printProblem('error', error)
  if (errors.length > 0 && results.length === 0 && !check) console.error('Nothing was written.')
  const changed = results.filter(({ status }) => status !== 'unchanged')
  for (const { file, status } of changed) {
    const word = check
      ? paint('red', status === 'created' ? 'missing' : 'stale')
      : paint('green', status)
    console.log(`${word} ${display(file)}`)
  }
  const isStale = Boolean(check) && changed.length > 0
  if (isStale) console.log('Run the same command without --check to write them.')
  return errors.length > 0 || isStale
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
