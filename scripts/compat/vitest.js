import { parseCLI } from 'vitest/node'

/**
 * The arguments for Node that run a set's cases in a copy of the repository.
 *
 * @param set Its `cases` match test names. `files` and `without` are parts of paths, and globs.
 *   With `isSample`, the caller's files run in full.
 * @param extra The caller's arguments. Files replace the set's, and `-t` narrows its cases.
 */
export function vitestArguments(
  { cases = /./, files = [], without = [], isSample = false },
  extra,
) {
  const { filter, options } = parseCLI(['vitest', 'run', ...extra])
  const patterns = [
    isSample && filter.length > 0 ? '' : cases.source,
    options.testNamePattern ?? '',
  ]
  const isPattern = (argument) => /^(?:-t|--testNamePattern)(?:=|$)/.test(argument)
  const isPatternValue = (at) => isPattern(extra[at - 1] ?? '') && !extra[at - 1].includes('=')
  return [
    'node_modules/vitest/vitest.mjs',
    'run',
    '--mode=all',
    ...(filter.length > 0 ? [] : files),
    ...extra.filter((argument, at) => !isPattern(argument) && !isPatternValue(at)),
    ...(options.reporter ? [] : ['--reporter=dot']),
    `--testNamePattern=^${patterns.map((each) => `(?=.*(?:${each}))`).join('')}`,
    ...without.map((each) => `--exclude=${each}`),
  ]
}
