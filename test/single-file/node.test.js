import * as fs from 'node:fs'
import { createRequire } from 'node:module'
import { describe, expect, test } from 'vitest'
import { esbuild, rolldown, rollup, viteSsr } from '../support/bundlers.js'
import { createProject, link } from '../support/project.js'
import { pack, PRINT, program, REQUIRES, STRICT } from './node-support.js'

/** A real addon for this machine: the one that oxc-resolver has loaded. */
const require = createRequire(import.meta.url)
require('oxc-resolver')
const ADDON = fs.readFileSync(
  Object.keys(require.cache).find((path) => /resolver.*\.node$/.test(path)),
)

describe.each([viteSsr, rollup, rolldown, esbuild])('$name', (host) => {
  test('a package that is absent fails only the branch that loads it', async () => {
    const files = pack('dep', {
      'index.js': `const drivers = { a: () => require('absent'), b: () => import('@absent/too/part.js') }
        module.exports = Promise.allSettled(Object.values(drivers).map(async (load) => load()))
          .then((all) => all.map(({ reason }) => reason.code))`,
    })
    await (await program(host, files)).expectSameOutput()
  })

  test("one of a package's own dependencies is not passed over in silence", async () => {
    const files = pack(
      'dep',
      { 'index.js': `module.exports = require('needed')` },
      { dependencies: { needed: '1' } },
    )
    const project = createProject({ 'main.js': PRINT, ...files })
    const told = await host.build(project, { options: { singleFile: true } }).then(
      ({ warnings }) => warnings.join(),
      ({ message }) => message,
    )
    expect(told).toContain('needed')
  })

  const READS = pack('dep', {
    'index.js': `${REQUIRES}
      let fast; try { fast = require('./build/fast.node') } catch { fast = 'fallback' }
      if (process.argv[9]) require('child_process').fork(path.join(__dirname, 'thread.js'))
      let base = ''
      if (process.versions.node) base = __dirname + '/'
      const load = (name) => fs.readFileSync(base + name, 'utf8')
      function other() { const file = 'unrelated'; return file }
      const file = path.join(__dirname, 'data', 'a.txt')
      const { promises: { readFile } } = fs
      module.exports = Promise.all([
        fast, load('engine.wasm'), other(),
        fs.existsSync(file) && fs.readFileSync(file, 'utf8'),
        fs.statSync(file).size,
        fs.readFileSync(require.resolve('./t.txt'), 'utf8'),
        require(path.join(__dirname, 'package.json')).name,
        ...['de', 'xx'].map((name) => readFile(__dirname + '/locales/' + name + '.json', 'utf8').catch(({ code }) => code)),
        require('./rules/' + (process.argv[9] ?? 'one')).shared === require('./shared.js'),
      ])`,
    'thread.js': '',
    'shared.js': 'module.exports = {}',
    'rules/one.js': `exports.shared = require('../shared.js')`,
    'rules/two.js': `require('absent')`,
    'engine.wasm': 'the engine',
    'engine-debug.wasm': 'LEFT OUT',
    'data/a.txt': 'a',
    'data/b.txt': 'LEFT OUT',
    't.txt': 't',
    'locales/de.json': '"de"',
    'locales/notes.md': 'LEFT OUT',
  })

  test.each([{}, { format: 'cjs', minify: true }])(
    'a package reads its files from memory, with %j',
    async (settings) => {
      const { expectSameOutput, written, code, report } = await program(host, READS, settings)
      await expectSameOutput()
      expect([written(), report]).toEqual([[], ''])
      expect(code).not.toContain(btoa('LEFT OUT'))
    },
  )

  test.each(['es', 'cjs'])(
    'an ES module finds its place, and what it requires is bundled (%s)',
    async (format) => {
      const { expectSameOutput, written } = await program(
        host,
        {
          ...pack('other', { 'n.json': '{"n":1}' }),
          ...pack(
            'dep',
            {
              'index.js': `import { createRequire } from 'node:module'; import { readFileSync } from 'node:fs'
            import { dirname, join } from 'node:path'; import { fileURLToPath } from 'node:url'
            import shared from './a.cjs'
            const require = createRequire(import.meta.url)
            const here = import.meta.url ? dirname(fileURLToPath(import.meta.url)) : ''
            const read = (url) => readFileSync(url, 'utf8')
            export default [
              require('other/n.json'), require('./a.cjs') === shared, typeof require('node:os').EOL,
              readFileSync(join(here, 't.txt'), 'utf8'), read(new URL('./u.txt', import.meta.url)),
              fileURLToPath(import.meta.url).length > 0,
            ]`,
              'a.cjs': 'module.exports = {}',
              't.txt': 't',
              'u.txt': 'u',
            },
            { type: 'module' },
          ),
        },
        { format },
      )
      await expectSameOutput()
      expect(written()).toEqual([])
    },
  )

  const NEEDS_PATHS = {
    'node_modules/dep': link('.store/dep/node_modules/dep'),
    'node_modules/.store/dep/node_modules/helper': link('../../helper'),
    'node_modules/.store/helper/package.json': { name: 'helper' },
    'node_modules/.store/helper/index.js': `module.exports = 'from a linked package'`,
    ...pack('.store/dep/node_modules/dep', {
      'index.js': `${REQUIRES}
        const { Worker } = require('worker_threads'), { execFileSync } = require('child_process')
        const script = process.env.OTHER || path.join(__dirname, 'lib', 'worker.js')
        const templates = path.join(__dirname, 'templates')
        module.exports = Promise.all([
          new Promise((resolve) => new Worker(script).once('message', resolve)),
          execFileSync(path.join(__dirname, 'tool.sh'), { encoding: 'utf8' }),
          fs.readdirSync(templates),
          new Promise((resolve) => fs.createReadStream(path.join(templates, 'a.txt'), 'utf8').on('data', resolve)),
          import(require('url').pathToFileURL(path.join(__dirname, 'plugin.mjs')).href).then((m) => m.default),
        ])`,
      'lib/worker.js': `require('worker_threads').parentPort.postMessage([require('helper'), require('./word'), require('fs').readFileSync(__dirname + '/w.txt', 'utf8')])`,
      'lib/word.js': `module.exports = 'word'`,
      'lib/w.txt': 'w',
      'plugin.mjs': `export default 'plugin'`,
      'templates/a.txt': 'a',
      'unused.js': 'LEFT OUT',
    }),
  }

  async function needingPaths() {
    const build = (project, settings) => {
      fs.writeFileSync(project.path('node_modules/dep/tool.sh'), '#!/bin/sh\necho tool', {
        mode: 0o755,
      })
      return host.build(project, settings)
    }
    const { 'node_modules/dep': first, ...rest } = NEEDS_PATHS
    return program({ build }, { ...rest, 'node_modules/dep': first })
  }

  test('what needs a real path is unpacked, by several processes at once, and again after a cleaning', async () => {
    const { expectSameOutput, written, run, alone, code } = await needingPaths()
    const together = await Promise.all([run(), run(), run()])
    expect(code).not.toContain(btoa('LEFT OUT'))
    const files = written().filter((name) => !name.includes('/node_modules/helper/'))
    expect(files.filter((name) => !/\.(?:js|json|mjs|sh|txt)$/.test(name))).toEqual([])
    alone.remove(`cache/${files.find((name) => name.endsWith('word.js'))}`)
    fs.truncateSync(
      alone.path(
        'cache',
        files.find((name) => name.endsWith('w.txt')),
      ),
    )
    await expectSameOutput()
    expect(together).toEqual(Array(3).fill(await run()))
    expect(fs.statSync(alone.path('cache', files[0].split('/')[0])).mode & 0o777).toBe(0o700)
  })

  test.runIf(host === esbuild)(
    'a folder that others can write to is not used, and having none is a clear error',
    async () => {
      const { run, alone } = await needingPaths()
      const own = alone.path('cache', `modweave-${process.getuid()}`)
      fs.mkdirSync(own)
      fs.chmodSync(own, 0o777)
      expect((await run()).status).toBe(0)
      expect([alone.list('cache'), alone.list('tmp').length > 0]).toEqual([[], true])

      const file = alone.path('package.json/folder')
      const { status, stderr } = await run({ XDG_CACHE_HOME: file, TMPDIR: file })
      expect([status, stderr]).toEqual([
        1,
        expect.stringMatching(/must unpack files, and cannot write to .*XDG_CACHE_HOME/),
      ])
    },
  )

  test('addons go inside, however they are found, with a warning that names the platform', async () => {
    const { expectSameOutput, report } = await program(host, {
      ...pack('dep-binary', { 'dep.node': ADDON }, { main: 'dep.node' }),
      ...pack('find-addon', {
        'index.js': `module.exports = (name) => require(require('path').join(module.parent.path, 'build/Release', name))`,
      }),
      ...pack('dep', {
        'binding.gyp': '{}',
        'build/Release/own.node': ADDON,
        'index.js': `const { createRequire } = require('module'); require = createRequire(__filename)
          let first; try { first = require('./dep.other-platform.node') } catch { first = require('dep-binary') }
          module.exports = [first, require('./build/Release/own'), require('find-addon')('own.node')].map((each) => typeof each.ResolverFactory)`,
      }),
    })
    await expectSameOutput()
    expect(report).toMatch(
      new RegExp(`^[^\\n]*runs only on ${process.platform}-${process.arch}.*NATIVE_ADDON\\]$`),
    )
  })

  test('a path is followed through `replace`', async () => {
    const files = pack('dep', {
      'index.js': `module.exports = require('./dist/read.js')`,
      'dist/read.js': `${REQUIRES} module.exports = fs.readFileSync(path.join(__dirname.replace(/dist$/, ''), 'a.txt'), 'utf8')`,
      'a.txt': 'text',
    })
    await (await program(host, files, { singleFile: { strict: true } })).expectSameOutput()
  })

  test('what cannot be followed is reported, and `embed` of its package makes it work', async () => {
    const files = {
      'main.js': `import dep, { named } from 'dep'; import { esm } from 'modern'; import user from 'user'
        console.log(dep.value, named, esm, user === dep)`,
      ...pack('user', { 'index.js': `module.exports = require('dep')` }),
      ...pack('modern', { 'index.js': `export const esm = 'esm'` }, { type: 'module' }),
      ...pack('driver', { 'index.js': `module.exports = 'driver'` }),
      ...pack(
        'dep',
        {
          'index.js': `${REQUIRES} const name = ['dri', 'ver'].join('')
          exports.named = require(name)
          exports.value = fs.readFileSync(path.join(__dirname, [name, 'txt'].join('.')), 'utf8')`,
          'driver.txt': 'text',
        },
        { dependencies: { driver: '*' } },
      ),
    }
    const { report } = await program(host, files)
    expect(report).toMatch(/dep\/index\.js:2:\d+: require\(name\) .*singleFile\.embed/)
    expect(report).toMatch(/dep\/index\.js:3:\d+: .*add 'dep' to singleFile\.embed/)
    await (
      await program(host, files, { singleFile: { embed: ['dep', 'modern'], strict: true } })
    ).expectSameOutput()
    const settled = await program(host, files, {
      singleFile: { outside: 'node_modules/dep/index.js' },
    })
    expect(settled.report).toBe('')
  })

  test('nothing outside a package is swept in, nor a hidden file, nor what the program writes', async () => {
    const { code, report } = await program(host, {
      '.env': 'SECRET VALUE',
      'secret.txt': 'SECRET VALUE',
      'state/db.json': 'SECRET VALUE',
      'assets/.env': 'SECRET VALUE',
      'assets/a.txt': 'public',
      ...pack('dep', {
        'index.js': `${REQUIRES} module.exports = (name) => [
          fs.readFileSync(path.join(__dirname, '../../secret.txt')), fs.readFileSync(path.join(__dirname, '../..', name + '.txt'))]`,
      }),
      'main.js': `import dep from 'dep'; import fs from 'node:fs'; import { join } from 'node:path'
        const here = import.meta.dirname
        globalThis.use = (config) => {
          config({ path: join(here, '.env') }, join(here, 'assets'), dep)
          fs.writeFileSync(join(here, 'state/db.json'), fs.readFileSync(join(here, 'state/db.json')))
        }`,
    })
    expect([code.includes(btoa('SECRET VALUE')), code.includes(btoa('public'))]).toEqual([
      false,
      true,
    ])
    expect(report).toMatch(/4 things stay outside/)
  })

  test('paths are followed through placeholders, helpers and the parts of import.meta', async () => {
    const files = {
      'locales/de/common.json': '"de"',
      'pages/a.md': 'a',
      'one.txt': '1',
      'two.txt': '2',
      'three.txt': '3',
      'settings.json': '4',
      'parts.js': `import fs from 'node:fs'
        const { dirname } = import.meta
        export default fs.readFileSync(dirname + '/one.txt', 'utf8')`,
      'main.js': `import fs from 'node:fs'; import path from 'node:path'; import { fileURLToPath } from 'node:url'
        import one from './parts.js'; import dep from 'dep'
        const read = (file) => fs.readFileSync(Buffer.from(file), 'utf8')
        const fill = (pattern) => read(pattern.replace('{{lng}}', 'de').replace('{{ns}}', 'common').replace('*', 'a'))
        const beside = (base, name) => read(fileURLToPath(new URL(name, base)))
        const config = { url: new URL('./three.txt', import.meta.url).href }
        console.log(
          fill(path.join(import.meta.dirname, 'locales/{{lng}}/{{ns}}.json')), fill(path.join(import.meta.dirname, 'pages/*.md')),
          one, beside(import.meta.url, './two.txt'), read(fileURLToPath(config.url)), dep,
          [path.join(import.meta.dirname, 'settings')].map((name) => read(name + '.json')),
        )`,
      ...pack('dep', {
        'index.js': `${REQUIRES} module.exports = fs.readFileSync(path.parse(__filename).dir + '/a.txt', 'utf8')`,
        'a.txt': 'a',
      }),
    }
    await (await program(host, files, STRICT)).expectSameOutput()
  })

  test('a module that is required by a computed name is the one that a plain require gets', async () => {
    const files = {
      ...pack('optional', { 'index.js': 'module.exports = 1' }),
      ...pack('dep', {
        'index.js': `${REQUIRES} const list = require('./list.js')
          for (const name of fs.readdirSync(path.join(__dirname, 'commands')).slice(0, 1)) require(path.join(__dirname, 'commands', name))
          const load = (name) => require('./data/' + name + '.json')
          load('a').isSeen = true
          let has = true; try { require.resolve('optional') } catch { has = false }
          module.exports = [list, require('./data/a.json'), load('deep/b'), has && require('optional')]`,
        'list.js': 'module.exports = []',
        'commands/a.js': `require('../list.js').push('a') // Not require('absent').`,
        'commands/templates/b.js': 'const <%= name %> = 1',
        'data/a.json': '{}',
        'data/deep/b.json': '2',
      }),
    }
    await (await program(host, files, STRICT)).expectSameOutput()
  })

  test('a module that would run twice is reported, and each way out works', async () => {
    const files = {
      'list.js': 'export default []',
      'routes/a.js': `import list from '../list.js'; list.push('a')`,
      ...pack('loader', {
        'index.js': `${REQUIRES} module.exports = (folder) => import(require('url').pathToFileURL(path.join(folder, 'a.js')))`,
      }),
      ...pack('host', { 'index.js': 'module.exports = []' }),
      ...pack(
        'plugin',
        { 'index.js': `require('host').push('plugin')` },
        { peerDependencies: { host: '*' } },
      ),
    }
    const main = (
      loading,
    ) => `import list from './list.js'; import host from 'host'; import 'plugin'
      import load from 'loader'; import { join } from 'node:path'
      ${loading}.then(() => console.log(list, host))`
    const { report } = await program(
      host,
      { ...files, 'main.js': main(`load(join(import.meta.dirname, 'routes'))`) },
      { singleFile: { embed: 'plugin' } },
    )
    expect(report).toMatch(/'host' is bundled, and the files of 'plugin' .* Add 'host' to/)
    expect(report).toMatch(
      /main\.js:3:\d+: 'list\.js' is bundled, and the files of 'routes\/' .* import\.meta\.glob/,
    )

    const { run } = await program(
      host,
      { ...files, 'main.js': main(`import.meta.glob('./routes/*.js')['./routes/a.js']()`) },
      { singleFile: { embed: ['plugin', 'host'], strict: true } },
    )
    expect((await run()).stdout).toBe("[ 'a' ] [ 'plugin' ]\n")
  })

  test('an embedded package is imported as Node imports it', async () => {
    const files = {
      'main.js': `import waited from 'waiting'
        const settings = { name: process.argv[9] ?? 'dual' }
        import(settings.name).then((dual) => console.log(waited, dual.default))`,
      ...pack(
        'waiting',
        { 'index.js': `export { default } from './a.js'`, 'a.js': 'export default await 1' },
        { type: 'module' },
      ),
      ...pack(
        'dual',
        { 'a.mjs': `export default 'import'`, 'a.cjs': `module.exports = 'require'` },
        { exports: { import: './a.mjs', require: './a.cjs' } },
      ),
    }
    const embed = ['waiting', 'dual']
    const { expectSameOutput, report } = await program(host, files, {
      singleFile: { embed },
      minify: true,
    })
    expect(report).toMatch(/main\.js:3:\d+: import\(settings\.name\) is only known at run time/)
    await expectSameOutput()
  })

  test("a template's copy has the usual modes, and its hidden files are reported or embedded", async () => {
    const files = {
      'node_modules/': '',
      'template/.gitignore': 'dist',
      'template/src/a.txt': 'a',
      'main.js': `import fs from 'node:fs'; import { join } from 'node:path'
        fs.cpSync(join(import.meta.dirname, 'template'), 'copy', { recursive: true })
        console.log(fs.readdirSync('copy'), ['copy/src', 'copy/src/a.txt'].map((each) => fs.statSync(each).mode))`,
    }
    expect((await program(host, files)).report).toMatch(
      /main\.js:2:\d+: 'template\/\.gitignore' .* hidden/,
    )
    const singleFile = { embed: 'template/.gitignore', strict: true }
    await (await program(host, files, { singleFile })).expectSameOutput()
  })

  test('a write that the build cannot see is read back, and warned of', async () => {
    const files = {
      'node_modules/': '',
      'db.json': '1',
      'main.js': `import fs from 'node:fs'; import { join } from 'node:path'
        const file = join(import.meta.dirname, 'db.json'), save = (name) => fs.writeFileSync(name, '22')
        save(file)
        console.log(fs.readFileSync(file, 'utf8'))`,
    }
    const warning = expect.stringMatching(/change to db\.json will be lost.* singleFile\.outside/)
    expect(await (await program(host, files)).run()).toEqual({
      status: 0,
      stdout: '22\n',
      stderr: warning,
    })
    const { run, alone } = await program(host, files, { singleFile: { outside: 'db.json' } })
    expect([(await run()).stderr, alone.read('db.json')]).toEqual(['', '22'])
  })

  test('`embed` of a glob serves a path that is computed in full', async () => {
    const files = {
      'node_modules/': '',
      'a.txt': 'a',
      'main.js': `import { readFileSync } from 'node:fs'; import { join } from 'node:path'
        console.log(readFileSync(join(import.meta.dirname, ['a', 'txt'].join('.')), 'utf8'))`,
    }
    await (
      await program(host, files, { singleFile: { embed: '*.txt', strict: true } })
    ).expectSameOutput()
  })
})

test('the size line names the largest files inside', async () => {
  const lines = []
  const listener = { name: 'listener', onLog: (_, { message }) => void lines.push(message) }
  const files = pack('dep', {
    'index.js': `module.exports = require('path').join(__dirname, 'data')`,
    'data/a': 'a',
    'data/b': 'b'.repeat(2000),
  })
  await program(rollup, files, { plugins: { rollup: [listener] } })
  expect(lines.join()).toContain(
    '(largest inside: node_modules/dep/data/b 2.00 kB, node_modules/dep/data/a 0.00 kB)',
  )
})
