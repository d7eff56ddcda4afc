import { describe, expect, test } from 'vitest'
import { esbuild, rolldown, rollup, viteSsr } from '../support/bundlers.js'
import { pack, program, REQUIRES, STRICT } from './node-support.js'

const FORMATS = [{ format: 'es' }, { format: 'cjs', minify: true }]
const HAS = `const has = (name) => { try { require.resolve(name); return true } catch { return false } };`

describe.each([viteSsr, rollup, rolldown, esbuild])('$name', (host) => {
  test.each(FORMATS)('an install check with a computed name, with %j', async (settings) => {
    const files = {
      'main.js': `import { createRequire } from 'node:module'; import dep from 'dep'; import has from 'helper'
        const { resolve } = createRequire(import.meta.url)
        const check = (test) => ['used', 'only-asked', 'absent'].map((name) => { try { return test(name) } catch { return false } })
        console.log(dep, has(['us', 'ed'].join('')), check((name) => !!import.meta.resolve(name)), check((name) => Boolean(resolve(name + '/package.json'))))`,
      ...pack('used', { 'index.js': `module.exports = 'used'` }),
      ...pack('only-asked', { 'index.js': `module.exports = 'LEFT OUT'` }),
      ...pack('helper', { 'index.js': `${HAS} module.exports = has` }),
      ...pack('dep', {
        'index.js': `${HAS} module.exports = [has('used') && require('used'), ...['only-asked', 'absent', 'fs', './a', './b'].map(has)]`,
        'a.js': '',
      }),
    }
    const { expectSameOutput, written, code } = await program(host, files, {
      ...STRICT,
      ...settings,
    })
    await expectSameOutput()
    expect([written(), code.includes('LEFT OUT')]).toEqual([[], false])
  })

  test('an install check with a fixed name needs no file', async () => {
    const files = {
      ...pack('optional', { 'index.js': '' }),
      ...pack('dep', {
        'index.js': `module.exports = []
          try { require.resolve('optional'); module.exports.push('optional') } catch {}
          try { require.resolve('absent'); module.exports.push('absent') } catch {}
          try { require.resolve(__dirname + '/own.js'); module.exports.push('own') } catch {}`,
        'own.js': '',
      }),
    }
    await (await program(host, files, STRICT)).expectSameOutput()
  })

  test('an install check does not lead a module into a `require` that would fail', async () => {
    const files = {
      ...pack('optional', { 'index.js': `module.exports = 'optional'` }),
      ...pack('dep', {
        'index.js': `${HAS} module.exports = ['optional'].filter(has).map((name) => require(name))`,
      }),
    }
    const { report, run } = await program(host, files)
    expect([report, (await run()).stdout]).toEqual([
      expect.stringContaining('require(name)'),
      '[]\n',
    ])
    await (await program(host, files, { singleFile: { embed: 'optional' } })).expectSameOutput()
  })

  test.each([
    `module.exports = has('optional') && module.require(['optional'][0])`,
    `module.exports = has('optional') && require('./load.js')('optional')`,
  ])('nor does it promise a package that the file cannot load: %s', async (code) => {
    const files = {
      ...pack('optional', { 'index.js': `module.exports = 'optional'` }),
      ...pack('dep', { 'index.js': HAS + code, 'load.js': 'module.exports = (id) => require(id)' }),
    }
    const { run } = await program(host, files)
    expect(await run()).toMatchObject({ status: 0, stdout: 'false\n' })
  })

  test.each(FORMATS)('a resolved path may wait in a variable, with %j', async (settings) => {
    const files = pack('dep', {
      'index.js': `${REQUIRES} const file = require.resolve('./a.txt'), folder = path.dirname(require.resolve('./sub/b.txt'))
        let later; try { later = require.resolve('./a.txt') } catch {}
        delete {}[require.resolve('./c.json')]
        module.exports = [file, later, path.join(folder, 'b.txt')].map((each) => fs.readFileSync(each, 'utf8'))`,
      'a.txt': 'a',
      'sub/b.txt': 'b',
      'c.json': '1',
    })
    await (await program(host, files, { ...STRICT, ...settings })).expectSameOutput()
  })

  test('the path from a computed `require.resolve` leads inside, or is reported', async () => {
    const files = (code) => ({
      ...pack('theme', { 'index.js': 'theme' }),
      ...pack(
        'dep',
        {
          'index.js': `${REQUIRES} const read = (file) => fs.readFileSync(file, 'utf8')\n${code}`,
          'themes/dark.css': 'dark',
        },
        { dependencies: { theme: '*' } },
      ),
    })
    const fixedStart = `module.exports = ['dark'].map((name) => read(require.resolve('./themes/' + name + '.css')))
      exports.ofUser = (name) => require.resolve(name, { paths: [process.cwd()] })
      exports.asked = (config) => require.resolve(config.extends)`
    await (await program(host, files(fixedStart), STRICT)).expectSameOutput()

    const open = files(`module.exports = ['theme'].map((name) => read(require.resolve(name)))`)
    expect((await program(host, open)).report).toMatch(
      /dep\/index\.js:2:\d+: require\.resolve\(name\) is only known at run time/,
    )
    const singleFile = { embed: 'theme', outside: 'node_modules/dep/index.js', strict: true }
    await (await program(host, open, { singleFile })).expectSameOutput()
  })

  const CHECKS = `import { realpathSync } from 'node:fs'; import { fileURLToPath, pathToFileURL } from 'node:url'; import isMain from 'is-main'
    import { basename } from 'node:path'
    const [, script] = process.argv, file = fileURLToPath(import.meta.url)
    export const checks = [
      import.meta.url === pathToFileURL(process.argv[1]).href, import.meta.url !== \`file://\${process.argv[1]}\`,
      realpathSync(script) === realpathSync(file), import.meta.url.endsWith(script), isMain(import.meta),
      process.argv.includes(file), basename(script) === basename(file),
    ];`
  const COMMON_CHECKS = `[require.main === module, module !== require.main, !module.parent, require.main?.filename === __filename,
    !!(require.main && require.main === module), module.parent == null]`
  const IS_MAIN = pack('is-main', {
    'index.js': `module.exports = ({ url }) => require('url').fileURLToPath(url) === process.argv[1]`,
  })

  test.each(FORMATS)('only the entry is the main module, with %j', async (settings) => {
    const files = {
      ...IS_MAIN,
      ...pack('dep', {
        'index.js': `module.exports = [...require('./checks.js')]`,
        'checks.js': `module.exports = ${COMMON_CHECKS}`,
      }),
      'other.js': CHECKS,
      'main.js': `import { checks as other } from './other.js'; import dep from 'dep'; ${CHECKS} console.log(checks, other, dep)`,
    }
    await (await program(host, files, { ...STRICT, ...settings })).expectSameOutput()
  })

  test('other ways to ask in a package, and a path from `require.main` in the project', async () => {
    const dep = pack('dep', {
      'index.js': `module.exports = [...require('./checks.js')]`,
      'checks.js': `const { main } = require; const caller = () => module.parent.filename
        module.exports = [main === module, module.id === '.', !module.parent, typeof caller]`,
    })
    await (await program(host, dep, STRICT)).expectSameOutput()

    const files = { 'main.js': `import './a.cjs'`, 'a.cjs': 'console.log(require.main.filename)' }
    const { report, run, alone } = await program(host, files)
    expect(report).toMatch(/a\.cjs:1:\d+: require\.main\.filename is the output's path/)
    expect((await run()).stdout).toContain(alone.root)
  })

  test.each(FORMATS)('`import.meta.main` is true only in the entry, with %j', async (settings) => {
    const files = {
      'other.js': `const { main } = import.meta; export default [import.meta.main, main]`,
      'main.js': `import other from './other.js'; console.log(import.meta.main, other)`,
    }
    const { run } = await program(host, files, { ...STRICT, ...settings })
    expect((await run()).stdout).toBe('true [ false, false ]\n')
  })

  test.each(FORMATS)(
    'a CommonJS entry is main unless it is imported, with %j',
    async (settings) => {
      const files = { 'cli.cjs': `console.log(${COMMON_CHECKS}.join())` }
      const { run, runImported } = await program(host, files, { entry: 'cli.cjs', ...settings })
      expect([(await run()).stdout, (await runImported()).stdout]).toEqual([
        'true,false,true,true,true,true\n',
        'false,true,false,false,false,false\n',
      ])
    },
  )

  test.each(FORMATS)(
    'a check by a helper, or by the name of the file, with %j',
    async (settings) => {
      const checks = (
        name,
      ) => `const isMain = (each) => require.main === each, { basename } = require('path')
      console.log(isMain(module), process.argv[1].endsWith('${name}'), process.argv[1]?.includes('/${name}'),
        basename(process.argv[1]) !== '${name}', process.argv[2] === '${name}', process.argv[1].endsWith('s'));`
      const files = {
        'cli.cjs': `${checks('cli.cjs')} require('./lib.cjs')`,
        'lib.cjs': checks('lib.cjs'),
      }
      const { run } = await program(host, files, { entry: 'cli.cjs', ...STRICT, ...settings })
      expect((await run()).stdout).toBe(
        'true true true false false true\nfalse false false true false true\n',
      )
    },
  )

  test.each(FORMATS)('`import.meta` may be kept in a variable, with %j', async (settings) => {
    const files = {
      'node_modules/': '',
      'main.js': `import 'node:fs'; const { url } = import.meta, meta = import.meta
        console.log(url.startsWith('file:'), meta.url.slice(0, 5), typeof meta.dirname)`,
    }
    await (await program(host, files, { ...STRICT, ...settings })).expectSameOutput()
  })

  const THREAD = (start) => `import { isMainThread, parentPort, Worker } from 'node:worker_threads'
    import { once } from 'node:events'; import { word } from './word.js'
    if (!isMainThread) parentPort.postMessage(word())
    export default () => once(${start}, 'message')`
  const WORD = {
    'node_modules/': '',
    'word.txt': 'word',
    'word.js': `import fs from 'node:fs'; export const word = () => fs.readFileSync(new URL('./word.txt', import.meta.url), 'utf8')`,
  }

  test.each(FORMATS)('a module that starts itself runs alone, with %j', async (settings) => {
    const files = {
      ...WORD,
      ...pack('pool', {
        'index.js': `module.exports = class extends require('worker_threads').Worker { constructor({ filename }) { super(new URL(filename)) } }`,
      }),
      'url.js': THREAD('new Worker(new URL(import.meta.url))'),
      'pooled.js': `import Tasks from 'pool'; ${THREAD('new Tasks({ filename: import.meta.url })')}`,
      'child.cjs': `const { fork, execFileSync } = require('child_process')
        if (require.main === module) process.send ? process.send('forked') : console.log('spawned')
        module.exports = () => new Promise((resolve) => fork(__filename).on('message', (message) =>
          resolve([message, String(execFileSync(process.execPath, [__filename]))])))`,
      'main.js': `import { isMainThread } from 'node:worker_threads'
        import url from './url.js'; import pooled from './pooled.js'; import child from './child.cjs'
        if (!isMainThread || process.send || process.env.STARTED) throw new Error('The program started again')
        process.env.STARTED = '1'
        Promise.all([url(), pooled(), child()]).then(console.log)`,
    }
    await (await program(host, files, { ...STRICT, ...settings })).expectSameOutput()
  })

  test('such a module may need compiling', async () => {
    const files = {
      ...WORD,
      'typed.ts': `const file: string = import.meta.filename; ${THREAD('new Worker(file)')}`,
      'main.js': `import { isMainThread } from 'node:worker_threads'; import start from './typed.ts'
        if (!isMainThread) throw new Error('The program started again')
        start().then(console.log)`,
    }
    const { run } = await program(host, files, STRICT)
    expect(await run()).toEqual({ status: 0, stdout: "[ 'word' ]\n", stderr: '' })
  })

  test('an external that such a module imports is reported', async () => {
    const files = {
      ...WORD,
      ...pack('other', { 'index.js': '' }),
      'thread.js': `import 'other'; ${THREAD('new Worker(import.meta.filename)')}`,
      'main.js': `import start from './thread.js'; start().then(console.log)`,
    }
    const { report } = await program(host, files, { external: ['other'] })
    expect(report).toMatch(/'other' .* a module that starts itself cannot reach it/)
    await (await program(host, files, STRICT)).expectSameOutput()
  })

  test('a module whose path another one starts is reported, and `embed` of it works', async () => {
    const files = {
      ...WORD,
      'thread.js': `export const file = import.meta.filename; ${THREAD('null')}`,
      'main.js': `import { isMainThread, Worker } from 'node:worker_threads'; import { file } from './thread.js'
        if (!isMainThread) throw new Error('The program started again')
        new Worker(file).on('message', console.log)`,
    }
    expect((await program(host, files)).report).toMatch(/thread\.js:1:\d+: .* given to other code/)
    const singleFile = { embed: 'thread.js', strict: true }
    await (await program(host, files, { singleFile })).expectSameOutput()
  })

  test('one that is left outside starts the output, beside which it runs', async () => {
    const files = {
      'main.js': `import './job.js'`,
      'job.js': `import { isMainThread, Worker } from 'node:worker_threads'
        if (isMainThread) new Worker(import.meta.filename); else console.log(import.meta.dirname)`,
    }
    const { run, alone } = await program(host, files, { singleFile: { outside: 'job.js' } })
    expect((await run()).stdout).toBe(`${alone.root}\n`)
  })

  test("a package's Worker gets a file, and Rollup's stand-in for `import.meta.url` is followed", async () => {
    const files = {
      ...pack('dep', {
        'index.js': `const base = typeof document === 'undefined' && typeof location === 'undefined' ? require('u' + 'rl').pathToFileURL(__filename).href : location.href
          module.exports = [new URL('a.txt', base)].map((url) => require('fs').readFileSync(url, 'utf8'))`,
        'a.txt': 'a',
      }),
      ...pack('threads', {
        'index.js': `exports.Worker = function (url) { this.protocol = url.protocol }`,
      }),
      'job.js': '',
      'main.js': `import dep from 'dep'; import { Worker } from 'threads'
        console.log(dep, typeof import.meta?.url${host === rollup ? '' : `, new Worker(new URL('./job.js', import.meta.url)).protocol`})`,
    }
    await (await program(host, files, STRICT)).expectSameOutput()
  })

  test('an entry that starts itself is not stored again', async () => {
    const start = THREAD('new Worker(new URL(import.meta.url))').replace(
      'export default',
      'const start =',
    )
    const files = { ...WORD, 'main.js': `${start}\nif (isMainThread) start().then(console.log)` }
    const { expectSameOutput, written } = await program(host, files, STRICT)
    await expectSameOutput()
    expect(written()).toEqual([])
  })

  const VERSION_OF = pack('version-of', {
    'index.js': `${REQUIRES} module.exports = ({ meta, url = meta.url }) => {
      let folder = require('url').fileURLToPath(url)
      while (!fs.existsSync(folder + '/package.json')) folder = path.dirname(folder)
      return JSON.parse(fs.readFileSync(folder + '/package.json')).version
    }`,
  })

  test.each([
    ['{ meta: import.meta }', 'es'],
    ['{ meta }', 'cjs'],
    ['{ url: import.meta.url }', 'es'],
  ])('%s for other code is reported, and `embed` settles it (%s)', async (argument, format) => {
    const files = {
      ...VERSION_OF,
      'package.json': { name: 'tool', type: 'module', version: '1.2.3' },
      'src/cli.js': `import versionOf from 'version-of'; const meta = import.meta\nconsole.log(versionOf(${argument}))`,
      'main.js': `import './src/cli.js'`,
    }
    expect((await program(host, files, { format })).report).toMatch(
      /cli\.js:2:\d+: .* is given to other code.* 'package\.json'.* singleFile\.embed/,
    )
    const singleFile = { embed: 'package.json', strict: true }
    await (await program(host, files, { format, singleFile })).expectSameOutput()
    const outside = { outside: 'src/cli.js' }
    expect((await program(host, files, { format, singleFile: outside })).report).toBe('')
  })

  test('a module that only looks at its place, or gives it to Node, is not reported', async () => {
    const files = {
      'node_modules/': '',
      'kind.js': `export default /\\w+$/.exec(import.meta.url)[0]`,
      'main.js': `import { createRequire } from 'node:module'; import path from 'node:path'; import { fileURLToPath } from 'node:url'
        import kind from './kind.js'
        export const __filename = fileURLToPath(import.meta.url)
        console.log(
          kind, typeof import.meta, 'url' in import.meta, typeof createRequire(import.meta.url), path.parse(__filename).name,
          new URL('https://example.com', import.meta.url).host, new Error('in ' + __filename).name,
        )`,
    }
    await (await program(host, files, STRICT)).expectSameOutput()
  })

  test('a package that passes its own place on finds its files', async () => {
    const files = {
      ...VERSION_OF,
      ...pack(
        'tool',
        {
          'index.js': `import versionOf from 'version-of'; export default versionOf({ meta: import.meta })`,
        },
        { type: 'module', version: '4.5.6' },
      ),
      ...pack('compiler', {
        'index.js': `${REQUIRES} const system = { executingFile: () => __filename }
          module.exports = ['lib.d.ts'].map((name) => fs.readFileSync(path.join(path.dirname(system.executingFile()), name), 'utf8'))`,
        'lib.d.ts': 'declare const a: 1',
      }),
      ...pack('logs', { 'index.js': `module.exports = [__filename].map((name) => typeof name)` }),
      'main.js': `import tool from 'tool'; import compiler from 'compiler'; import logs from 'logs'
        const meta = import.meta
        console.log(tool, compiler, logs, typeof meta.url)`,
    }
    await (await program(host, files, STRICT)).expectSameOutput()
  })

  const COUNTER = pack(
    'counter',
    {
      'index.js': `export { count, add, step as renamed } from './state.js'; export var fixed = 1`,
      'state.js': `export let count = 0, step
        export function add() { count++; step = function () { return this } }`,
    },
    { type: 'module' },
  )

  test.each(FORMATS)('the bindings of an embedded package are live, with %j', async (settings) => {
    const files = {
      ...COUNTER,
      'barrel.js': `export { fixed, add } from 'counter'`,
      'main.js': `import { count, renamed as step } from 'counter'; import * as all from 'counter'; import { add, fixed } from './barrel.js'
        function read() { return { count } }
        const hides = (count) => count
        /* ${'A large module is parsed in part. '.repeat(100)} */
        import('counter').then((lazy) => {
          add()
          step()
          console.log(read(), hides(7), typeof step(), all.count, lazy.count, Object.keys(all), fixed)
        })`,
    }
    const singleFile = { embed: 'counter', strict: true }
    await (await program(host, files, { singleFile, ...settings })).expectSameOutput()
  })

  test('its namespace has only its own names', async () => {
    const files = {
      ...pack('dep', { 'index.js': 'export let a; export default () => a++' }, { type: 'module' }),
      'main.js': `import * as all from 'dep'; console.log(Object.keys(all).join())`,
    }
    const { run } = await program(host, files, { singleFile: { embed: 'dep' } })
    expect((await run()).stdout).toBe('a,default\n')
  })

  test.each([
    `export { count } from 'counter'`,
    `export * from 'counter'`,
    `import { count } from 'counter'; export { count }`,
  ])('a binding that cannot stay live is reported: %s', async (barrel) => {
    const files = {
      ...COUNTER,
      'barrel.js': barrel,
      'main.js': `import { count } from './barrel.js'; console.log(count)`,
    }
    const { report } = await program(host, files, { singleFile: { embed: 'counter' } })
    expect(report).toMatch(/^[^\n]*'count' may change.* Import it from 'counter'/)
    const singleFile = { embed: 'counter', outside: 'counter:count', strict: true }
    await (await program(host, files, { singleFile })).expectSameOutput()
  })
})

test.each([rolldown, esbuild])(
  'on $name, an install check looks for an external at run time',
  async (host) => {
    const files = {
      ...pack('optional', { 'index.js': '' }),
      ...pack('dep', {
        'index.js': `let is = true; try { require.resolve('optional') } catch { is = false }
        module.exports = is && require('optional')`,
      }),
    }
    const { run } = await program(host, files, { external: ['optional'], format: 'cjs' })
    expect(await run()).toMatchObject({ status: 0, stdout: 'false\n' })
  },
)

describe.each([viteSsr, rollup, rolldown, esbuild])("$name, CommonJS's module", (host) => {
  test.each(FORMATS)('has a place, with %j', async (settings) => {
    const files = pack('dep', {
      'index.js': `${REQUIRES}
        module.paths.push('added')
        const { length } = module.filename
        module.exports = [
          fs.readFileSync(path.join(path.dirname(module.filename), 'a.txt'), 'utf8'),
          fs.readdirSync(module.path + '/texts'),
          length > 0, typeof module.path, module.paths.at(-1), module.paths[0].endsWith('node_modules'),
          ((module) => module.filename)({ filename: 'own' }),
        ]`,
      'a.txt': 'a',
      'texts/b.txt': 'b',
    })
    await (await program(host, files, { ...STRICT, ...settings })).expectSameOutput()
  })

  const READERS = {
    ...pack('describe', {
      'index.js': `${REQUIRES} module.exports = (other) => {
        other.exports.version = JSON.parse(fs.readFileSync(path.dirname(other.filename) + '/package.json')).version
      }`,
    }),
    ...pack('load-folder', {
      'index.js': `${REQUIRES} module.exports = (other, name) => {
        const folder = path.resolve(path.dirname(other.filename), name)
        return fs.readdirSync(folder).map((file) => other.require(path.join(folder, file)))
      }`,
    }),
  }

  test.each(FORMATS)('leads another package to its manifest, with %j', async (settings) => {
    const dep = pack('dep', { 'index.js': `require('describe')(module)` }, { version: '1.2.3' })
    const built = await program(host, { ...READERS, ...dep }, { ...STRICT, ...settings })
    await built.expectSameOutput()
  })

  test('is reported where the project gives it to a package', async () => {
    const files = {
      ...READERS,
      'main.js': `import routes from './routes.cjs'; console.log(routes)`,
      'routes.cjs': `const load = require('load-folder'); module.exports = load(module, './routes')`,
      'routes/a.cjs': `module.exports = 'a'`,
    }
    const { report } = await program(host, files)
    expect(report).toMatch(/routes\.cjs:1:\d+: load\(module, '\.\/routes'\) is given to other code/)
    const singleFile = { embed: ['package.json', 'routes'], strict: true }
    await (await program(host, files, { singleFile })).expectSameOutput()
  })
})

test('a script that only looks at its module does not become a program for Node', async () => {
  const files = pack('dep', { 'index.js': `module.exports = [module.paths, module.filename]` })
  const { code, run } = await program(rollup, files, { ...STRICT, format: 'iife' })
  expect(code).not.toMatch(/require\(|__filename/)
  expect((await run()).stdout).toBe('[null,null]\n')
})
