import { spawn } from 'node:child_process'
import Module from 'node:module'
import { describe, expect, onTestFinished, test } from 'vitest'
import { IDENTITIES, PACKAGES } from '../instance/support.js'
import { createProject, installed, modules, node } from '../support/project.js'

const OURS = ['--import', 'modweave/register']
const TSX = ['--import', 'tsx']
const SET_UPS = {
  'before tsx': [...OURS, ...TSX],
  'after tsx': [...TSX, ...OURS],
  ...(process.features.typescript && { 'with type stripping': OURS }),
}

function projectWith(files) {
  return createProject({ ...installed('modweave', 'tsx'), ...files })
}

async function printed(project, args) {
  const { status, stdout, stderr } = await node(args, { cwd: project.root })
  if (status !== 0) throw new Error(stderr)
  return JSON.parse(stdout)
}

const FOLDERS = {
  'routes/a.ts': `export default 'a' as string; export const first: number = 1`,
  'routes/b.ts': `export default 'b' as string; export interface Only {}`,
  'note.txt': 'text',
  'main.ts': `import * as all from './routes/$all'; import { first } from './routes/$exports'; import lazy from './routes/$lazy'
    import note from './note.txt?raw'
    const eager: Record<string, string> = import.meta.glob('./routes/*.ts', { eager: true, import: 'default' })
    const later = import.meta.glob<string>('/routes/b.ts', { import: 'default' })
    Promise.all([lazy.a(), later['/routes/b.ts']()]).then(([a, b]) => console.log(JSON.stringify([all.b.default, first, note, eager, a.default, b])))`,
}
const FROM_FOLDERS = ['b', 1, 'text', { './routes/a.ts': 'a', './routes/b.ts': 'b' }, 'a', 'b']

describe.each(Object.keys(SET_UPS))('%s', (name) => {
  const flags = SET_UPS[name]

  test('globs, folder imports and ?raw', async () => {
    expect(await printed(projectWith(FOLDERS), [...flags, 'main.ts'])).toEqual(FROM_FOLDERS)
  })

  test('instances and factories, CommonJS and JSON included', async () => {
    const project = projectWith({
      ...PACKAGES,
      'old.cjs': 'exports.state = {}',
      'app.ts': `export { state as cjs } from 'cjs'; export { state as old } from './old.cjs'; export const own: object = {}`,
      'main.ts': `import { factory } from 'modweave/runtime'; ${IDENTITIES}
        import * as plain from './app.ts'
        import * as a from './app.ts' with { instance: 'a' }
        import * as b from './app.ts' with { instance: 'b', copy: 'all' }
        const made = await factory(() => import('./app.ts'))()
        console.log(JSON.stringify(['own', 'old', 'cjs'].map((name) => identities(...[plain, a, b, made].map((each) => each[name])))))`,
    })
    expect(await printed(project, [...flags, 'main.ts'])).toEqual([
      [0, 1, 2, 3],
      [0, 1, 2, 3],
      [0, 0, 2, 0],
    ])
  })

  test('a stack trace and an error of ours have their lines', async () => {
    const project = projectWith({
      ...FOLDERS,
      'throws.ts': `type T = 1\nconst all = import.meta.glob(\n  './routes/*.ts',\n)\nthrow new Error(String(all as unknown as T))`,
      'wrong.ts': `type T = 1\n\nconst all = import.meta.glob(pattern as T)`,
      'gone.ts': `type T = 1\nimport * as all from './gone/$all'; console.log(all)`,
    })
    const errorOf = async (file) => (await node([...flags, file], { cwd: project.root })).stderr
    expect(await errorOf('throws.ts')).toMatch(/at .*throws\.ts:5:7/)
    expect(await errorOf('wrong.ts')).toMatch(/wrong\.ts:3:30: .*\[NOT_LITERAL\]/)
    expect(await errorOf('gone.ts')).toMatch(/gone\.ts:2:22: .*\[FOLDER_NOT_FOUND\]/)
  })

  test.runIf(name.includes('tsx'))('in a package that tsx compiles to CommonJS', async () => {
    const project = projectWith({
      ...FOLDERS,
      'package.json': { name: 'project' },
      'twice.ts': `\nimport a from './routes/a.ts' with { instance: 'a' }; console.log(a)`,
    })
    expect(await printed(project, [...flags, 'main.ts'])).toEqual(FROM_FOLDERS)
    const { stderr } = await node([...flags, 'twice.ts'], { cwd: project.root })
    expect(stderr).toMatch(/twice\.ts:2:15: .*"type": "module".*\[UNSUPPORTED_SET_UP\]/)
  })
})

const LISTS = `export default Object.keys(import.meta.glob('./m/*.js'))`

test('in a worker, and under --test', async () => {
  const project = projectWith({
    ...modules('m/a.js'),
    'list.js': LISTS,
    'worker.js': `import { parentPort } from 'node:worker_threads'; import list from './list.js'; parentPort.postMessage(list)`,
    'a.test.js': `import assert from 'node:assert'; import { once } from 'node:events'; import { test } from 'node:test'; import { Worker } from 'node:worker_threads'
      import list from './list.js'
      test('lists', async () => assert.deepEqual([list, ...await once(new Worker('./worker.js'), 'message')], [['./m/a.js'], ['./m/a.js']]))`,
  })
  const { status, stdout } = await node([...OURS, '--test'], { cwd: project.root })
  expect([status, stdout]).toEqual([0, expect.stringMatching(/pass 1/)])
})

test('CommonJS may require a folder or a text, and an ES module where a hook sees that', async () => {
  const project = projectWith({
    ...modules('m/a.js'),
    'old/a.cjs': 'exports.a = 1',
    'list.js': LISTS,
    'between.js': `export { default } from './list.js'`,
    'main.cjs': `console.log(JSON.stringify([require('./old/$all').a.a, require('./old/$exports').a, require('./old/a.cjs?raw').default]))`,
    'esm.cjs': `console.log(JSON.stringify(require('./between.js').default))`,
  })
  expect(await printed(project, [...OURS, 'main.cjs'])).toEqual([1, 1, 'exports.a = 1'])
  expect(await printed(project, [...OURS, 'esm.cjs']).catch((error) => error.message)).toEqual(
    Module.registerHooks
      ? ['./m/a.js']
      : expect.stringMatching(/list\.js: .*22\.15.*UNSUPPORTED_SET_UP/),
  )
})

test('/ starts at the package of the importer', async () => {
  const project = projectWith({
    ...modules('m/outer.js', 'inner/m/a.js'),
    'inner/package.json': { type: 'module' },
    'inner/deep/main.js': `console.log(JSON.stringify(Object.keys(import.meta.glob('/m/*.js'))))`,
  })
  expect(await printed(project, [...OURS, 'inner/deep/main.js'])).toEqual(['/m/a.js'])
})

test.each([
  ['a glob', `console.log(Object.keys(import.meta.glob('./m/**/*.js')).length + ' found')`],
  [
    'a folder import',
    `import all from './m/$lazy'; console.log(Object.keys(all).length + ' found')`,
  ],
])('--watch sees a file that is added to %s', async (_, source) => {
  const project = projectWith({ ...modules('m/a.js', 'm/sub/b.js'), 'main.js': source })
  const child = spawn(process.execPath, [...OURS, '--watch', 'main.js'], { cwd: project.root })
  onTestFinished(() => child.kill())
  let output = ''
  child.stdout.on('data', (chunk) => (output += chunk))
  await expect.poll(() => output).toMatch(/2 found[^]*Completed/)
  project.write({ 'm/log.txt': '', ...modules('m/sub/c.js') })
  await expect.poll(() => output).toMatch(/3 found[^]*Completed/)
  project.remove('m/sub/c.js')
  await expect.poll(() => output.match(/\d found/g)).toEqual(['2 found', '3 found', '2 found'])
})

test('a program without our syntax loads no more than the hooks', async () => {
  const project = projectWith({
    'main.js': `import './a.cjs'; console.log(JSON.stringify(process.report.getReport().sharedObjects.filter((each) => each.includes('oxc'))))`,
    'a.cjs': '',
  })
  expect(await printed(project, [...OURS, 'main.js'])).toEqual([])
})

test('an error is not buried under a long line of our code', async () => {
  const project = createProject({ 'main.js': `import.meta.glob('./*', { eagre: true })` })
  const { stderr } = await node(['--import', import.meta.resolve('modweave/register'), 'main.js'], {
    cwd: project.root,
  })
  expect(stderr).toContain('UNKNOWN_OPTION')
  expect(stderr.length).toBeLessThan(5000)
})
