import { ModweaveError } from '#core/adapter'
import {
  applyEdits,
  describePlace,
  editOf,
  planCodemod,
  realPath,
  relative,
  resolve,
  unifiedDiff,
  type ChangedFile,
  type Codemod,
} from '#core/codemod'
import { count, paint, print, printProblem, textsOf, UsageError } from './output.js'

export async function direct(
  paths: string[],
  { write, check }: Record<string, unknown>,
): Promise<number> {
  if (write && check) throw new UsageError('--write and --check exclude each other.')
  const [trust = [], exclude = []] = ['trust', 'exclude'].map(textsOf)
  if (exclude.includes('')) throw new UsageError('--exclude takes a glob, and this one is empty.')
  const { changed, left, errors, warnings, cycles } = await planCodemod({
    paths: paths.map(String),
    trust,
    exclude,
  })
  for (const warning of warnings) printProblem('warning', warning)
  if (errors.length > 0) {
    for (const error of errors) printProblem('error', error)
    console.error('Nothing was written.')
    return 1
  }

  // Only the diff goes to standard output, so that it can be piped to `git apply`.
  const cwd = realPath(resolve('.'))
  if (write) save(changed)
  else if (changed.length > 0) print(diffOf(changed, cwd))
  const files = count(changed.length, 'file', 'files')
  const report = [
    ...left.map(
      ({ place, specifier, reason, others }) =>
        `${paint('yellow', 'left', process.stderr)} ${describePlace(place)} '${specifier}'${others > 0 ? `, and ${others} more` : ''}: ${reason}.`,
    ),
    changed.length === 0
      ? 'No import can go past a barrel.'
      : write
        ? `Rewrote ${files}.`
        : `${files} would change. Add --write to apply this.`,
    ...(changed.length > 0 && cycles.before > 0 ? [cycleLine(cycles)] : []),
  ]
  console.error(report.join('\n'))
  return check && changed.length > 0 ? 1 : 0
}

/** A large cycle may fall into several small ones. */
function cycleLine({ before, after }: Codemod['cycles']): string {
  return `That ends ${Math.max(0, before - after)} of ${count(before, 'cycle', 'cycles')}, and leaves ${after}.`
}

function save(changed: readonly ChangedFile[]): void {
  const edits = new Map(changed.map((each) => [each.file, editOf(each)]))
  const written = new Set(applyEdits(edits))
  const file = [...edits.keys()].find((each) => !written.has(each))
  if (file === undefined) return
  throw new ModweaveError('WRITE_FAILED', {
    reason: `A file was saved during the run, so only ${written.size} of ${edits.size} were rewritten.`,
    hint: 'Run this again. What was saved is kept.',
    value: file,
  })
}

function diffOf(changed: readonly ChangedFile[], cwd: string): string | Buffer {
  const diffs = changed.map(({ file, text, encoding, changes }) => {
    const name = relative(cwd, file)
    if (encoding !== 'latin1') return coloured(unifiedDiff(name, text, changes))
    // A file in a legacy code page keeps its bytes, or the diff would not apply.
    const diff = coloured(unifiedDiff(Buffer.from(name).toString(encoding), text, changes))
    return Buffer.from(diff, encoding)
  })
  return diffs.every((each) => typeof each === 'string')
    ? diffs.join('')
    : Buffer.concat(diffs.map((each) => Buffer.from(each)))
}

function coloured(diff: string): string {
  return process.stdout.isTTY
    ? diff.replaceAll(/^[-+].*/gm, (line) => paint(line.startsWith('-') ? 'red' : 'green', line))
    : diff
}
