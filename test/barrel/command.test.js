import { spawn } from 'node:child_process'
import { chmodSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { describe, expect, onTestFinished, test } from 'vitest'
import { CLI, createProject, exec, modweave, node, REPOSITORY, tsc } from '../support/project.js'
import { inLib, marked } from './support.js'

const line = (name, file = `${name}.js`) => `export { ${name} } from './${file}'\n`
const exporting = (...paths) =>
  Object.fromEntries(paths.map((path) => [path, `export const ${/(\w+)\.\w+$/.exec(path)[1]} = 1`]))

test('flags go onto the marker line, so that a bare run repeats them', async () => {
  const project = createProject(exporting('lib/a.ts', 'lib/b.ts', 'lib/old files/c.ts'))
  const flags = [
    '--style',
    'namespace',
    '--exclude',
    'old files/**',
    '--exclude=b.ts',
    '--extension',
    'none',
  ]
  expect(await modweave(project, 'barrel', 'lib', ...flags)).toEqual({
    status: 0,
    stdout: 'created lib/index.ts\n',
    stderr: '',
  })
  project.write(exporting('lib/d.ts'))
  expect((await modweave(project, 'barrel')).stdout).toBe(
    `updated lib/index.ts\n  + export * as d from './d'\n`,
  )
  const settings = ' style=namespace exclude="old files/**" exclude=b.ts extension=none'
  expect(project.read('lib/index.ts')).toBe(
    marked(`export * as a from './a'\nexport * as d from './d'\n`, settings),
  )
  expect((await modweave(project, 'barrel')).stdout).toBe('1 index is up to date.\n')
})

test('--check writes nothing, and lists what is stale', async () => {
  const project = createProject({
    ...exporting('a/a.js', 'b/b.js'),
    'a/index.js': marked(),
    'b/index.js': marked(line('b')),
  })
  const { status, stdout } = await modweave(project, 'barrel', '--check')
  expect([status, stdout.match(/^stale .*/gm)]).toEqual([1, ['stale a/index.js']])
  expect(project.read('a/index.js')).toBe(marked())
  expect((await modweave(project, 'barrel', '--check', 'b')).status).toBe(0)
})

test('--recursive gives each subfolder an index, and keeps what is excluded out', async () => {
  const project = createProject({
    ...exporting(
      'lib/a.ts',
      'lib/x/b.ts',
      'lib/x/secret.ts',
      'lib/x/y/c.ts',
      'lib/old/d.ts',
      'lib/own/e.ts',
    ),
    'lib/own/index.ts': 'export const own = 1',
    'lib/assets/logo.svg': '',
  })
  const { stdout } = await modweave(
    project,
    'barrel',
    '--recursive',
    'lib',
    '--exclude',
    '**/secret.ts',
    '--exclude',
    'old',
  )
  expect(stdout).toBe('created lib/index.ts\ncreated lib/x/index.ts\ncreated lib/x/y/index.ts\n')
  expect(project.read('lib/index.ts')).toContain(
    `${line('a')}${line('own', 'own/index.js')}export { b, c } from './x/index.js'\n`,
  )
  expect((await modweave(project, 'barrel', '--check')).status).toBe(0)
})

test('one run brings nested barrels up to date, and leaves build output alone', async () => {
  const untouched = ['dist/index.js', 'out/index.js', 'node_modules/p/index.js']
  const project = createProject({
    ...exporting('lib/sub/b.js'),
    ...Object.fromEntries(untouched.map((name) => [name, marked(line('gone'))])),
    'lib/index.js': marked(),
    'lib/sub/index.js': marked(line('gone')),
    '.gitignore': 'dist/',
    'tsconfig.json': { compilerOptions: { outDir: 'out' } },
  })
  expect((await modweave(project, 'barrel')).stdout).toBe(
    `updated lib/index.js
  + export { b } from './sub/index.js'
updated lib/sub/index.js
  - export { gone } from './gone.js'
  + export { b } from './b.js'
`,
  )
  expect(project.read('lib/index.js')).toBe(marked(line('b', 'sub/index.js')))
})

test('an error in one barrel leaves all as they were, and nothing is run', async () => {
  const project = createProject({
    'a/a.js': `import { writeFileSync } from 'node:fs'; writeFileSync('ran', ''); export const a = 1`,
    'a/index.js': marked(),
    'b/b.ts': 'export const b = 1\nconst broken = ;',
    'b/index.ts': marked(),
  })
  const { status, stderr } = await modweave(project, 'barrel')
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/^error b\/b\.ts:2:16: .*SYNTAX_ERROR/),
  ])
  expect([project.read('a/index.js'), project.has('ran')]).toEqual([marked(), false])
})

test.each([
  [[], 2, 'Name a command'],
  [['barel'], 2, 'Unknown command "barel"'],
  [['barrel', '--stlye', 'star'], 2, '--stlye'],
  [['barrel', '--style', 'flat'], 2, "'named' or 'namespace' or 'star'"],
  [['barrel', '--check', '--watch'], 2, 'exclude each other'],
  [['types', '--out-dir', 'dist'], 2, 'only work together'],
  [['barrel', 'nope'], 1, 'There is no folder nope'],
])('modweave %j exits with %i', async (args, status, text) => {
  expect(await modweave(createProject({}), ...args)).toMatchObject({
    status,
    stderr: expect.stringContaining(text),
  })
})

/** Node's arguments for a script that runs before the command, with `fs` at hand to patch. */
const patched = (script) => [
  '--import',
  `data:text/javascript,${encodeURIComponent(`import fs from 'node:fs'; import { syncBuiltinESMExports } from 'node:module'
    ${script}; syncBuiltinESMExports()`)}`,
]

describe('the old index stays whole', () => {
  const files = {
    ...exporting(...Array.from({ length: 80 }, (_, at) => `lib/name${at}.js`)),
    'lib/index.js': marked(),
  }

  test('when the disk takes only part of the new one', async () => {
    const project = createProject(files)
    const limited = `trap '' XFSZ; ulimit -f 1; exec "$0" "$1" barrel`
    const { status, stderr } = await exec('sh', ['-c', limited, process.execPath, CLI], {
      cwd: project.root,
    })
    expect([status, stderr]).toEqual([
      1,
      expect.stringContaining('Cannot write lib/index.js (EFBIG)'),
    ])
    expect(project.read('lib/index.js')).toBe(marked())
    expect(readdirSync(project.path('lib'))).toHaveLength(81)
  })

  test('when the process is killed while writing', async () => {
    const project = createProject(files)
    const killing = `const write = fs.writeFileSync
      fs.writeFileSync = (file, bytes) => { write(file, bytes.subarray(0, 9)); process.kill(process.pid, 'SIGKILL') }`
    expect((await node([...patched(killing), CLI, 'barrel'], { cwd: project.root })).status).toBe(
      'SIGKILL',
    )
    expect(project.read('lib/index.js')).toBe(marked())
    expect((await modweave(project, 'barrel')).status).toBe(0)
    expect(readdirSync(project.path('lib'))).toHaveLength(81)
  })

  test('when its folder is read-only', async () => {
    const project = createProject(files)
    chmodSync(project.path('..'), 0o755)
    chmodSync(project.path('lib'), 0o555)
    // Permissions do not bind root, so the write itself is done as another user.
    const unprivileged = `const access = fs.accessSync
      fs.accessSync = (...args) => { if (process.getuid() === 0) process.setuid(65534); access(...args) }`
    const { stderr } = await node([...patched(unprivileged), CLI, 'barrel'], { cwd: project.root })
    chmodSync(project.path('lib'), 0o755)
    expect(stderr).toContain('Cannot write lib/index.js (EACCES)')
    expect(project.read('lib/index.js')).toBe(marked())
  })
})

test('--watch rewrites once for each change, reads only the edited file, and outlives an error', async () => {
  const project = createProject({
    ...exporting('lib/a.ts', 'lib/b.ts'),
    ...inLib({ 'index.ts': marked(line('a')) }),
  })
  await sleep(50)
  const logReads = `for (const [name, read] of [['readFileSync', fs.readFileSync], ['openSync', fs.openSync]])
    fs[name] = (file, ...rest) => (/lib.[a-c][.]ts$/.test(file) && console.log('read', file.slice(-4)), read(file, ...rest))`
  const child = spawn(process.execPath, [...patched(logReads), CLI, 'barrel', '--watch'], {
    cwd: project.root,
  })
  onTestFinished(() => child.kill())
  let output = ''
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk))
  async function after(change, awaited) {
    await sleep(400)
    output = ''
    project.write(change)
    await expect.poll(() => output).toContain(awaited)
    await sleep(400)
    return output
  }

  await expect.poll(() => output).toContain('Watching')
  expect(await after(exporting('lib/c.ts'), 'updated')).toBe(
    `read c.ts\nupdated lib/index.ts\n  + ${line('c')}`,
  )
  expect(await after({ 'lib/a.ts': 'export const z = 1' }, 'updated')).toBe(
    `read a.ts\nupdated lib/index.ts\n  - ${line('a')}  + ${line('z', 'a.js')}`,
  )
  await after({ 'lib/a.ts': 'export const' }, 'SYNTAX_ERROR')
  await after(exporting('lib/a.ts'), 'updated')
  await after({ ...exporting('new/d.ts'), 'new/index.ts': marked() }, 'updated new/index.ts')
  expect(project.read('lib/index.ts')).toBe(marked(line('a') + line('b') + line('c')))
})

test("the playground library's barrel is current, and compiles", async () => {
  const library = { root: join(REPOSITORY, 'playground/library') }
  expect(await modweave(library, 'barrel', '--check')).toMatchObject({
    status: 0,
    stdout: '1 index is up to date.\n',
  })
  expect(await tsc(library)).toBe('')
  const { stdout } = await node(
    [
      '--input-type=module',
      '-e',
      `import * as lib from './dist/index.js'
    console.log(lib.VERSION, lib.clamp(7, { min: 0, max: 5 }), lib.slugify('Hello, World'), new lib.TimedCache(1) instanceof lib.Cache)`,
    ],
    { cwd: library.root },
  )
  expect(stdout).toBe('1.0.0 5 hello-world true\n')
})
