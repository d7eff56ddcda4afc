import { readdirSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { JEST_APP, jestProject, runJest } from '../support/jest.js'
import { modules, node } from '../support/project.js'

const COUNTS = `import { eager, all } from './app.js'
  test('counts', () => process.stdout.write('[found ' + Object.keys(eager).length + ' ' + Object.keys(all).length + ']') && undefined)`

describe.each(['CommonJS', 'ES modules'])('%s', (mode) => {
  const isEsm = mode !== 'CommonJS'
  const mocking = (specifier, exports) =>
    isEsm
      ? `import { jest } from '@jest/globals'; jest.unstable_mockModule('${specifier}', () => (${exports}))`
      : `jest.mock('${specifier}', () => ({ __esModule: true, ...${exports} }))`

  test('globs, folder imports and ?raw work, mocks apply, and coverage keeps its lines', async () => {
    const project = jestProject(isEsm, {
      ...JEST_APP,
      'plain.test.js': `import { all, ask, eager, later, lazy, note } from './app.js'
        test('plain', async () => expect([eager, await later.data(), all.a.default, (await lazy.b()).default, note, ask()])
          .toEqual([{ './routes/a.js': 'routes/a.js', './routes/b.js': 'routes/b.js' }, { n: 1 }, 'routes/a.js', 'routes/b.js', 'text', 'real']))`,
      'file.test.js': `${mocking('./routes/a.js', `{ default: 'mock' }`)}
        test('file', async () => { const { eager, all } = await import('./app.js'); expect([eager['./routes/a.js'], all.a.default]).toEqual(['mock', 'mock']) })`,
      'folder.test.js': `${mocking('./db/$exports', `{ query: () => 'mock' }`)}
        test('folder', async () => expect((await import('./app.js')).ask()).toBe('mock'))`,
    })
    const { status, output } = await runJest(project, '--coverage')
    expect([status, output]).toEqual([0, expect.stringMatching(/app\.js .*\| 12\s/)])
    expect(output).not.toMatch(/\.[cm]js +\|/)
  })

  test('a cached run sees an added file, and survives a damaged cache', async () => {
    const project = jestProject(isEsm, { ...JEST_APP, 'a.test.js': COUNTS })
    expect((await runJest(project)).output).toContain('[found 2 2]')
    project.write(modules('routes/c.js'))
    const cache = project.path('.cache')
    const stubs = join(
      cache,
      readdirSync(cache).find((name) => name.startsWith('modweave')),
      'node_modules/__mocks__',
    )
    for (const name of readdirSync(stubs)) writeFileSync(join(stubs, name), 'broken(')
    expect((await runJest(project)).output).toContain('[found 3 3]')
  })
})

test('a second run in one process, as in watch mode, sees an added file and a new fault', async () => {
  const project = jestProject(false, {
    ...JEST_APP,
    'a.test.js': COUNTS,
    'twice.cjs': `const { runCLI } = require(${JSON.stringify(createRequire(import.meta.url).resolve('jest'))}), fs = require('fs')
      const run = () => runCLI({ runInBand: true }, [__dirname])
      run().then(() => fs.writeFileSync('routes/c.js', '')).then(run).then(() => fs.writeFileSync('routes/c.jsx', '')).then(run)`,
  })
  const { stdout, stderr } = await node(['twice.cjs'], { cwd: project.root })
  expect([stdout, stderr]).toEqual([
    '[found 2 2][found 3 3]',
    expect.stringContaining('[NAME_CONFLICT]'),
  ])
})

test('a name from $exports loads only its own file, and an automock or a spy applies', async () => {
  const plain = jestProject(false, {
    ...JEST_APP,
    'a.test.js': `import './app.js'; test('a', () => expect(globalThis.neverRan).toBeUndefined())`,
  })
  const mocked = jestProject(false, {
    ...JEST_APP,
    'a.test.js': `import { ask } from './app.js'; import { query } from './db/$exports'; jest.mock('./db/$exports')
      test('a', () => { query.mockReturnValue('auto'); expect([ask(), jest.requireActual('./db/$exports').query()]).toEqual(['auto', 'real']) })`,
    'b.test.js': `import { ask } from './app.js'; const db = require('./db/$exports')
      test('b', () => { jest.spyOn(db, 'query').mockReturnValue('spy'); expect(ask()).toBe('spy') })`,
  })
  for (const { status, output } of await Promise.all([runJest(plain), runJest(mocked)]))
    expect(status, output).toBe(0)
})

test('an alias of moduleNameMapper starts a glob or a folder import', async () => {
  const test = `import * as all from '@/routes/$all'
    test('a', () => expect([Object.keys(all), Object.keys(import.meta.glob('@/routes/*.js'))]).toEqual([['a', 'b'], ['/routes/a.js', '/routes/b.js']]))`
  const config = { moduleNameMapper: { '^@/(.*)$': '<rootDir>/$1' } }
  const { status, output } = await runJest(
    jestProject(false, { ...JEST_APP, 'a.test.js': test }, { config }),
  )
  expect(status, output).toBe(0)
})

test('an error has its code and position', async () => {
  const project = jestProject(false, {
    ...modules('m/a.js', 'm/a.jsx'),
    'glob.test.js': `\nconst all = import.meta.glob('./m/*', { keys: 'name' })`,
    'literal.test.js': `\nimport.meta.glob(pattern)`,
    'folder.test.js': `\nimport * as all from './gone/$all'`,
    'instance.test.js': `\nimport a from './m/a.js' with { instance: 'a' }`,
    'factory.test.js': `\nimport { factory } from 'modweave/runtime'`,
  })
  const { output } = await runJest(project)
  expect(output).toMatch(/glob\.test\.js:2:\d+: .*\[DUPLICATE_KEY\]/)
  expect(output).toMatch(/literal\.test\.js:2:18: .*\[NOT_LITERAL\]/)
  expect(output).toMatch(/folder\.test\.js:2:22: .*\[FOLDER_NOT_FOUND\]/)
  expect(output).toMatch(/instance\.test\.js:2:15: .*jest\.isolateModules/)
  expect(output).toMatch(/factory\.test\.js:2:25: .*jest\.isolateModules/)
})

test.each([
  [{ transfomer: 'ts-jest' }, /Did you mean 'transformer'/],
  [{ transformer: 'gone' }, /Cannot find the transformer 'gone'/],
])('the options %j are refused', async (options, message) => {
  const project = jestProject(false, { 'a.test.js': '' }, { options })
  expect((await runJest(project)).output).toMatch(message)
})
