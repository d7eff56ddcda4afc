import { cpSync, readFileSync, truncateSync } from 'node:fs'
import { runInNewContext } from 'node:vm'
import { describe, expect, test } from 'vitest'
import { FORGETS_WARNING, forgetsLazyErrors } from '../esbuild/support.js'
import { esbuild, rolldown, rollup, vite, viteSsr } from '../support/bundlers.js'
import { createProject, defaultExportOf, node } from '../support/project.js'

const options = { singleFile: true }
const LOG = { 'log.js': 'export const log = (globalThis.log ??= [])' }
const logs = (word, more = '') => `import { log } from './log.js'; log.push('${word}'); ${more}`

/** Builds, and moves the output alone into a folder of its own, beside `around`. */
async function single(host, files, settings = {}, around = {}) {
  const project = createProject(files)
  const { file, warnings } = await host.build(project, { options, ...settings })
  const alone = createProject(around)
  cpSync(project.path('dist'), alone.root, { recursive: true })
  const path = alone.path(file.split('/').at(-1))
  const value = () => defaultExportOf(path, settings.nodeFlags)
  return {
    project,
    alone,
    path,
    warnings,
    value,
    outputs: project.list('dist'),
    code: readFileSync(file, 'utf8'),
  }
}
const valueOf = async (...args) => (await single(...args)).value()

describe.each([vite, viteSsr, rollup, rolldown, esbuild])('$name', (host) => {
  const forgetsErrors = host === esbuild && forgetsLazyErrors
  const LAZY = {
    ...LOG,
    'a.js': logs(
      'a',
      `export class A {}; export const { x, y: [z] } = { x: log.length, y: [2] }; for (var i = 0; i < 2; i++); export { i }`,
    ),
    'never.js': logs('never'),
    'throws.js': logs('throws', `throw new Error('no')`),
    'old.cjs': `globalThis.log.push('cjs'); exports.n = 5`,
    'main.js': logs(
      'main',
      `export const never = () => import('./never.js')
      const failure = () => import('./throws.js').catch((error) => error)
      export default new Promise((resolve) => setTimeout(async () => {
        log.push('timer')
        const [a, again] = [await import('./a.js'), await import('./a.js')]
        const errors = [await failure(), await failure()]
        resolve([log, a === again, [a.x, a.z, a.i, typeof a.A], errors[0].message, errors[0] === errors[1], (await import('./old.cjs')).default.n])
      }))`,
    ),
  }
  const EXPECTED = [
    ['main', 'timer', 'a', 'throws', 'cjs'],
    true,
    [3, 2, 2, 'function'],
    'no',
    !forgetsErrors,
    5,
  ]

  test.each([{}, { minify: true }, { format: 'cjs' }])(
    'lazy modules run late and once, with %j',
    async (settings) => {
      const { value, outputs, warnings } = await single(host, LAZY, settings)
      expect(warnings.some((each) => FORGETS_WARNING.test(each))).toBe(forgetsErrors)
      expect(outputs).toHaveLength(1)
      expect(await value()).toEqual(EXPECTED)
    },
  )

  test('and in an IIFE', async () => {
    const { code } = await single(host, LAZY, {
      format: 'iife',
      vite: { build: { rollupOptions: { output: { name: 'bundle' } } } },
    })
    expect(
      JSON.parse(JSON.stringify(await runInNewContext(`${code};bundle.default`, { setTimeout }))),
    ).toEqual(EXPECTED)
  })

  test('an entry may await a lazy module that awaits, and shares a module with it', async () => {
    const value = await valueOf(host, {
      ...LOG,
      'v.js': logs('v', 'export const v = await 7'),
      'main.js': logs('main', `export default [(await import('./v.js')).v, log]`),
    })
    expect(value).toEqual([7, ['main', 'v']])
  })

  test('exports stay live, and the shebang stays first', async () => {
    const { code, alone } = await single(host, {
      'lazy.js': `export { bump } from './main.js'`,
      'main.js': `#!/usr/bin/env node\nexport let count = 0; export function bump() { count++ }; export const viaLazy = () => import('./lazy.js')`,
    })
    alone.write({
      'use.js': `import { count, viaLazy } from './main.js'; (await viaLazy()).bump(); export default count`,
    })
    expect(code).toMatch(/^#!\/usr\/bin\/env node\n/)
    expect(await defaultExportOf(alone.path('use.js'))).toBe(1)
  })

  test("without import(), the output is the bundler's own", async () => {
    const files = { ...LOG, 'main.js': logs('main', 'export default log') }
    const project = createProject(files)
    await host.build(project, { plugin: false })
    const own = project.read('dist/main.js')
    await host.build(project, { options })
    expect(project.read('dist/main.js')).toBe(own)
  })

  test.each(['es', 'cjs'])(
    "a lazy module's externals load when it runs, in order, in %s",
    async (format) => {
      const external = {
        'node_modules/ext/package.json': {
          type: format === 'es' ? 'module' : 'commonjs',
          main: 'index.js',
        },
        'node_modules/ext/index.js': `globalThis.log.push('ext'); ${format === 'es' ? 'export let n = 1; export const bump = () => n++' : 'exports.n = 1; exports.bump = () => exports.n++'}`,
      }
      const files = {
        ...LOG,
        'setup.js': logs('setup'),
        'after.js': logs('after'),
        'lazy.js': `import './setup.js'; import { n, bump } from 'ext'; import './after.js'; bump(); export const seen = n`,
        'optional.js': `export { default } from 'absent'`,
        'main.js': logs(
          'main',
          `export default Promise.all([
        import('./lazy.js').then(({ seen }) => seen),
        import('./optional.js').then((m) => m.default, (error) => /absent/.test(error.message)),
        import('absent').catch(() => 'rejected'),
      ]).then((results) => [log, results])`,
        ),
      }
      const value = await valueOf(host, files, { format, external: ['ext', 'absent'] }, external)
      expect(value).toEqual([
        ['main', 'setup', 'ext', 'after'],
        [2, true, 'rejected'],
      ])
    },
  )

  test('two entries that share a module are two complete files', async () => {
    const { alone, outputs } = await single(
      host,
      {
        'shared.js': `export const word = 'shared'`,
        'one.js': `import { word } from './shared.js'; export default word`,
        'two.js': `export default import('./shared.js').then(({ word }) => word + 2)`,
      },
      { entry: ['one.js', 'two.js'] },
    )
    expect(outputs).toEqual(['one.js', 'two.js'])
    expect(await defaultExportOf(alone.path('one.js'))).toBe('shared')
    alone.remove('one.js')
    expect(await defaultExportOf(alone.path('two.js'))).toBe('shared2')
  })

  test.each([false, true])(
    'source maps lead to the line and column (minified: %s)',
    async (minify) => {
      const line = `export const place = [new URL('./a.png', import.meta.url).href, Error('here').stack][1]`
      const files = {
        'a.png': 'x'.repeat(100),
        'a.css': 'p { color: red }',
        'lazy.js': `import './a.css'\n\n${line}`,
        'main.js': `export default import('./lazy.js').then(({ place }) => place)`,
      }
      const { value, outputs } = await single(host, files, {
        minify,
        sourcemap: true,
        nodeFlags: ['--enable-source-maps'],
      })
      expect(outputs).toEqual(['main.js', 'main.js.map'])
      expect(await value()).toContain(`/lazy.js:3:${line.indexOf('Error') + 1}`)
    },
  )

  test('assets are inside, each stored once, and CSS does no harm in Node', async () => {
    const bytes = Buffer.from('an image that is used four times')
    const { value, code, outputs } = await single(host, {
      'a b.png': bytes,
      'style.css': `p { background: url('./a%20b.png') }`,
      'main.js': `import './style.css'; import one from './a b.png'; import two from './a b.png?url'
        export default [one, two, new URL('./a%20b.png?v=1', import.meta.url).href]`,
    })
    expect(outputs).toEqual(['main.js'])
    expect(await value()).toEqual(
      Array(3).fill(`data:image/png;base64,${bytes.toString('base64')}`),
    )
    expect(code.split(bytes.toString('base64'))).toHaveLength(2)
  })

  test.each([
    [`new URL('./nope.png', import.meta.url)`, /main\.js:2:16: '\.\/nope\.png' .*FILE_NOT_FOUND/],
    [`new URL('./' + process.pid, import.meta.url)`, /main\.js:2:16: .*only known at run time/],
    [`import('./a.css')`, /a\.css.*nope\.png|nope\.png[^]*a\.css/],
  ])('%s fails a strict build', async (expression, message) => {
    const files = {
      'a.css': 'p { background: url(nope.png) }',
      'main.js': `import fs from 'node:fs'\nexport default ${expression}`,
    }
    await expect(
      single(host, files, { options: { singleFile: { strict: true } } }),
    ).rejects.toThrow(message)
  })

  test('warns about a large asset, and refuses one that would not fit', async () => {
    const project = createProject({
      'big.png': Buffer.alloc(5_100_000),
      'main.js': `export default new URL('./big.png', import.meta.url)`,
    })
    const { warnings } = await host.build(project, { options })
    expect(warnings).toEqual([expect.stringMatching(/big\.png adds 5\.10 MB.*LARGE_ASSET/)])
    truncateSync(project.path('big.png'), 900_000_000)
    await expect(host.build(project, { options })).rejects.toThrow(
      /big\.png.*256 MB.*LIMIT_EXCEEDED/,
    )
  })
})

describe.each([viteSsr, rollup, rolldown, esbuild])('$name: a Node program', (host) => {
  test('has its CommonJS dependencies, its files and its threads inside', async () => {
    const { path, outputs } = await single(host, {
      'node_modules/dep/package.json': { main: 'index.js' },
      'node_modules/dep/words.txt': 'from dep',
      'node_modules/dep/index.js': `const fs = require('fs'), path = require('path')
        let os; try { os = require('os') } catch {}
        module.exports = [fs.readFileSync(path.join(__dirname, 'words.txt'), 'utf8'), typeof os.EOL, typeof __dirname]`,
      't.txt': 'téxt',
      'data.json': { n: 1 },
      'thread.js': `import { parentPort } from 'node:worker_threads'; import('./t.txt?raw').then((m) => parentPort.postMessage(m.default))`,
      'main.js': `import fs, { readFileSync as read } from 'node:fs'
        import { readFile } from 'node:fs/promises'
        import { createRequire } from 'node:module'
        import { fileURLToPath } from 'node:url'
        import { Worker } from 'node:worker_threads'
        import dep from 'dep'
        const file = new URL('./t.txt', import.meta.url)
        console.log(JSON.stringify([
          ...dep,
          await readFile(new URL('./t.txt', import.meta.url), { encoding: 'utf8' }),
          read(fileURLToPath(file)).length,
          await new Promise((resolve) => fs.readFile(file, 'utf8', (_, text) => resolve(text))),
          createRequire(import.meta.url)('./data.json').n,
          await new Promise((resolve) => new Worker(new URL('./thread.js', import.meta.url)).once('message', resolve)),
        ]))`,
    })
    expect(outputs).toEqual(['main.js'])
    const { stdout, stderr } = await node([path])
    expect(stderr).toBe('')
    expect(JSON.parse(stdout)).toEqual([
      'from dep',
      'string',
      'string',
      'téxt',
      5,
      'téxt',
      1,
      'téxt',
    ])
  })
})

test('warns about a path that is computed from the folder of its module', async () => {
  const main = `import { join } from 'node:path'\nexport default (name) => join(import.meta.dirname, name)`
  const { warnings } = await single(esbuild, { 'main.js': main })
  expect(warnings).toEqual([expect.stringMatching(/main\.js:2:26: .*PATH_NOT_FOLLOWED/)])
})

test.each(['inject', 'extract'])(
  'the files of CSS that another plugin handles go inside (%s)',
  async (mode) => {
    let gathered
    const styles = {
      name: 'styles',
      transform(css, id) {
        if (!id.endsWith('.css')) return null
        gathered = css
        return {
          code: `export default ${mode === 'inject' ? JSON.stringify(css) : '1'}`,
          map: null,
        }
      },
      generateBundle() {
        if (mode === 'extract')
          this.emitFile({ type: 'asset', fileName: 'main.css', source: gathered })
      },
    }
    const files = {
      'deep/a.css': 'p { background: url("./a.png") }',
      'deep/a.png': 'image',
      'main.js': `export { default } from './deep/a.css'`,
    }
    const { value, code, outputs } = await single(rollup, files, { plugins: { rollup: [styles] } })
    const url = `data:image/png;base64,${btoa('image')}`
    expect([outputs, code.includes(url)]).toEqual([['main.js'], true])
    expect(await value()).toBe(mode === 'inject' ? `p { background: url("${url}") }` : 1)
  },
)

test('a size line is logged for each output', async () => {
  const project = createProject({ 'one.js': 'export default 1', 'two.js': 'export default 2' })
  const lines = []
  const listener = { name: 'listener', onLog: (_, { message }) => void lines.push(message) }
  await rollup.build(project, {
    options,
    entry: ['one.js', 'two.js'],
    plugins: { rollup: [listener] },
  })
  expect(lines).toEqual(
    ['one', 'two'].map((name) => expect.stringContaining(`${name}.js  0.04 kB`)),
  )
})
