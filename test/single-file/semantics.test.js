import { describe, expect, test } from 'vitest'
import { FORGETS_WARNING, forgetsLazyErrors } from '../esbuild/support.js'
import { BUNDLERS, esbuild, rollup } from '../support/bundlers.js'
import { inFolder, logsOf, randomGraph } from '../support/module-graphs.js'
import { createProject } from '../support/project.js'

const COUNT = Number(process.env.GRAPHS ?? 40)

/** For each random graph: Node's log, and the single file's or the build's error. */
async function compare(host, features) {
  const seeds = Array.from({ length: COUNT }, (_, seed) => seed)
  const project = createProject(
    Object.assign({}, ...seeds.map((seed) => inFolder(`g${seed}`, randomGraph(seed, features)))),
  )
  const cases = []
  for (const seed of seeds) {
    let warnings = []
    const error = await host
      .build(project, { entry: `g${seed}/m0.js`, options: { singleFile: true } })
      .then(
        (result) => {
          warnings = result.warnings
          project.rename('dist/m0.js', `out${seed}.js`)
        },
        ({ message }) => message,
      )
    cases.push({ seed, error, warnings })
  }
  const built = cases.filter(({ error }) => !error)
  const expected = await logsOf(built.map(({ seed }) => project.path(`g${seed}/m0.js`)))
  const actual = await logsOf(built.map(({ seed }) => project.path(`out${seed}.js`)))
  return {
    errors: cases.flatMap(({ error }) => error ?? []),
    runs: built
      .map(({ seed, warnings }, at) => ({
        seed,
        expected: expected[at],
        actual: actual[at],
        warnings,
        // Such a run may differ from Node's, and must have been warned of.
        mayForget: host === esbuild && forgetsLazyErrors && importsAfterError(expected[at] ?? []),
      }))
      .filter(({ expected }) => expected),
  }
}

function importsAfterError(log) {
  return log.filter((line) => line.startsWith('rejected')).length > 1
}

const expectWarning = (warnings) =>
  expect(warnings).toContainEqual(expect.stringMatching(FORGETS_WARNING))

function expectSame({ errors, runs }) {
  expect(errors).toEqual([])
  for (const { seed, expected, actual, warnings, mayForget } of runs) {
    if (mayForget) expectWarning(warnings)
    else expect(actual, `seed ${seed}`).toEqual(expected)
  }
  expect(
    runs.filter(({ expected }) => expected.some((line) => line.startsWith('rejected'))).length,
  ).toBeGreaterThan(3)
}

test.each(BUNDLERS)(
  '$name: without top-level await, random graphs run as in Node',
  async (host) => {
    expectSame(await compare(host, {}))
  },
)

test('rollup: with top-level await too', async () => {
  expectSame(await compare(rollup, { awaits: true }))
})

describe.each(BUNDLERS.filter((host) => host !== rollup))('$name', (host) => {
  test('with top-level await, nothing hangs or is read too early, or the build names the cycle', async () => {
    const { errors, runs } = await compare(host, { awaits: true })
    for (const error of errors) expect(error).toMatch(/import cycle of .*m\d\.js.*ASYNC_CYCLE/)
    expect(runs.length).toBeGreaterThan(COUNT / 3)
    const early = (log) =>
      log
        .filter((line) => /undefined|NaN|hangs|is not a/.test(line))
        .map((line) => line.slice(0, 7))
        .sort()
    const kinds = (log) => log.map((line) => line.replace(/ \d{2,}/g, '')).sort()
    for (const { seed, expected, actual, warnings, mayForget } of runs) {
      if (mayForget) {
        expectWarning(warnings)
        continue
      }
      expect(early(expected), `seed ${seed}`).toEqual(expect.arrayContaining(early(actual)))
      // After a throw, what else has run depends on the order.
      const throws = expected.some((line) => line.startsWith('rejected'))
      if (!throws && early(expected).length === 0)
        expect(kinds(actual), `seed ${seed}`).toEqual(kinds(expected))
    }
  })
})
