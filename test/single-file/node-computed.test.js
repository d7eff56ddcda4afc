// Modules and globals that a Node program reaches in ways that a bundler does not follow.
import { describe, expect, test } from 'vitest'
import { esbuild, rolldown, rollup, viteSsr } from '../support/bundlers.js'
import { pack, program, REQUIRES, STRICT } from './node-support.js'

const FORMATS = [{ format: 'es' }, { format: 'cjs', minify: true }]
const MODULE = { type: 'module' }

describe.each([viteSsr, rollup, rolldown, esbuild])('$name', (host) => {
  const same = async (files, settings) =>
    (await program(host, files, { ...STRICT, ...settings })).expectSameOutput()

  test.each(FORMATS)('a `require` that chooses among names, with %j', (settings) =>
    same(
      {
        ...pack('other', { 'index.js': `module.exports = 'other'` }),
        ...pack('dep', {
          'index.js': `const pick = (n) => require(n === 0 ? './a' : n === 1 ? ('./b.json') : n === 2 ? 'other' : './absent')
            const name = process.env.UNSET ? './absent' : './a.js'
            module.exports = [pick(0), pick(1), pick(2), require(name), require(name ? 'os' : 'fs').EOL]
            try { pick(3) } catch ({ code }) { module.exports.push(code) }`,
          'a.js': `module.exports = 'a'`,
          'b.json': '"b"',
        }),
      },
      settings,
    ),
  )

  /** A package that gives the results of these expressions. Each loads a dependency of its own, `<n>`. */
  const loading = (loads) => ({
    ...Object.assign(
      {},
      ...loads.map((_, at) => pack(`d${at}`, { 'index.js': `module.exports = ${at}` })),
    ),
    ...pack(
      'dep',
      {
        'index.js': `${REQUIRES} module.exports = Promise.all([${loads.map((each, at) => each.replace('<n>', `d${at}`)).join(',\n')}])`,
        'locales/de.js': `module.exports = 'de'`,
      },
      { dependencies: Object.fromEntries(loads.map((_, at) => [`d${at}`, '*'])) },
    ),
  })

  test.each(FORMATS)('a `require` that is compiled, or hidden from webpack, with %j', (settings) =>
    same(
      loading([
        `require('./locales/'.concat(process.env.UNSET || 'de', '.js'))`,
        `eval('require')('<n>')`,
        `eval('require')(process.env.UNSET ?? String('os')).EOL`,
        `eval("require('<n>')")`,
        `eval("import('<n>')").then((each) => each.default)`,
        `(() => { const load = eval('require'); return load('<n>') })()`,
        `(() => { const load = typeof __webpack_require__ === 'function' ? __non_webpack_require__ : require; return load('<n>') })()`,
        `require('module').createRequire(path.join(__dirname, 'any.js'))('<n>')`,
        `module.require(process.env.UNSET ? './absent' : '<n>')`,
      ]),
      settings,
    ),
  )

  test.each(FORMATS)(
    'a `require` that is used as a value finds what its module names, and is reported, with %j',
    async (settings) => {
      const loads = [
        `(function () { return require })()('<n>')`,
        `(() => eval('require'))()('<n>')`,
        `({ require }).require('<n>')`,
        `(globalThis.unset || require)('<n>')`,
        `((load = require) => load('<n>'))()`,
        `require.call(null, '<n>')`,
      ]
      const { report, expectSameOutput } = await program(host, loading(loads), settings)
      expect(report).toContain('What is loaded through require is only known at run time')
      expect(report).toContain(`What is loaded through eval('require') is only known at run time`)
      await expectSameOutput()
    },
  )

  test.each([
    [
      `require('module').createRequire(require.resolve('other'))('./index.js')`,
      `Add 'dep' to`,
      'dep',
    ],
    [`(() => require)()(['ot', 'her'].join(''))`, 'Add the packages that it may load', 'other'],
  ])('%s is reported, and its hint works', async (load, hint, embed) => {
    const files = {
      ...pack('other', { 'index.js': `module.exports = 'other'` }),
      ...pack('dep', { 'index.js': `module.exports = ${load}` }, { dependencies: { other: '*' } }),
    }
    expect((await program(host, files)).report).toContain(hint)
    await (await program(host, files, { singleFile: { embed } })).expectSameOutput()
  })

  test('a choice with an unknown branch has its known one inside, and is reported', async () => {
    const { report, expectSameOutput } = await program(
      host,
      pack('dep', {
        'index.js': `module.exports = require(process.env.UNSET || './a')`,
        'a.js': `module.exports = 'a'`,
      }),
    )
    expect(report).toContain(`require(process.env.UNSET || './a') is only known at run time`)
    await expectSameOutput()
  })

  test.each(FORMATS)('a computed `import()` in a package, with %j', (settings) =>
    same(
      pack(
        'dep',
        {
          'index.js': `const rule = (name) => import(\`./\${name}/index.js\`), lang = (name) => import('./langs/' + name + '.js')
            const either = (first) => import(first ? './a/index.js' : './langs/de.js')
            export default Promise.all([rule('a'), lang('de'), either(false), rule('none').catch(({ code }) => code)])`,
          'a/index.js': `export default 'a'`,
          'langs/de.js': `export default 'de'`,
          'langs/template.js': `export default <%= name %>`,
          'langs/broken.js': `export * from './absent.js'`,
          'langs/lazy.js': `export default () => import('./absent.js')`,
        },
        MODULE,
      ),
      settings,
    ),
  )

  test('an `import()` in the project that chooses among names', () =>
    same({
      'node_modules/': '',
      'main.js': `const load = (first) => import(first ? './a.js' : 'node:os')\nload(true).then((a) => console.log(a.default))`,
      'a.js': `export default 'a'`,
    }))

  test("an `import()` in the project of a constant, and of a dependency's computed name", () =>
    same({
      'package.json': { type: 'module', dependencies: { 'plugin-b': '*' } },
      ...pack('plugin-b', { 'index.js': `module.exports = 'b'` }),
      'a.js': `export default 'a'`,
      'main.js': `const name = './a.js', plugin = (id) => import(\`plugin-\${id}\`)
        Promise.all([import(name), plugin('b')]).then((all) => console.log(all.map((each) => each.default)))`,
    }))

  test('a package that hides the import of its own worker from bundlers', () =>
    same(
      pack(
        'dep',
        {
          'index.js': `const options = { worker: './worker.js' }; export const ofUser = (path) => import(/* @vite-ignore */ path)
            export default import(/* webpackIgnore: true */ /* @vite-ignore */ options.worker)`,
          'worker.js': `export const answer = 42`,
        },
        MODULE,
      ),
    ))

  test.each(['es', 'cjs'])('top-level names do not hide globals from our code, in %s', (format) => {
    const names =
      'Buffer Map Set Proxy Reflect String Promise JSON process encodeURIComponent'.split(' ')
    const files = {
      'node_modules/': '',
      'names.js': `${names.map((name) => `export function ${name}() {}`).join('\n')}\nexport class URL {}`,
      'data/a.txt': 'a',
      'b.txt': 'b',
      'main.js': `import * as names from './names.js'; import fs from 'node:fs'; import { join } from 'node:path'
        console.log(Object.values(names).length, fs.readdirSync(join(import.meta.dirname, 'data')),
          fs.readFileSync(join(import.meta.dirname, 'b.txt'), 'utf8'))`,
    }
    return same(files, { format })
  })

  test.each(FORMATS)('a CommonJS thread requires built-ins, with %j', (settings) =>
    same(
      pack('dep', {
        'index.js': `${REQUIRES} const { Worker } = require('worker_threads')
          module.exports = require('events').once(new Worker(path.resolve(__dirname, 'thread.js')), 'message')`,
        'thread.js': `#!/usr/bin/env node
          require('worker_threads').parentPort.postMessage([require('os').EOL, require.main === module])`,
      }),
      // Without the bundler's comments, whose paths start from the test runner's folder.
      { ...settings, minify: true },
    ),
  )

  test.each(FORMATS)(
    'a thread has its arguments, externals and embedded packages, with %j',
    async (settings) => {
      const external = pack('ext', { 'index.js': `module.exports = 'ext'` })
      const files = {
        ...external,
        ...pack('plug', { 'index.js': `module.exports = 'plug'` }),
        'main.js': `import { Worker } from 'node:worker_threads'; new Worker(new URL('./thread.js', import.meta.url), { argv: ['plug', 'b'] })`,
        'thread.js': `import ext from 'ext'; const [name, ...rest] = process.argv.slice(2)
        import(name).then((plug) => console.log(ext, plug.default, rest.join()))`,
      }
      const singleFile = { embed: 'plug', outside: 'thread.js', strict: true }
      const { run, alone } = await program(host, files, {
        ...settings,
        external: ['ext'],
        singleFile,
      })
      alone.write(external)
      expect(await run()).toEqual({ status: 0, stdout: 'ext plug b\n', stderr: '' })
    },
  )

  test('a name such as `require$1` does not pass for `require`', () =>
    same({
      ...pack('dep', { 'index.js': `module.exports = typeof require('assert')` }),
      'main.js': `import dep from 'dep'; var require$1 = [dep]; console.log(require$1, require$1)`,
    }))

  test.each([
    `import(process.env.UNSET ?? 'node:os').then((os) => os.EOL)`,
    `require(process.env.UNSET ?? 'os').EOL`,
    `require(require.resolve(process.env.UNSET ? './a' : 'os')).EOL`,
    `((name) => import(name, { with: { type: 'json' } }))('data:application/json,1').then(() => 1, () => 1)`,
  ])('a reported load still runs: %s', async (code) => {
    const files = pack('dep', { 'index.js': `require('os'); module.exports = ${code}` })
    const { report, run } = await program(host, files)
    expect(report).toContain('is only known at run time')
    expect(await run()).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^(?:".*"|1)\n$/),
    })
  })

  test("an `import()` of a module's URL gives the bundled module", () =>
    same({
      'node_modules/': '',
      'a.js': `console.log('runs'); export default {}`,
      'main.js': `import a from './a.js'
        Promise.all([import(import.meta.resolve('./a.js')), import(new URL('./a.js', import.meta.url).href)])
          .then((all) => console.log(all.map((each) => each.default === a)))`,
    }))

  test.each(FORMATS)('`module.require` is a `require`, with %j', (settings) =>
    same(
      pack('dep', {
        'index.js': `require('os'); module.exports = [module.require('./a') === require('./a'), module.require('os').EOL]`,
        'a.js': 'module.exports = {}',
      }),
      settings,
    ),
  )

  test("a project's reload through the cache, and its `require.main.require`, are reported", async () => {
    const files = {
      'cli.cjs': `delete require.cache[require.resolve('./a.cjs')]; require.main.require('./a.cjs')`,
      'a.cjs': '',
    }
    const { report } = await program(host, files, { entry: 'cli.cjs' })
    expect(report).toContain('does not make a bundled module run again')
    expect(report).toContain(`require.main.require('./a.cjs') is only known`)
  })

  test('a `.env` whose URL is handed on gets a warning', async () => {
    const files = {
      '.env': 'KEY=secret',
      'main.js': `import 'node:fs'; console.log({ path: new URL('./.env', import.meta.url) })`,
    }
    expect((await program(host, files)).report).toMatch(/'\.env' goes inside.*PRIVATE_FILE/)
  })

  test('a `.env` that goes inside gets a warning, which each setting settles', async () => {
    const files = {
      '.env': 'KEY=secret',
      'main.js': `import fs from 'node:fs'; console.log(fs.readFileSync(new URL('./.env', import.meta.url), 'utf8'))`,
    }
    expect((await program(host, files)).report).toMatch(/'\.env' goes inside.*PRIVATE_FILE/)
    expect((await program(host, files, { singleFile: { embed: '.env' } })).report).toBe('')
    const { report, code } = await program(host, files, { singleFile: { outside: '.env' } })
    expect([report, code.includes(btoa('KEY=secret'))]).toEqual(['', false])
  })

  test('a subpath of an embedded package runs from its own file', () =>
    same(
      {
        'main.js': `import value from 'dep/lib/load.js'; console.log(value)`,
        ...pack('dep', {
          'index.js': '',
          'lib/load.js': `module.exports = require(['.', 'a'].join('/'))`,
          'lib/a.js': `module.exports = 'a'`,
        }),
      },
      { singleFile: { embed: 'dep', strict: true } },
    ))

  test("`embed` takes a dependency's own dependency, which the root does not see", async () => {
    const files = {
      ...pack('dep', {
        'index.js': `module.exports = [require('inner'), require(['plug', 'in'].join(''))]`,
        ...pack('inner', {
          'index.js': `module.exports = require(['.', 'a'].join('/'))`,
          'a.js': `module.exports = 'a'`,
        }),
        ...pack('plugin', { 'index.js': `module.exports = 'plugin'` }),
      }),
    }
    const outside = 'node_modules/dep/index.js'
    await same(files, { singleFile: { embed: ['inner', 'plugin'], outside, strict: true } })
    await expect(
      program(host, files, { singleFile: { embed: ['inner', 'nowhere'] } }),
    ).rejects.toThrow("'nowhere' in singleFile.embed matches no file")
  })

  test("an embedded package with an export named 'module.exports'", () =>
    same(
      {
        'main.js': `import api, { named } from 'dep'; console.log(api, named)`,
        ...pack(
          'dep',
          {
            'index.js': `const api = { a: 1 }; export const named = 2; export { api as default, api as 'module.exports' }`,
          },
          MODULE,
        ),
      },
      { singleFile: { embed: 'dep', strict: true } },
    ))

  test('a forked script has the data files and the chosen modules of its packages', () =>
    same({
      'main.js': `import { fork } from 'node:child_process'; fork(import.meta.dirname + '/child.cjs')`,
      'child.cjs': `console.log(require('dep'))`,
      ...pack('dep', {
        'index.js': `${REQUIRES} const system = { file: () => __filename }
          module.exports = [fs.existsSync(path.join(path.dirname(system.file()), 'lib.d.ts')), require(fs ? './a' : './b')]`,
        'lib.d.ts': '',
        'a.js': `module.exports = 'a'`,
      }),
    }))

  test('a path that a forked script leaves open is reported, and `embed` settles it', async () => {
    const files = {
      'main.js': `import 'dep'`,
      ...pack('dep', {
        'index.js': `require('child_process').fork(__dirname + '/lib/child.js')`,
        'lib/root.js': `exports.ROOT = require('path').join(__dirname, '..')`,
        'lib/child.js': `${REQUIRES} console.log(fs.readdirSync(path.join(require('./root.js').ROOT, 'static')))`,
        'static/a.css': '',
      }),
    }
    expect((await program(host, files)).report).toMatch(/lib\/root\.js:1:\d+: .* add 'dep' to/)
    await same(files, { singleFile: { embed: 'dep', strict: true } })
  })

  test.each(FORMATS)('the members of `require`, with %j', (settings) =>
    same(
      {
        'cli.cjs': `require('os'); console.log(require('dep'), require('embedded'))`,
        ...pack('embedded', {
          'index.js': `module.exports = require.main.filename === process.argv[1]`,
        }),
        ...pack('dep', {
          'index.js': `let main; main = require.main
            module.exports = [typeof require.cache, Object.keys(require.extensions), Array.isArray(main.paths)]`,
        }),
      },
      { ...settings, entry: 'cli.cjs', singleFile: { embed: 'embedded', strict: true } },
    ),
  )

  test.each(FORMATS)('`import.meta.resolve` is there, with %j', (settings) =>
    same(
      pack(
        'dep',
        {
          'index.js': `import 'node:os'; const find = (id) => import.meta.resolve(id)
            export default ['resolve' in import.meta, typeof import.meta.resolve, ['fs', 'node:os'].map(find)]`,
        },
        MODULE,
      ),
      settings,
    ),
  )

  test("`eval('__dirname')` is the module's folder", () =>
    same(
      pack('dep', {
        'index.js': `${REQUIRES} module.exports = fs.readFileSync(eval('__dirname') + '/a.txt', 'utf8')`,
        'a.txt': 'a',
      }),
    ))

  test('an absent file in a `try` is not reported as external', () =>
    same(
      pack('dep', { 'index.js': `try { require('./absent.cjs') } catch { module.exports = 1 }` }),
    ))

  test('a large file that one place guesses at and another names is not reported as left out', async () => {
    const files = pack(
      'dep',
      {
        'index.js': `import fs from 'node:fs'; import { fileURLToPath } from 'node:url'
          const { locate } = globalThis, folder = fileURLToPath(new URL('./', import.meta.url))
          export default fs.readFileSync(locate ? locate('big.wasm', folder) : new URL('big.wasm', import.meta.url)).length`,
        'big.wasm': 'x'.repeat(5_000_001),
      },
      MODULE,
    )
    const { report, expectSameOutput } = await program(host, files)
    expect(report).toMatch(
      /big\.wasm adds 5\.00 MB.*add 'node_modules\/dep\/big\.wasm' to singleFile\.embed/,
    )
    expect(report).not.toContain('left out')
    await expectSameOutput()
    const singleFile = { embed: 'node_modules/dep/big.wasm' }
    expect((await program(host, files, { singleFile })).report).toBe('')
  })
})

test.each([viteSsr, rolldown, esbuild])('$name: an entry without an extension', async (host) => {
  const files = {
    'package.json': {},
    'node_modules/': '',
    cli: `console.log(require('fs').readFileSync(__dirname + '/a.txt', 'utf8'))`,
    'a.txt': 'a',
  }
  await (await program(host, files, { ...STRICT, entry: 'cli', format: 'cjs' })).expectSameOutput()
})
