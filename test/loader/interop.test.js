import { pathToFileURL } from 'node:url'
import { listExports, load, locate } from 'modweave/node'
import { describe, expect, test } from 'vitest'
import { seedsUpTo } from '../support/everyday.js'
import { mixedGraph } from '../support/mixed-graphs.js'
import { inFolder, logsOf } from '../support/module-graphs.js'
import { createProject, defaultExportOf, installed, link, modweave } from '../support/project.js'

const LOAD = `import { load } from 'modweave/node'; const from = import.meta.url`
const OLD_PACKAGE = { 'package.json': { name: 'project' } }
const PACKAGES = {
  'node_modules/dash/index.js': `module.exports = Object.assign(() => {}, { chunk: () => 'chunk' })`,
  'node_modules/compiled/index.js': `exports.__esModule = true; exports.default = () => 'compiled'`,
}

async function resultOf(files, entry, options) {
  const project = createProject(files)
  return (await load(project.path(entry), { from: project.root, ...options })).default
}

test.each([
  ['Node', [], ['mjs', 'cjs', 'flagged.cjs', 'json', 'js']],
  [
    'tsx',
    ['--import', import.meta.resolve('tsx')],
    ['ts', 'ts', 'cts', 'cjs', 'flagged.cjs', 'json'],
  ],
])('random mixed graphs run as in %s', async (_, flags, kinds) => {
  const seeds = seedsUpTo(80)
  const graphs = seeds.map((seed) =>
    inFolder(`g${seed}`, mixedGraph(seed, { forNode: true, kinds })),
  )
  const project = createProject(Object.assign({}, ...graphs))
  const entries = seeds.map((seed) => project.path(`g${seed}/entry.mjs`))
  const logging = (start) => `(file) => ${start}(file).then(({ result }) => log(result))`
  const [theirs, ours] = await Promise.all([
    logsOf(entries, logging('import'), flags),
    logsOf(
      entries,
      `import('${import.meta.resolve('modweave/node')}').then(({ load }) => ${logging('load')})`,
    ),
  ])
  const compared = seeds.filter((seed) => Array.isArray(theirs[seed]?.[0]))
  expect(compared.length).toBeGreaterThan(seeds.length * 0.7)
  for (const seed of compared) expect(ours[seed], `seed ${seed}`).toEqual(theirs[seed])
})

describe('TypeScript that compiles to CommonJS', () => {
  test.each([
    [
      'a.cts',
      `import { basename } from 'node:path'; export default basename(__dirname)`,
      'project',
    ],
    [
      'a.ts',
      `import 'node:os'; export default [typeof require, require('dash').chunk()]`,
      ['function', 'chunk'],
    ],
    [
      'a.ts',
      `import dash = require('dash'); import 'node:os'; export default dash.chunk()`,
      'chunk',
    ],
    [
      'a.ts',
      `import type { Stats } from 'node:fs'; module.exports = { a: 1 } as Partial<Stats>`,
      { a: 1 },
    ],
    ['a.cts', `import { chunk } from 'dash'; export = chunk()`, 'chunk'],
    ['a.ts', `import * as dash from 'dash'; exports.a = dash.chunk()`, { a: 'chunk' }],
    [
      'a.ts',
      `import { chunk } from 'dash'; import run from 'compiled'; export default [chunk(), run(), await 1]`,
      ['chunk', 'compiled', 1],
    ],
  ])('%s: %s', async (name, source, value) => {
    const files = { ...OLD_PACKAGE, ...PACKAGES, [name]: source }
    expect([await resultOf(files, name), await resultOf(files, name, { copy: 'all' })]).toEqual([
      value,
      value,
    ])
  })
})

test.each([
  [
    'a.js',
    `export default [typeof require, typeof __dirname, typeof module]`,
    Array(3).fill('undefined'),
  ],
  [
    'a.js',
    `export default [require('dash').chunk(), __filename.endsWith('a.js')]`,
    ['chunk', true],
  ],
  ['a.js', `const require = () => 'own'; export default require('dash')`, 'own'],
  [
    'a.ts',
    `import { chunk } from 'dash'; import all from 'compiled'; export default [chunk(), all.default()]`,
    ['chunk', 'compiled'],
  ],
])('in an ES module, %s: %s', async (name, source, value) => {
  expect(await resultOf({ ...PACKAGES, [name]: source }, name)).toEqual(value)
})

test('a name that is a type needs no `type`, and one that is nothing is still an error', async () => {
  const project = createProject({
    'tsconfig.json': {
      extends: './.generated/tsconfig.json',
      compilerOptions: {
        experimentalDecorators: true,
        emitDecoratorMetadata: true,
        paths: { '~/*': ['./*'] },
      },
    },
    'node_modules/pkg/package.json': { type: 'module', exports: './index.js' },
    'node_modules/pkg/index.js': 'export const one = 1',
    'node_modules/pkg/index.d.ts': 'export interface Request {}; export declare const one: 1',
    'types.ts': 'export interface Shape {}; export const two = 2',
    'index.ts': `export { Shape, two } from '~/types'; import { Request, one } from 'pkg'; export { Request, one }`,
    'app.ts': `import { Shape, Request } from './index.js'; export * from './index.js'
      const mark = () => {}; @mark export class Service { constructor(shape: Shape, request: Request) {} }`,
    'wrong.ts': `export { Shap } from './types.js'`,
  })
  expect(Object.keys(await load(project.path('app.ts')))).toEqual(['Service', 'one', 'two'])
  await expect(load(project.path('wrong.ts'))).rejects.toThrow(/has no export 'Shap'/)
})

test("a workspace package's JavaScript may import TypeScript, and is loaded once", async () => {
  const project = createProject({
    ...installed('modweave'),
    'node_modules/lib': link('../lib'),
    'lib/package.json': { name: 'lib', type: 'module' },
    'lib/index.js': `export { state } from './state.ts'`,
    'lib/old.cjs': `module.exports = require('./state.ts').state`,
    'lib/state.ts': 'enum Kind { one = 1 }; export const state = { kind: Kind.one }',
    'lib/data.json': { default: 1 },
    'app.js': `export { state } from 'lib'; export { default as old } from 'lib/old.cjs'; export { default as data } from 'lib/data.json'`,
    'main.js': `${LOAD}; const [a, b] = [await load('./app.js', { from }), await load('./app.js', { from })]
      export default [a.state, a.state === b.state, a.old === a.state, a.data]`,
  })
  expect(await defaultExportOf(project.path('main.js'))).toEqual([
    { kind: 1 },
    true,
    true,
    { default: 1 },
  ])
})

test('what is shared is the module that the program has, under its conditions and its loader', async () => {
  const project = createProject({
    ...installed('modweave'),
    'node_modules/pkg/package.json': {
      type: 'module',
      exports: { development: './dev.js', default: './index.js' },
    },
    'node_modules/pkg/dev.js': 'export default {}',
    'node_modules/pkg/index.js': 'export default {}',
    'registry.ts': 'export default {} as object',
    'app.js': `export { default as pkg } from 'pkg'; export { default as registry } from './registry.ts'`,
    'main.js': `${LOAD}; import pkg from 'pkg'; import registry from './registry.ts'
      const app = await load('./app.js', { from, share: ['./registry.ts'] })
      export default [app.pkg === pkg, app.registry === registry]`,
  })
  const typeScript = process.features.typescript ? [] : ['--import', import.meta.resolve('tsx')]
  const flags = ['--conditions', 'development', ...typeScript]
  expect(await defaultExportOf(project.path('main.js'), flags)).toEqual([true, true])
})

test.each([
  `import { createRequire } from 'node:module'; const own = createRequire(import.meta.url)`,
  `import all from 'module'; const own = all.createRequire(import.meta.filename)`,
])('createRequire stays inside its instance: %s', async (start) => {
  const project = createProject({
    'state.cjs': 'exports.n = 0',
    'app.js': `${start}; import state from './state.cjs'; export default [++own('./state.cjs').n, state.n]`,
  })
  const twice = [await load(project.path('app.js')), await load(project.path('app.js'))]
  expect(twice.map((each) => each.default)).toEqual([
    [1, 1],
    [1, 1],
  ])
})

test.each([
  [
    'a query makes another module',
    'app.js',
    `const [a, b, c] = await Promise.all(['?1', '?2', '?1'].map((each) => import('./live.js' + each)))
    export default [a === b, a === c, b.url.slice(-9)]`,
  ],
  [
    'import.meta.resolve leaves a path as it is',
    'app.js',
    `export default ['./', '.', './live', './live.js#a', '../'].map((each) => import.meta.resolve(each))`,
  ],
  [
    'a file that is deleted from the cache is read again',
    'app.cjs',
    `const [fs, file] = [require('fs'), __dirname + '/made.cjs']
    exports.default = [1, 2].map((n) => { fs.writeFileSync(file, 'module.exports = ' + n); const value = require(file); delete require.cache[require.resolve(file)]; return value })`,
  ],
  [
    'so is a package',
    'app.cjs',
    `const first = require('dash'), same = require('dash'); delete require.cache[require.resolve('dash')]
    exports.default = [first === same, first === require('dash')]`,
  ],
  [
    'a required ES module is live',
    'app.cjs',
    `const live = require('./live.js'); live.bump()
    exports.default = [live.n, live === require('./live.js'), Object.keys(live)]`,
  ],
  [
    'module has its paths and children',
    'app.cjs',
    `require('./state.cjs'); exports.default = [module.paths, module.children.map((each) => [each.id, each.parent === module]), require.resolve('fs')]`,
  ],
  [
    'require.extensions adds a kind of file',
    'app.cjs',
    `const fs = require('fs')
    require.extensions['.txt'] = (module, file) => module._compile('module.exports = ' + JSON.stringify(fs.readFileSync(file, 'utf8')), file)
    exports.default = [Object.keys(require.extensions), require('./note.txt'), require('./note')]`,
  ],
])('as in Node, %s', async (_, entry, source) => {
  const project = createProject({
    ...PACKAGES,
    'index.js': '',
    'note.txt': 'text',
    'state.cjs': '',
    'live.js':
      'export let n = 0; export const bump = () => n++, url = import.meta.url; export default 1',
    [entry]: source,
  })
  const { default: value } = await load(project.path(entry))
  expect(entry.endsWith('.cjs') ? value.default : value).toEqual(
    await defaultExportOf(project.path(entry)),
  )
})

test('paths that lead to declarations, and #imports beside a baseUrl', async () => {
  const project = createProject({
    ...PACKAGES,
    'package.json': { type: 'module', imports: { '#db': './src/db.ts' } },
    'tsconfig.json': {
      compilerOptions: { baseUrl: './src', paths: { dash: ['../types/dash.d.ts'] } },
    },
    'types/dash.d.ts': 'export declare function chunk(): string',
    'src/index.ts': '',
    'src/db.ts': '',
  })
  const from = pathToFileURL(project.path('src/index.ts'))
  expect(['dash', '#db'].map((each) => locate(each, { from }))).toEqual(
    ['node_modules/dash/index.js', 'src/db.ts'].map((each) => project.path(each)),
  )
})

test("a package's declarations are followed as TypeScript follows them", async () => {
  const project = createProject({
    'tsconfig.json': {},
    'node_modules/dates/package.json': {
      type: 'module',
      exports: { types: './index.d.ts', default: './index.js' },
    },
    'node_modules/dates/index.d.ts': `export * from './add.ts'; export type * from './types.js'`,
    'node_modules/dates/index.js': `export * from './add.js'`,
    'node_modules/dates/add.d.ts':
      'export interface AddOptions {}; export declare function addDays(): void',
    'node_modules/dates/add.js': 'export function addDays() {}',
    'node_modules/dates/types.d.ts': 'export interface Interval {}',
    'node_modules/dates/types.js': '',
    'src/some.ts': `export { addDays, AddOptions } from 'dates'`,
    'all.ts': `export * from 'dates'`,
  })
  expect(await modweave(project, 'barrel', 'src')).toMatchObject({ status: 0 })
  expect(project.read('src/index.ts')).toMatch(/export \{ addDays.*type.*AddOptions/s)
  expect(
    listExports(project.path('all.ts'))
      .map(({ kind, name }) => `${kind} ${name}`)
      .sort(),
  ).toEqual(['type AddOptions', 'type Interval', 'value addDays'])
})

test.each(['./b', './b.js'])(
  'the graph takes %s for the source, and not for a stale output',
  async (specifier) => {
    const project = createProject({
      'a.ts': `import '${specifier}'`,
      'b.ts': `import './a'`,
      'b.js': '',
    })
    const { status, stdout } = await modweave(project, 'graph', 'a.ts', '--cycles')
    expect([status, stdout]).toEqual([1, expect.stringContaining('b.ts')])
  },
)
