import { setImmediate } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { mapTasks, run, wait } from '../../packages/core/src/base/task.ts'

test('tasks that need not wait give their results at once', () => {
  expect(run(mapTasks([1, 2], (item) => wait(item * 2)))).toEqual([2, 4])
})

test('tasks wait side by side, and keep their order', async () => {
  const answers = []
  const results = run(mapTasks([0, 1], () => wait(new Promise((answer) => answers.push(answer)))))
  answers[1]('second')
  answers[0]('first')
  expect(await results).toEqual(['first', 'second'])
})

test('of several tasks that fail, the first in the list gives the error', async () => {
  function* fail(name) {
    if (name === 'slow') yield* wait(setImmediate())
    throw new Error(name)
  }
  await expect(run(mapTasks(['slow', 'quick'], fail))).rejects.toThrow('slow')
})
