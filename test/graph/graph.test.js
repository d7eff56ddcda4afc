import { join } from 'node:path'
import { instance } from '@viz-js/viz'
import { describe, expect, test } from 'vitest'
import { openPage } from '../support/browser.js'
import { seedsUpTo } from '../support/everyday.js'
import { inFolder, logsOf } from '../support/module-graphs.js'
import { CLI, createProject, exec, modweave, REPOSITORY } from '../support/project.js'
import { random } from '../support/random.js'

const APP = {
  'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./src/*'] } } },
  'node_modules/pkg/package.json': { name: 'pkg', version: '1.2.3', main: 'main.js' },
  'node_modules/pkg/main.js': `require('./inner.js')`,
  'node_modules/pkg/inner.js': '',
  'src/main.ts': `import { db } from '@/db.js'
import { Row } from './types'
import { a } from './lib/$exports'
import App from './App.vue' with { instance: 'x', 'replace:./db.js': './fake.js' }
import './gone.js'
export * from './broken.js'
export const all: Row = [db, a, App, import('./page.jsx'), import.meta.glob('./lib/b.*')]`,
  'src/db.ts': `import 'pkg'; import fs from 'fs'; export const db = fs`,
  'src/types.ts': `import type { all } from './main.js'; export type Row = unknown`,
  'src/lib/a.js': 'export const a = 1',
  'src/lib/b.cjs': `throw require('../db.js')`,
  'src/App.vue': `<template/><script setup lang="ts">import { db } from './db'</script>`,
  'src/fake.js': '',
  'src/broken.js': '\nconst = 1',
  'src/page.jsx': `import './main.js'; import text from './broken.js?raw'; export default <p />`,
}
const graph = (project, ...args) => modweave(project, 'graph', ...args)
const jsonOf = async (project, ...args) =>
  JSON.parse((await graph(project, ...args, '--format', 'json')).stdout)

test('the tree shows every kind of import, and each problem in its place', async () => {
  const { status, stdout } = await graph(createProject(APP), 'src/main.ts')
  expect([status, ...stdout.split('\n')]).toEqual([
    0,
    'src/main.ts',
    '├─ src/db.ts',
    '│  ├─ pkg@1.2.3/main.js',
    '│  └─ node:fs',
    '├─ src/types.ts (type)',
    '│  └─ src/main.ts (type) (shown elsewhere)',
    '├─ src/lib/a.js',
    '├─ src/fake.js',
    '├─ src/App.vue',
    '│  └─ src/db.ts (shown elsewhere)',
    '├─ ./gone.js ✗ not found at src/main.ts:5:8',
    '├─ src/broken.js ✗ src/broken.js:2:7: Unexpected token.',
    '├─ src/page.jsx (lazy)',
    '│  ├─ src/main.ts (shown elsewhere)',
    '│  └─ src/broken.js ✗ src/broken.js:2:7: Unexpected token.',
    '└─ src/lib/b.cjs (glob, lazy)',
    '   └─ src/db.ts (require) (shown elsewhere)',
    '',
  ])
})

test('JSON has the modules, their imports, the cycles and the order', async () => {
  const { modules, cycles, order } = await jsonOf(createProject(APP), 'src/main.ts', '--packages')
  const byId = Object.fromEntries(modules.map((module) => [module.id, module]))
  expect(byId['src/db.ts']).toEqual({
    id: 'src/db.ts',
    kind: 'own',
    imports: [
      { specifier: 'pkg', id: 'node_modules/pkg/main.js', kind: 'static', names: [] },
      { specifier: 'fs', id: 'node:fs', kind: 'static', names: ['default'] },
    ],
  })
  expect(
    ['node_modules/pkg/inner.js', 'node:fs', 'src/gone.js'].map((id) => byId[id].kind),
  ).toEqual(['package', 'builtin', 'missing'])
  expect(byId['src/broken.js'].error).toMatchObject({ code: 'SYNTAX_ERROR', line: 2, column: 7 })
  expect(cycles).toEqual([])
  expect(order.join(' ').replaceAll(/src\/|node_modules\//g, '')).toBe(
    'pkg/main.js pkg/inner.js db.ts lib/a.js fake.js App.vue broken.js main.ts',
  )
})

test("follows import() with variables, and an entry's own package", async () => {
  const project = createProject({ ...APP, 'v.js': 'import(`./src/lib/${name}.js`)' })
  expect((await graph(project, 'v.js')).stdout).toBe('v.js\n└─ src/lib/a.js (lazy)\n')
  project.write({ 'node_modules/pkg/inner.js': `require('./main.js')` })
  expect((await graph(project, 'node_modules/pkg/main.js', '--cycles')).status).toBe(1)
})

test('--why prints a shortest chain for each importer, with the names', async () => {
  const project = createProject(APP)
  const { stdout } = await graph(project, 'src/main.ts', '--why', 'src/db.ts')
  expect(stdout.split('\n\n')).toEqual([
    'src/main.ts\n  → src/db.ts { db }',
    'src/main.ts\n  → src/App.vue { default }\n  → src/db.ts { db }',
    'src/main.ts\n  → src/lib/b.cjs (glob, lazy) { * }\n  → src/db.ts (require)\n',
  ])
  expect((await graph(project, 'src/main.ts', '--why', 'pkg')).stdout).toContain(
    '→ pkg@1.2.3/main.js',
  )
  expect((await graph(project, 'src/db.ts', '--why', 'src/fake.js')).stdout).toBe(
    'No import reaches src/fake.js.\n',
  )
})

test('--cycles gives one shortest cycle for each group, and exits with 1', async () => {
  const imports = (...names) => names.map((name) => `import './${name}.js'`).join('\n')
  const project = createProject({
    'a.js': imports('b', 'self'),
    'b.js': imports('c'),
    'c.js': imports('d'),
    'd.js': imports('a', 'c'),
    'self.js': imports('self'),
  })
  expect((await jsonOf(project, 'a.js')).cycles).toEqual([['c.js', 'd.js'], ['self.js']])
  expect(await graph(project, 'a.js', '--cycles')).toMatchObject({
    status: 1,
    stdout: 'c.js\n  → d.js\n  → c.js\n\nself.js\n  → self.js\n',
  })
  expect(
    await graph(createProject({ ...APP, 'src/broken.js': '' }), 'src/main.ts', '--cycles'),
  ).toMatchObject({
    status: 0,
    stdout: 'No cycles.\n',
  })
})

test("--order is Node's own, on random graphs with cycles, CommonJS and top-level await", async () => {
  const seeds = seedsUpTo(80)
  const filesOf = (seed) => {
    const { times, below, chance } = random(seed)
    const name = (at) => (at < 6 ? `m${at}.js` : `m${at}.cjs`)
    const source = (at) =>
      at < 6
        ? `${times(0, 3, () => `import './${name(below(9))}'\n`).join('')}log('g${seed}/${name(at)}')\n${seed % 2 && chance(0.3) ? 'await 0' : ''}`
        : `log('g${seed}/${name(at)}')\n${times(0, 2, () => `require('./${name(6 + below(3))}')\n`).join('')}exports.later = () => require('./m8.cjs')`
    return inFolder(`g${seed}`, Object.fromEntries(times(9, 9, (at) => [name(at), source(at)])))
  }
  const project = createProject(Object.assign({}, ...seeds.map(filesOf)))
  const entries = seeds.map((seed) => `g${seed}/m0.js`)
  const expected = (await logsOf(entries.map((entry) => project.path(entry)))).flat()
  expect(expected.length).toBeGreaterThan(seeds.length * 3.75)
  expect((await graph(project, ...entries, '--order')).stdout.trim().split('\n')).toEqual(expected)
})

describe('odd names stay text', () => {
  const NAMES = [
    `a"b'.js`,
    '[id] (x) {y}.js',
    'é 日本.js',
    '<b>&amp;#35;.js',
    '`*a*`_b_|;%%.js',
    'back\\N.js',
    'end',
  ]
  const files = {
    ...Object.fromEntries(NAMES.map((name) => [name, ''])),
    'main.js': NAMES.map(
      (name, at) => `import${at % 2 ? ' ' : '('}${JSON.stringify(`./${name}`)}${at % 2 ? '' : ')'}`,
    ).join('\n'),
  }
  const diagram = async (format) =>
    (await graph(createProject(files), 'main.js', '--format', format)).stdout

  test('in DOT, by Graphviz', async () => {
    const { page } = await openPage('about:blank')
    await page.setContent((await instance()).renderString(await diagram('dot'), { format: 'svg' }))
    expect(await page.locator('.node text').allTextContents()).toEqual(['main.js', ...NAMES])
  })

  test('in Mermaid, by Mermaid', async () => {
    const { page } = await openPage('about:blank')
    await page.addScriptTag({
      path: join(REPOSITORY, 'node_modules/@mermaid-js/tiny/dist/mermaid.tiny.js'),
    })
    const drawn = await page.evaluate(
      async (text) => {
        document.body.innerHTML = (await globalThis.mermaid.render('graph', text)).svg
        return [...document.querySelectorAll('.node')].map((node) => node.textContent)
      },
      await diagram('mermaid'),
    )
    expect(drawn).toEqual(['main.js', ...NAMES])
  })
})

test('a long chain overflows nothing, and a closed pipe ends quietly', async () => {
  const chain = Array.from({ length: 12_000 }, (_, at) => [
    `m${at}.js`,
    `import './m${(at + 1) % 12_000}.js'`,
  ])
  const project = createProject(Object.fromEntries(chain))
  const { order, cycles } = await jsonOf(project, 'm0.js')
  expect([order.length, cycles[0].length]).toEqual([12_000, 12_000])
  const piped = await exec(
    'bash',
    ['-c', 'set -o pipefail; "$0" "$1" graph m0.js | head -n 1', process.execPath, CLI],
    { cwd: project.root },
  )
  expect(piped).toEqual({ status: 0, stdout: 'm0.js\n', stderr: '' })
})

test.each([
  [['nope.js'], 1, "Cannot find 'nope.js'"],
  [['src/main.ts', '--why', 'nope.js'], 1, 'There is no file nope.js'],
  [[], 2, 'missing required args'],
  [['src/main.ts', '--format', 'svg'], 2, 'tree, json, mermaid, dot'],
  [['src/main.ts', '--order', '--cycles'], 2, 'Choose one'],
])('graph %j exits with %i', async (args, status, text) => {
  expect(await graph(createProject(APP), ...args)).toMatchObject({
    status,
    stderr: expect.stringContaining(text),
  })
})
