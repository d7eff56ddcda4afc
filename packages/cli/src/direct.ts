import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff'
import { ModweaveError } from '#core'
import { applyEdits, describePlace, display, planCodemod, type Codemod } from '#core/codemod'
import { count, paint, printLines, printProblem, textsOf, UsageError } from './output.js'

export function direct(paths: string[], { write, check }: Record<string, unknown>): number {
  if (write && check) throw new UsageError('--write and --check exclude each other.')
  const { changes, edits, left, errors, cycles } = planCodemod(
    paths.map(String),
    textsOf('trust') ?? [],
  )
  if (errors.length > 0) {
    for (const error of errors) printProblem('error', error)
    console.error('Nothing was written.')
    return 1
  }

  // Only the diff goes to standard output, so that it can be piped to `git apply`.
  if (write) save(edits)
  else if (changes.length > 0) printLines(changes.map(diffOf))
  const files = count(changes.length, 'file', 'files')
  const report = [
    ...left.map(
      ({ place, specifier, reason }) =>
        `${paint('yellow', 'left', process.stderr)} ${describePlace(place)} '${specifier}': ${reason}.`,
    ),
    changes.length === 0
      ? 'No import can go past a barrel.'
      : write
        ? `Rewrote ${files}.`
        : `${files} would change. Add --write to apply this.`,
    ...(changes.length > 0 && cycles.before > 0 ? [cycleLine(cycles)] : []),
  ]
  console.error(report.join('\n'))
  return check && changes.length > 0 ? 1 : 0
}

/** A large cycle may fall into several small ones. */
function cycleLine({ before, after }: Codemod['cycles']): string {
  return `That ends ${Math.max(0, before - after)} of ${count(before, 'cycle', 'cycles')}, and leaves ${after}.`
}

function save(edits: Codemod['edits']): void {
  const written = new Set(applyEdits(edits))
  const file = [...edits.keys()].find((each) => !written.has(each))
  if (file === undefined) return
  throw new ModweaveError('WRITE_FAILED', {
    reason: `A file was saved during the run, so only ${written.size} of ${edits.size} were rewritten.`,
    hint: 'Run this again. What was saved is kept.',
    value: file,
  })
}

function diffOf({ file, before, after }: Codemod['changes'][number]): string {
  const name = display(file)
  const options = { context: 3, headerOptions: FILE_HEADERS_ONLY }
  return createTwoFilesPatch(`a/${name}`, `b/${name}`, before, after, undefined, undefined, options)
    .replace(/\n$/, '')
    .replaceAll(/^[-+].*/gm, (line) => paint(line.startsWith('-') ? 'red' : 'green', line))
}
