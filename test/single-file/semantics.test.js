import { renameSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { FORGETS_WARNING, forgetsLazyErrors } from '../esbuild/support.js'
import { BUNDLERS, esbuild } from '../support/bundlers.js'
import { seedsUpTo } from '../support/everyday.js'
import { inFolder, logsOf, randomGraph } from '../support/module-graphs.js'
import { createProject } from '../support/project.js'

const COUNT = 40

/** In the other formats nobody can wait for the entry, so it says when it is through. */
const START_SCRIPT = `(file) => new Promise((resolve, reject) => {
  globalThis.through = resolve
  process.removeAllListeners('unhandledRejection').on('unhandledRejection', reject)
  import(file).catch(reject)
})`

async function expectSameAsNode(host, features, settings = {}, count = COUNT) {
  const isModule = (settings.format ?? 'es') === 'es'
  const seeds = seedsUpTo(count)
  const graphs = seeds.map((seed) =>
    inFolder(`g${seed}`, {
      ...randomGraph(seed, features),
      'start.js': `import './m0.js'; through()`,
    }),
  )
  const project = createProject(Object.assign({}, ...graphs))
  const entryOf = (seed) => `g${seed}/${isModule ? 'm0' : 'start'}.js`
  const outputOf = (seed) => project.path(`out${seed}.${isModule ? 'js' : 'cjs'}`)
  const warnings = []
  for (const seed of seeds) {
    const built = await host.build(project, {
      entry: entryOf(seed),
      options: { singleFile: true },
      ...settings,
    })
    renameSync(built.file, outputOf(seed))
    warnings.push(built.warnings)
  }
  const start = isModule ? undefined : START_SCRIPT
  const [expected, actual] = await Promise.all([
    logsOf(
      seeds.map((seed) => project.path(entryOf(seed))),
      start,
    ),
    logsOf(seeds.map(outputOf), start),
  ])

  const rejections = (log = []) => log.filter((line) => line.startsWith('rejected')).length
  for (const [at, seed] of seeds.entries()) {
    // An older esbuild is warned of, where a run imports again after an error.
    if (host === esbuild && forgetsLazyErrors && rejections(expected[at]) > 1)
      expect(warnings[at]).toContainEqual(expect.stringMatching(FORGETS_WARNING))
    else if (expected[at]) expect.soft(actual[at], `seed ${seed}`).toEqual(expected[at])
  }
  expect(expected.filter(rejections).length).toBeGreaterThan(seeds.length / 10)
}

describe.each(BUNDLERS)('$name: random graphs run as in Node', { timeout: 300_000 }, (host) => {
  const awaits = { awaits: true }
  test('without top-level await', () => expectSameAsNode(host, {}))
  test('with it', () => expectSameAsNode(host, awaits))
  test.each([{ minify: true }, { format: 'iife' }, { format: 'cjs', minify: true }])(
    'with it, and %j',
    (settings) => expectSameAsNode(host, awaits, settings, COUNT / 2),
  )
})
