import { readFileSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import { factory } from 'modweave/runtime'
import { describe, expect, test } from 'vitest'
import { IDENTITIES, PACKAGES, STATE } from '../instance/support.js'
import { openDevServer, pageFor } from '../support/browser.js'
import { BUNDLERS, errorOf, esbuild, EVERY_HOST, run, valueOf } from '../support/bundlers.js'
import { PROGRAMS } from '../support/es-semantics.js'
import { seedsUpTo } from '../support/everyday.js'
import { inFolder, logsOf, randomGraph } from '../support/module-graphs.js'
import { createProject, defaultExportOf, installed, tsc } from '../support/project.js'

const IMPORT = `import { factory } from 'modweave/runtime'`

const APP = {
  ...PACKAGES,
  'log.js': STATE,
  'db.js': `globalThis.dbRuns = (globalThis.dbRuns ?? 0) + 1; export const query = () => 'real'`,
  'data.json': { list: [] },
  'lazy.js': `export { state } from './store.ts'`,
  'parts/p.js': STATE,
  'tsconfig.json': { compilerOptions: { jsx: 'react', jsxFactory: 'h' } },
  'h.js': 'export const h = (tag) => tag',
  'store.ts':
    'export interface Only {}; export enum Size { one = 1 }; export const state: Only = {}',
  'app.tsx': `import { Only, Size, state } from './store.ts'; import { h } from './h.js'; import data from './data.json'
    import { state as log } from './log.js'; import { state as cjs } from 'cjs'; import * as all from './parts/$all'
    export { query } from './db.js'
    export const view = [<p />, Size.one]
    export const parts = async (): Promise<Only[]> => [state, (await import('./lazy.js')).state, data.list, all.p.state, log, cjs]`,
  'use.js': `${IMPORT}; import { state as log } from './log.js'; ${IDENTITIES}
    const create = factory(() => import('./app.tsx'), { share: ['./log.js'], replaceable: ['./db.js'] })
    const createAll = factory(() => import('./app.tsx'), { copy: 'all' })
    export default (async () => {
      globalThis.dbRuns = 0
      const fake = await create({ replace: { './db.js': { query: () => 'fake' } } })
      const before = globalThis.dbRuns
      const [real, all] = [await create(), await createAll()]
      const refused = await create({ replace: { './log.js': {} } }).catch((error) => error.code)
      return [fake.view, fake.query(), real.query(), before, refused, identities(...await fake.parts(), ...await real.parts(), ...await all.parts(), log)]
    })()`,
}
const RESULT = [
  ['p', 1],
  'fake',
  'real',
  0,
  'INVALID_OPTION',
  [0, 0, 2, 3, 4, 5, 6, 6, 8, 9, 4, 5, 12, 12, 14, 15, 16, 17, 4],
]
const options = { types: false }

describe.each(EVERY_HOST)('$name', (host) => {
  test('each call is a new instance, with its own stand-ins', async () => {
    expect(
      await valueOf(host, { ...APP, 'main.js': `export { default } from './use.js'` }, { options }),
    ).toEqual(RESULT)
  })

  test('instances have the semantics of ES modules', async () => {
    const folders = Object.keys(PROGRAMS).map((_, at) => `p${at}`)
    const results = (load) =>
      `export default Promise.all([${folders.map((each) => `${load(`import('./${each}/app.js')`)}.then((m) => m.result)`)}])`
    const project = createProject({
      ...Object.assign(
        {},
        ...Object.values(PROGRAMS).map((files, at) => inFolder(folders[at], files)),
      ),
      'reference.js': results((loading) => loading),
      'main.js': `${IMPORT}\n${results((loading) => `factory(() => ${loading})()`)}`,
    })
    expect(await valueOf(host, project)).toEqual(
      await defaultExportOf(project.path('reference.js')),
    )
  })

  test.each([
    ['factory(load)', 9, /NOT_LITERAL/],
    ['factory(() => import(name))', 9, /NOT_LITERAL/],
    [`factory(() => import('./a.js'), { share })`, 35, /NOT_LITERAL/],
    [`factory(() => import('./a.js'), { replacable: [] })`, 35, /Did you mean 'replaceable'/],
    [`factory(() => import('./a.js'), { share: ['./no.js'] })`, 33, /UNRESOLVED_IMPORT/],
  ])('refuses %s at its position', async (call, column, cause) => {
    const message = await errorOf(host, { 'a.js': '', 'main.js': `${IMPORT}\n${call}` })
    expect(message).toContain(`main.js:2:${column}: `)
    expect(message).toMatch(cause)
  })
})

describe.each(BUNDLERS)('$name', (host) => {
  test('random graphs run as in Node, from one bundle', async () => {
    const seeds = seedsUpTo(30)
    const project = createProject({
      ...Object.assign(
        {},
        ...seeds.map((seed) =>
          inFolder(`g${seed}`, randomGraph(seed, { awaits: true, exotic: true })),
        ),
      ),
      'main.js': `${IMPORT}; export default [${seeds.map((seed) => `factory(() => import('./g${seed}/m0.js'))`)}]`,
    })
    const { file } = await host.build(project)
    const expected = await logsOf(seeds.map((seed) => project.path(`g${seed}/m0.js`)))
    const actual = await logsOf(
      seeds.map(String),
      `import(${JSON.stringify(file)}).then((all) => (seed) => all.default[seed]())`,
    )
    const plain = (log) =>
      log.map((line) => line.replace(/Cannot access .*|.* is not defined/, 'too early'))
    for (const seed of seeds.filter((each) => expected[each]))
      expect(plain(actual[seed]), `seed ${seed}`).toEqual(plain(expected[seed]))
  })

  test('the runtime is bundled though modweave is external, needs no eval, and maps to the source', async () => {
    const files = {
      'a.ts': `type T = 1\nexport const stack = Error('here').stack`,
      'main.js': `import * as runtime from 'modweave/runtime'; export default runtime.factory(() => import('./a.ts'))().then((a) => a.stack)`,
    }
    const nodeFlags = ['--disallow-code-generation-from-strings', '--enable-source-maps']
    const settings = { external: ['modweave', 'modweave/runtime'], sourcemap: true, nodeFlags }
    expect(await valueOf(host, files, settings)).toContain('/project/a.ts:2:22')
  })

  test('the runtime is absent where it is unused', async () => {
    const { file } = await run(host, { 'main.js': `${IMPORT}; export default 1` })
    expect(readFileSync(file, 'utf8')).not.toMatch(/SyntaxError|NOT_TRANSFORMED/)
  })
})

test('the runtime is at most 2 kB gzipped', async () => {
  const { file } = await run(
    esbuild,
    { 'a.js': '', 'main.js': `${IMPORT}; export const create = factory(() => import('./a.js'))` },
    { minify: true },
  )
  expect(gzipSync(readFileSync(file)).length).toBeLessThanOrEqual(2048)
})

test("Vite's dev server, in a browser under a strict policy", async () => {
  const policy = `<meta http-equiv="content-security-policy" content="script-src 'self' blob:">`
  const project = createProject({
    ...APP,
    'index.html': pageFor('/main.js').replace('<body>', policy),
    'main.js': `import result from './use.js'; globalThis.result = await result`,
  })
  const page = await openDevServer(project, { options })
  await expect.poll(async () => (await page.result()) ?? page.errors[0]).toEqual(RESULT)
  expect(page.warnings).toEqual([])
})

test('a call that no plugin has transformed says so', () => {
  expect(() => factory(() => import('node:path'))).toThrow(
    expect.objectContaining({ code: 'NOT_TRANSFORMED' }),
  )
})

test('it is typed from its import()', async () => {
  const project = createProject({
    ...installed('modweave'),
    'tsconfig.json': { compilerOptions: { module: 'nodenext', noEmit: true } },
    'app.ts': 'export const n = 1',
    'main.ts': `${IMPORT}
      const create = factory(() => import('./app.js'), { replaceable: ['./db.js'] })
      const n: 1 = (await create({ replace: { './db.js': {} } })).n
      // @ts-expect-error
      await create({ replace: { './log.js': {} } })
      // @ts-expect-error
      await factory(() => import('./app.js'))({ replace: { './db.js': {} } })
      // @ts-expect-error
      const missing = (await create()).nope`,
  })
  expect(await tsc(project)).toBe('')
})
