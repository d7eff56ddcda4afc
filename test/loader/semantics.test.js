import { join } from 'node:path'
import { load } from 'modweave/node'
import { expect, test } from 'vitest'
import { PROGRAMS } from '../support/es-semantics.js'
import { seedsUpTo } from '../support/everyday.js'
import { inFolder, logsOf, randomGraph } from '../support/module-graphs.js'
import { createProject, defaultExportOf, REPOSITORY } from '../support/project.js'

test.each(Object.keys(PROGRAMS))('%s', async (name) => {
  const project = createProject({
    ...PROGRAMS[name],
    'main.js': `export { result as default } from './app.js'`,
  })
  const { result } = await load(project.path('app.js'))
  expect(JSON.parse(JSON.stringify(result))).toEqual(await defaultExportOf(project.path('main.js')))
})

test.each([false, true])('random graphs run as in Node (top-level await: %s)', async (awaits) => {
  const seeds = seedsUpTo(200)
  const project = createProject(
    Object.assign(
      {},
      ...seeds.map((seed) => inFolder(`g${seed}`, randomGraph(seed, { awaits, exotic: true }))),
    ),
  )
  const entries = seeds.map((seed) => project.path(`g${seed}/m0.js`))
  const expected = await logsOf(entries)
  const actual = await logsOf(
    entries,
    `import(${JSON.stringify(join(REPOSITORY, 'packages/node/dist/index.js'))}).then(({ load }) => load)`,
  )
  // The wording of an engine's errors is its own.
  const plain = (log) =>
    log.map((line) => line.replace(/Cannot access .*|.* is not defined/, 'too early'))
  const compared = seeds.filter((seed) => expected[seed])
  expect(compared.length).toBeGreaterThan(seeds.length * 0.9)
  for (const seed of compared)
    expect(plain(actual[seed]), `seed ${seed}`).toEqual(plain(expected[seed]))
})

test.each([
  [`import { nope } from './a.js'`, /a\.js'.*has no export 'nope'/],
  [`export { nope } from './a.js'`, /has no export 'nope'/],
  [`import d from './both.js'`, /has no export 'default'/],
  [`import { twin } from './both.js'`, /more than one export 'twin'/],
])('%s is a SyntaxError before anything runs', async (line, message) => {
  const project = createProject({
    'a.js': 'ran(); export const twin = 1; export default 1',
    'b.js': 'export const twin = 2',
    'both.js': `export * from './a.js'; export * from './b.js'`,
    'app.js': `import './a.js'; ${line}`,
  })
  const runs = []
  const error = await load(project.path('app.js'), { globals: { ran: () => runs.push(1) } }).catch(
    (each) => each,
  )
  expect([error.constructor, error.message, runs]).toEqual([
    SyntaxError,
    expect.stringMatching(message),
    [],
  ])
})

test('a chain of 5,000 imports loads', async () => {
  const chain = Array.from({ length: 5000 }, (_, at) => [
    `m${at}.js`,
    `export { end } from './m${at + 1}.js'`,
  ])
  const project = createProject({
    ...Object.fromEntries(chain),
    'm5000.js': 'export const end = await 7',
  })
  expect((await load(project.path('m0.js'))).end).toBe(7)
})
