import { createRequire } from 'node:module'
import { pathToFileURL } from 'node:url'
import { inspect } from 'node:util'
import { listExports, listModules, load, locate } from 'modweave/node'
import { describe, expect, test } from 'vitest'
import { IDENTITIES, PACKAGES } from '../instance/support.js'
import { createProject, defaultExportOf, installed, modules, node } from '../support/project.js'

const loadIn = (files, specifier = './app.js', options = {}) => {
  const project = createProject(files)
  return Object.assign(load(specifier, { from: project.root, ...options }), { project })
}

test.each([
  ['a.js', (n) => `export default ${n}`],
  ['a.cjs', (n) => `module.exports = ${n}`],
  ['a.ts', (n) => `export default ${n} as number`],
  ['a.json', String],
])('an edit to %s shows in the next load, and not in the one before', async (name, source) => {
  const project = createProject({ 'app.js': `export { default } from './${name}'` })
  const instances = []
  for (const n of [1, 2, 3]) {
    project.write({ [name]: source(n) })
    instances.push(await load(project.path('app.js')))
  }
  expect(instances.map((each) => each.default)).toEqual([1, 2, 3])
})

test("concurrent loads are apart, CommonJS runs each time, and Node's caches and globals stay as they are", async () => {
  const project = createProject({
    'app.cjs': 'exports.run = next(); exports.isMain = require.main === module || !module.parent',
  })
  let runs = 0
  const all = await Promise.all(
    [1, 2].map(() => load(project.path('app.cjs'), { globals: { next: () => ++runs } })),
  )
  expect(all.map(({ run, isMain }) => [run, isMain])).toEqual([
    [1, false],
    [2, false],
  ])
  expect([globalThis.next, createRequire(import.meta.url).cache[project.path('app.cjs')]]).toEqual([
    undefined,
    undefined,
  ])
})

test.each([
  ['bin/tool', '#!/usr/bin/env node\nmodule.exports = 1'],
  ['bin/esm-tool', '#!/usr/bin/env node\nexport default 1'],
  ['my-plugin.v2.conf', 'const n: number = 1; export default n'],
  ['settings.rc', '[1]'],
  ['a#b?c 50%.js', 'export default 1'],
  ['marked.js', '\uFEFF#!/usr/bin/env node\r\nexport default `a\r\n`.length - 1'],
  ['wide.ts', Buffer.from('\uFEFFexport default 1 as 1', 'utf16le')],
  ['enum.mts', 'enum E { a, b }; export default E.b'],
  ['old.cts', 'const n: number = 1; export = n'],
])('%s loads', async (name, source) => {
  const { default: value } = await loadIn(
    { [name]: source },
    name.startsWith('bin') ? name : `./${name}`,
  )
  expect([value].flat()).toEqual([1])
})

test('a specifier is a path, a URL, ~/ or a package, and each file finds its own neighbours', async () => {
  const task = `export { default } from './helper.js'`
  const loader = pathToFileURL(createRequire(import.meta.url).resolve('modweave/node'))
  const project = createProject({
    ...modules('a/helper.js', 'b/helper.js', 'node_modules/pkg/index.js'),
    'a/task.js': task,
    'b/task.js': task,
    'main.js': `import { load } from ${JSON.stringify(loader)}; const from = import.meta.url
      const all = ['./a/task.js', new URL('b/task.js', from), '~/a/task.js', 'pkg'].map((each) => load(each, { from }))
      console.log((await Promise.all(all)).map((each) => each.default).join())`,
  })
  const { stdout } = await node([project.path('main.js')], {
    env: { HOME: project.root, USERPROFILE: project.root },
  })
  expect(stdout).toBe('a/helper.js,b/helper.js,a/helper.js,node_modules/pkg/index.js\n')
})

test("copy, share and replace, where what is shared is the caller's own", async () => {
  const project = createProject({
    ...PACKAGES,
    ...installed('modweave'),
    'log.js': 'export const log = {}',
    'typed.ts': 'export const typed: object = {}',
    'db.js': `throw new Error('the real one ran')`,
    'old.cjs': `exports.db = require('./db.js'); exports.log = require('./log.js').log`,
    'app.js': `export { state } from 'esm'; export { log } from './log.js'; export { typed } from './typed.ts'
      export { query, default as db } from './db.js'; export { default as old } from './old.cjs'; export { sep } from 'node:path'`,
    'main.js': `import { load } from 'modweave/node'; import { log } from './log.js'; import { state } from 'esm'; ${IDENTITIES}
      const fake = { query: {} }
      const make = (more) => load('./app.js', { from: import.meta.url, replace: { './db.js': fake, path: { sep: '!' } }, ...more })
      const share = ['./log.js', './typed.ts']
      const [a, b, all, one] = [await make({ share }), await make({ share }), await make({ copy: 'all' }), await make({ copy: 'module', share: ['./old.cjs'] }).catch((error) => error.message)]
      export default [
        identities(log, a.log, a.old.log, all.log, all.old.log), identities(a.typed, b.typed, all.typed), identities(state, a.state, all.state),
        identities(fake, a.db, a.old.db, fake.query, a.query), a.sep, one,
      ]`,
  })
  expect(await defaultExportOf(project.path('main.js'))).toEqual([
    [0, 0, 0, 3, 3],
    [0, 0, 2],
    [0, 0, 2],
    [0, 0, 0, 3, 3],
    '!',
    'the real one ran',
  ])
})

test('console.log shows the values of what is loaded', async () => {
  const shown = inspect(
    await loadIn({
      'app.js': `export const a = 1; export * as b from './b.js'; export * as c from './c.js'`,
      'b.js': 'export const inB = 2',
      'c.js': 'export const inC = await 3',
    }),
  )
  expect(shown.match(/\w+: (?:\d|undefined)/g)).toEqual(['a: 1', 'inB: 2', 'inC: 3'])
  expect(inspect(await loadIn({ 'a.cjs': 'exports.a = 1' }, './a.cjs'))).toMatch(/^[^{]*\{\s+a: 1/)
})

test('import.meta is real', async () => {
  const loading = loadIn({
    'b.js': '',
    'app.js': `export const meta = { ...import.meta, found: ['./b.js', './c.js', 'fs'].map(import.meta.resolve) }`,
  })
  const { root, path } = loading.project
  const url = (name) => pathToFileURL(path(name)).href
  const found = [url('b.js'), url('c.js'), 'node:fs']
  expect((await loading).meta).toMatchObject({
    url: url('app.js'),
    filename: path('app.js'),
    dirname: root,
    main: false,
    found,
  })
})

test('TypeScript and JSX follow the tsconfig, and globs and folder imports work', async () => {
  const { result } = await loadIn(
    {
      ...modules('parts/a.ts', 'parts/b.js'),
      'note.txt': 'text',
      'tsconfig.json': {
        compilerOptions: {
          jsx: 'react',
          jsxFactory: 'h',
          experimentalDecorators: true,
          paths: { '~/*': ['./*'] },
        },
      },
      'h.ts': 'export const h = (tag: string) => tag; export interface Only {}',
      'app.tsx': `import { h, Only } from '~/h.js'; import { a } from './parts/$exports'; import lazy from '~/parts/$lazy'
        const tagged = (target: Only) => Object.assign(target, { tag: 1 })
        @tagged class Thing { constructor(public size = 2) {} }
        export const result = [<p />, Thing.tag, new Thing().size, a, (await lazy.b()).default,
          import.meta.glob('./*.txt', { eager: true, query: '?raw', import: 'default', keys: 'name' })]`,
    },
    './app.tsx',
  )
  expect(result).toEqual(['p', 1, 2, 'parts/a.ts', 'parts/b.js', { note: 'text' }])
})

test.each(['js', 'ts'])('a stack trace has the real file and line (.%s)', async (extension) => {
  const types = extension === 'ts' ? 'interface A {\n  a: 1\n}\nenum E { a, b, c }' : '\n\n\n'
  const source = `import {\n  sep\n} from 'node:path'\n${types}\nconst text = \`\n\${sep}\` // comment\nexport function fail() {\n  return (\n    [text, 1].map(() => {\n      throw new Error('here')\n    })\n  )\n}`
  const loading = loadIn({ [`my app.${extension}`]: source }, `./my app.${extension}`)
  const { fail } = await loading
  const place = `${pathToFileURL(loading.project.path(`my app.${extension}`))}:13:13`
  const stack = await (async () => fail())().catch((error) => error.stack)
  expect(stack.replaceAll('my app', 'my%20app')).toContain(place.replace('file://', ''))
})

test('a class field without a value follows the target of the tsconfig', async () => {
  const keysUnder = async (target) => {
    const files = {
      'tsconfig.json': { compilerOptions: { target } },
      'a.ts': 'export default Object.keys(new (class { a?: 1; b = 1 })())',
    }
    return (await loadIn(files, './a.ts')).default
  }
  expect([await keysUnder('es2020'), await keysUnder('es2022')]).toEqual([['b'], ['a', 'b']])
})

describe('errors', () => {
  test.each([
    ['namespace N {\nexport let n = 0 }', /a\.ts:2:\d+: .*not supported/],
    [
      'namespace N { export const a = 1 }\nnamespace N { export const c = a }',
      /a\.ts:2:32: a is from another block/,
    ],
    ['const d = () => {}\n@d class A {}', /a\.ts:2:1: .*standard decorators/],
  ])('TypeScript that would not run right is refused: %j', async (source, message) => {
    await expect(loadIn({ 'a.ts': source }, './a.ts')).rejects.toThrow(message)
  })

  test.each([
    [{}, 'FILE_NOT_FOUND', /Cannot find '\.\/app\.js'/],
    [
      { 'app.js': `\nimport './gone.js'` },
      'UNRESOLVED_IMPORT',
      /app\.js:2:8: Cannot find '\.\/gone\.js'/,
    ],
    [
      { 'app.js': `import './b.cjs'`, 'b.cjs': `require('gone')` },
      'UNRESOLVED_IMPORT',
      /b\.cjs:1:9: Cannot find 'gone'/,
    ],
    [
      { 'app.js': `import './b.ts'`, 'b.ts': 'type A = 1\nconst = 1' },
      'SYNTAX_ERROR',
      /b\.ts:2:7: /,
    ],
    [{ 'app.js': `export {}\nlet a; let a` }, 'SYNTAX_ERROR', /app\.js:2:\d+: /],
    [{ 'app.js': `import './b.json'`, 'b.json': '{\n"a": 1,}' }, 'SYNTAX_ERROR', /b\.json:2:8: /],
    [
      { 'app.js': Buffer.from('export default "caf\xe9"', 'latin1') },
      'ENCODING',
      /app\.js: .*UTF-8/,
    ],
    [{ 'app.js': `import './app.js' with { instance: 'a' }` }, 'CANNOT_COPY', /app\.js:1:8: /],
  ])('%j is %s', async (files, code, message) => {
    await expect(loadIn(files)).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
    })
  })

  test.each([
    [{ global: {} }, 'UNKNOWN_OPTION'],
    [{ globals: { 'a){}(': 1 } }, 'INVALID_OPTION'],
    [{ globals: { class: 1 } }, 'INVALID_OPTION'],
    [{ replace: { './gone.js': {} } }, 'UNRESOLVED_IMPORT'],
  ])('the options %j are %s', async (options, code) => {
    await expect(loadIn({ 'app.js': '' }, './app.js', options)).rejects.toMatchObject({ code })
  })

  test('a load works once its file is mended', async () => {
    const project = createProject({})
    const attempt = (source) => (project.write({ 'app.js': source }), load(project.path('app.js')))
    await expect(attempt('export default (')).rejects.toThrow('SYNTAX_ERROR')
    await expect(attempt(`throw new RangeError('mine')`)).rejects.toThrow(RangeError)
    expect((await attempt('export default 1')).default).toBe(1)
  })
})

test('locate, listModules and listExports run nothing', () => {
  const never = `throw new Error('ran');`
  const { root, path } = createProject({
    'm/index.ts': `${never} export * from './sub/b.js'; export * from 'pkg'; export default 1; export type T = 1`,
    'm/sub/b.ts': `${never} export interface I {}; export const b = 1; export default 2`,
    'm/_private.js': '',
    'bin/tool': 'export const run = 1',
    'node_modules/pkg/index.js': 'export const fromPackage = 1',
  })
  const from = pathToFileURL(path('x.js'))
  expect(
    ['./m', './m/sub/b.js', 'pkg', 'fs', './gone.js', 'gone'].map((each) => locate(each, { from })),
  ).toEqual([
    path('m/index.ts'),
    path('m/sub/b.ts'),
    path('node_modules/pkg/index.js'),
    'node:fs',
    undefined,
    undefined,
  ])
  expect(listModules(path('m'))).toEqual([
    { name: 'index', path: path('m/index.ts') },
    { name: 'sub/b', path: path('m/sub/b.ts') },
  ])
  const listed = (name) =>
    listExports(path(name))
      .map((each) => `${each.kind} ${each.name}`)
      .sort()
  expect(listed('m/index.ts')).toEqual([
    'type I',
    'type T',
    'value b',
    'value default',
    'value fromPackage',
  ])
  expect(listed('bin/tool')).toEqual(['value run'])
  expect(() => listModules(`${root}/gone`)).toThrow('FOLDER_NOT_FOUND')
  expect(() => listExports(`${root}/gone.js`)).toThrow('FILE_NOT_FOUND')
})
