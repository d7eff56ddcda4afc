// For the everyday run: a case that is repeated for several bundlers runs on one of them, picked by its name.
import { createHash } from 'node:crypto'
import { beforeEach } from 'vitest'

const NAME = '(?:vite(?:-ssr|-dev)?|rollup|rolldown|esbuild|register)'
/** A host's name as `test.each` writes it, or at the start of a title. */
const HOST = new RegExp(`'${NAME}'|^${NAME}(?=[ ,:])`, 'g')

const caseOf = (test) => test.fullTestName.replaceAll(HOST, 'host')
const testsIn = (task) => (task.tasks ? task.tasks.flatMap(testsIn) : [task])

/** By file, the tests that are left to the full run. */
const leftOut = new WeakMap()

function repeatsIn(file) {
  const cases = new Map()
  for (const test of testsIn(file).filter(
    (each) => each.mode === 'run' && caseOf(each) !== each.fullTestName,
  ))
    cases.set(caseOf(test), [...(cases.get(caseOf(test)) ?? []), test])
  return new Set(
    [...cases].flatMap(([name, tests]) =>
      tests.toSpliced(createHash('sha1').update(name).digest()[0] % tests.length, 1),
    ),
  )
}

beforeEach(({ task, skip }) => {
  if (!leftOut.has(task.file)) leftOut.set(task.file, repeatsIn(task.file))
  if (leftOut.get(task.file).has(task)) skip('runs in test:all')
})
