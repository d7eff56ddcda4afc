import commonjs from '@rollup/plugin-commonjs'
import { build as buildWithEsbuild } from 'esbuild'
import { rollup as build } from 'rollup'
import { describe, expect, test } from 'vitest'
import { adapters, esbuild, rolldown, rollup, viteSsr } from '../support/bundlers.js'
import { createProject, node } from '../support/project.js'
import { pack, program, REQUIRES, STRICT } from './node-support.js'

const FORMATS = [{ format: 'es' }, { format: 'cjs', minify: true }]
const MANIFEST = { name: 'tool', version: '1.2.3', type: 'module', scripts: { a: 'SECRET VALUE' } }
const FIND_UP = `function versionAbove(start) {
  let folder = fs.statSync(start).isDirectory() ? start : path.dirname(start)
  while (!fs.readdirSync(folder).includes('package.json')) folder = path.dirname(folder)
  return JSON.parse(fs.readFileSync(path.join(folder, 'package.json'))).version
}`
const IMPORTS = `import fs from 'node:fs'; import path from 'node:path'; import { fileURLToPath } from 'node:url';`

describe.each([viteSsr, rollup, rolldown, esbuild])('$name', (host) => {
  const SEARCHES = {
    'require.main.filename': `${REQUIRES} module.exports = versionAbove(require.main.filename)`,
    'require.main?.path': `${REQUIRES} module.exports = versionAbove(require.main?.path ?? process.cwd())`,
    'a compiled require.main?.filename': `${REQUIRES} var main
      module.exports = versionAbove(null === (main = null === require ? void 0 : require.main) || void 0 === main ? '.' : main.filename)`,
    'the folder that holds node_modules': `${REQUIRES}
      module.exports = versionAbove(__dirname.substring(0, __dirname.lastIndexOf('node_modules')) || process.cwd())`,
  }

  describe.each(FORMATS)('with %j', (settings) => {
    test.each(Object.keys(SEARCHES))(
      "a package finds the program's version from %s",
      async (way) => {
        const files = {
          'package.json': MANIFEST,
          'bin/main.cjs': `console.log(require('dep'))`,
          ...pack('dep', { 'index.js': `${SEARCHES[way]}\n${FIND_UP}` }),
        }
        const built = await program(host, files, { ...STRICT, ...settings, entry: 'bin/main.cjs' })
        built.alone.write({ 'package.json': { name: 'other', version: '9.9.9', type: 'module' } })
        await built.expectSameOutput()
        expect(built.written()).toEqual([])
        const manifests = built.code.match(/(?<=base64,)[\w+/=]+/g).map(atob)
        expect(manifests).toEqual(['{"name":"tool","version":"1.2.3","type":"module"}'])

        // An output that lies in its own package finds that.
        built.alone.write({ 'package.json': { ...MANIFEST, version: '1.2.4' } })
        expect((await built.run()).stdout).toBe('1.2.4\n')
      },
    )

    test('a command in `embed` runs from its own files, as the main module', async () => {
      const files = pack(
        'tool',
        {
          'bin/tool.js': `#!/usr/bin/env node\n${REQUIRES}
            const script = path.join(path.dirname(process.argv[1]), ['tool', 'sub.js'].join('-'))
            console.log(require.main === module, String(require('child_process').execFileSync(process.execPath, [script])))
            if (process.argv[9]) require('./no-bundler-takes-this.js')`,
          'bin/no-bundler-takes-this.js': '<%= name %>',
          'bin/tool-sub.js': `console.log(module.parent, require('..' + '/package.json').name)`,
        },
        { bin: { tool: './bin/tool.js' } },
      )
      const { code, expectSameOutput } = await program(host, files, {
        ...settings,
        entry: 'node_modules/tool/bin/tool.js',
        singleFile: { embed: 'tool', strict: true },
      })
      await expectSameOutput()
      expect(code).toMatch(/^#!\/usr\/bin\/env node\n/)
    })

    test('the project in `embed` runs from its own files, with its subcommands', async () => {
      const files = {
        'package.json': { ...MANIFEST, bin: 'bin/tool.cjs', dependencies: { dep: '*' } },
        'bin/tool.cjs': `#!/usr/bin/env node
          const { execFileSync } = require('child_process')
          const cli = { command: (name) => execFileSync(process.execPath, [process.argv[1].replace('.cjs', '-' + name + '.cjs')]) }
          console.log(String(cli.command('install')))`,
        'bin/tool-install.cjs': `console.log(require('dep'), require('../package.json').version)`,
        '.env': 'A SECRET',
        ...pack('dep', { 'index.js': `module.exports = 'dep'` }),
        ...pack('linter', { 'index.js': 'FOR DEVELOPMENT' }),
      }
      const build = (singleFile) =>
        program(host, files, { ...settings, entry: 'bin/tool.cjs', singleFile })
      expect((await build({})).report).toMatch(
        /tool\.cjs:4:.*'bin\/tool-install\.cjs'.*subcommand.*add 'tool' to singleFile\.embed/s,
      )
      expect((await build({ outside: 'bin/tool-*' })).report).toBe('')

      const { code, expectSameOutput } = await build({ embed: 'tool', strict: true })
      await expectSameOutput()
      expect(String(code.match(/(?<=base64,)[\w+/=]+/g).map(atob))).not.toMatch(/A SECRET|FOR DEV/)
    })

    test('a hook on `require` is reported, and patches the packages in `embed`', async () => {
      const files = {
        'main.cjs': `require('tracer'); console.log(require('dep').isPatched)`,
        ...pack('dep', { 'index.js': `exports.isPatched = false` }),
        ...pack('tracer', {
          'index.js': `const Module = require('module'), load = Module.prototype.require
            Module.prototype.require = function (id) {
              const exports = load.call(this, id)
              if (id.includes('dep')) exports.isPatched = true
              return exports
            }`,
        }),
      }
      const build = (singleFile) =>
        program(host, files, { ...settings, entry: 'main.cjs', singleFile })
      expect((await build({})).report).toMatch(/tracer\/index\.js:2:.*sees no bundled module/)
      const outside = 'node_modules/tracer/index.js'
      await (await build({ embed: 'dep', outside, strict: true })).expectSameOutput()
    })

    test('`require` as an argument loads what its module names', async () => {
      const files = {
        ...pack('lazy', { 'index.js': `module.exports = (load) => (name) => load(name)` }),
        ...pack('other', { 'index.js': `module.exports = 'other'` }),
        ...pack(
          'dep',
          {
            'index.js': `${REQUIRES} const load = require('lazy')(require)
              module.exports = [load('./own'), load('other'), typeof load('node:fs'), require('./umd.js')]`,
            'own.js': `module.exports = 'own'`,
            'umd.js': `(function (factory) { factory(require, exports) })(function (require, exports) {
              exports.value = [require('./own.js'), typeof require.resolve]
            })`,
          },
          { dependencies: { lazy: '*', other: '*' } },
        ),
      }
      await (await program(host, files, { ...STRICT, ...settings })).expectSameOutput()
    })

    test('a command finds its modules from its real path', async () => {
      const files = {
        'node_modules/': '',
        'bin/main.cjs': `${REQUIRES} const lib = path.join(path.dirname(fs.realpathSync(__filename)), '../')
          console.log(require(lib + 'index.cjs'))`,
        'index.cjs': `module.exports = 'index'`,
      }
      const built = await program(host, files, { ...STRICT, ...settings, entry: 'bin/main.cjs' })
      await built.expectSameOutput()
    })

    test.each([
      `'./hooks.js', import.meta.url`,
      `'./hooks.js', { parentURL: import.meta.url }`,
      `new URL('./hooks.js', import.meta.url)`,
    ])('the hooks of register(%s) run', async (given) => {
      const files = {
        'node_modules/': '',
        'main.js': `import { register } from 'node:module'; register(${given})
          import(/* @vite-ignore */ process.argv[9] ?? 'made:up').then((module) => console.log(module.default))`,
        'hooks.js': `import text from './text.js'; export const resolve = (id, context, next) => next(id === 'made:up' ? text : id)`,
        'text.js': `export default 'data:text/javascript,export default "hooked"'`,
      }
      await (await program(host, files, { ...STRICT, ...settings })).expectSameOutput()
    })

    test('an `import()` that hides in a Function is bundled', async () => {
      const files = {
        ...pack('other', { 'index.js': `export default 'other'` }, { type: 'module' }),
        ...pack('dep', {
          'index.js': `const load = new Function('id', 'return import(id)') // ${'-'.repeat(4000)}
            module.exports = (async function () { return (await load('other')).default })()`,
        }),
      }
      await (await program(host, files, { ...STRICT, ...settings })).expectSameOutput()
    })

    test('a computed `import.meta.resolve` finds a package in `embed`', async () => {
      const files = {
        ...pack('dep-data', { 'a.txt': 'a' }),
        ...pack(
          'dep',
          {
            'index.js': `${IMPORTS} const read = (name) => fs.readFileSync(new URL(import.meta.resolve('dep-' + name + '/a.txt')), 'utf8')
              export default read('data')`,
          },
          { type: 'module' },
        ),
      }
      const singleFile = { embed: 'dep-data' }
      await (await program(host, files, { ...settings, singleFile })).expectSameOutput()
    })
  })

  test.each([`findManifest(import.meta.url)`, `load(import.meta.url, '../package.json')`])(
    "a package's manifest is found by %s, past one that has only a type",
    async (call) => {
      const helper = `${IMPORTS} export const load = (url) => JSON.parse(fs.readFileSync(fileURLToPath(url).replace(/dist.*/, 'package.json'))).version
        export { load as findManifest }`
      const files = {
        ...pack('helper', { 'index.js': helper }, { type: 'module' }),
        ...pack(
          'dep',
          {
            'dist/package.json': { type: 'module' },
            'dist/esm/index.js': `import { findManifest, load } from 'helper'; export default ${call}`,
          },
          { version: '4.5.6', main: 'dist/esm/index.js' },
        ),
      }
      await (await program(host, files, STRICT)).expectSameOutput()
    },
  )

  test("a search upwards from the project's folder finds the manifest in `embed`", async () => {
    const files = {
      'package.json': MANIFEST,
      ...pack('dep', { 'index.js': `${REQUIRES} ${FIND_UP}; module.exports = versionAbove` }),
      'src/main.js': `import find from 'dep'; console.log(find(import.meta.dirname))`,
    }
    const entry = 'src/main.js'
    expect((await program(host, files, { entry })).report).toContain(
      'Add the files to singleFile.embed',
    )
    const singleFile = { embed: 'package.json', strict: true }
    await (await program(host, files, { entry, singleFile })).expectSameOutput()
  })

  test("the project's own search from require.main is reported until the manifest is in `embed`", async () => {
    const files = {
      'node_modules/': '',
      'package.json': MANIFEST,
      'bin/main.cjs': `${REQUIRES} console.log(JSON.parse(fs.readFileSync(path.join(require.main.path, '../package.json'))).scripts)`,
    }
    const entry = 'bin/main.cjs'
    expect((await program(host, files, { entry })).report).toContain("Add 'package.json'")
    const singleFile = { embed: 'package.json', strict: true }
    await (await program(host, files, { entry, singleFile })).expectSameOutput()
  })

  test("a package's search does not hide that the project's own folder is not inside", async () => {
    const files = {
      'package.json': MANIFEST,
      ...pack('dep', { 'index.js': `${SEARCHES['require.main.filename']}\n${FIND_UP}` }),
      'bin/main.cjs': `console.log(require('dep'), require('fs').readdirSync(__dirname))`,
    }
    const { report } = await program(host, files, { entry: 'bin/main.cjs' })
    expect(report).toContain('What __dirname is used for')
  })

  test("a computed `require` of the project's finds the scripts that its module names", async () => {
    const files = {
      'node_modules/': '',
      'main.cjs': `const load = (path) => require(path); console.log(load('./reporters/a.cjs'))`,
      'reporters/a.cjs': `module.exports = 'a'`,
    }
    await (await program(host, files, { entry: 'main.cjs' })).expectSameOutput()
  })

  test("a resolver that gets a module's URL finds a package in `embed`", async () => {
    const files = {
      ...pack('data', { 'index.js': `module.exports = 'data'` }),
      ...pack('resolver', {
        'index.js': `module.exports = (name, from) => require('module').createRequire(from)(name)`,
      }),
      ...pack(
        'dep',
        { 'index.js': `import load from 'resolver'; export default load('data', import.meta.url)` },
        { type: 'module' },
      ),
    }
    await (await program(host, files, { singleFile: { embed: 'data' } })).expectSameOutput()
  })

  test.each([
    ['require.main.path', /a\.cjs:1:\d+: require\.main\.path is the output's path/],
    ['module.parent.filename', /a\.cjs:1:\d+: module\.parent\.filename is the output's path/],
  ])('%s is reported, and is a path', async (code, message) => {
    const files = {
      'main.js': `import './a.cjs'`,
      'a.cjs': `${REQUIRES} console.log(typeof ${code})`,
    }
    const { report, run } = await program(host, files)
    expect(report).toMatch(message)
    expect((await run()).stdout).toBe('string\n')
  })
})

test('on Rollup, a command without an extension is read before the CommonJS plugin', async () => {
  const project = createProject({
    'package.json': {},
    'bin/tool': `#!/usr/bin/env node\n${REQUIRES} console.log(require(path.join(__dirname, '../lib.js')))`,
    'lib.js': `module.exports = 'lib'`,
  })
  const plugins = [
    adapters.rollup({ ...STRICT, root: project.root }),
    commonjs({ extensions: ['.js', ''] }),
  ]
  const bundle = await build({ input: project.path('bin/tool'), plugins, external: ['fs', 'path'] })
  await bundle.write({ file: project.path('dist/tool.cjs'), format: 'cjs' })
  project.remove('lib.js')
  expect((await node([project.path('dist/tool.cjs')])).stdout).toBe('lib\n')
})

describe('an output in a folder that the program uses', () => {
  async function buildTwice(files, singleFile, entry = 'dist/main.cjs') {
    const project = createProject({ 'dist/data/a.txt': 'a', ...files })
    const outputs = []
    while (outputs.length < 2) {
      await buildWithEsbuild({
        absWorkingDir: project.root,
        entryPoints: [entry],
        outfile: 'dist/tool.cjs',
        platform: 'node',
        logLevel: 'silent',
        plugins: [adapters.esbuild({ singleFile: { strict: true, ...singleFile } })],
      })
      outputs.push(project.read('dist/tool.cjs'))
    }
    expect(outputs[1]).toBe(outputs[0])
    const alone = createProject({ 'tool.cjs': outputs[0] })
    const run = await node([alone.path('tool.cjs')], {
      env: { XDG_CACHE_HOME: alone.path('cache') },
    })
    return { ...run, contents: String(outputs[0].match(/(?<=base64,)[\w+/=]+/g).map(atob)) }
  }
  const MAIN = {
    'dist/main.cjs': `#!/usr/bin/env node\n${REQUIRES} console.log(fs.readdirSync(__dirname + '/data'))`,
  }

  test('takes the files that lie there', async () => {
    expect((await buildTwice(MAIN)).stdout).toBe(`[ 'a.txt' ]\n`)
  })

  test('does not take the output of the build before', async () => {
    const files = { ...MAIN, 'package.json': { name: 'tool', bin: './dist/main.cjs' } }
    expect((await buildTwice(files, { embed: 'tool' })).stdout).toBe(`[ 'a.txt' ]\n`)
  })

  test('takes them for an entry outside, and no other single file', async () => {
    const files = {
      'main.cjs': `${REQUIRES} console.log(fs.readdirSync(path.join(__dirname, 'dist')))`,
      'dist/earlier.cjs': 'var __modweave_files__=__modweave_table__();',
    }
    expect((await buildTwice(files, {}, 'main.cjs')).stdout).toBe(`[ 'data' ]\n`)
  })

  test.each([
    ['its `files`', { files: ['bin', 'data', '!data/b.txt'] }, {}],
    ['what Git does not ignore', {}, { '.gitignore': 'dist\n*.pem\ndata/b.txt' }],
    [
      'what no nested or private rule of Git ignores',
      { nodemonConfig: { ignore: ['logs/*'] } },
      {
        '.git/info/exclude': '*.pem',
        '.gitignore': '\uFEFFdist\r\nlogs/\r\n*.txt',
        'data/.gitignore': '!a.txt',
        'logs/today.log': 'SECRET',
      },
    ],
  ])('takes of the project %s, and what its command needs', async (_, manifest, more) => {
    const files = {
      'package.json': { name: 'tool', bin: 'bin/tool.js', ...manifest },
      'bin/tool.js': `#!/usr/bin/env node\n${REQUIRES} const data = path.resolve(process.argv[1], '../../data/a.txt')
        console.log(require('../dist/lib.js'), require('../.toolrc'), require('helper'), fs.readFileSync(data, 'utf8'))`,
      'dist/lib.js': `module.exports = 'lib'`,
      '.toolrc': `module.exports = 'settings'`,
      'data/a.txt': 'a',
      'data/b.txt': 'SECRET',
      'server.pem': 'SECRET',
      ...pack('helper', { 'index.js': `module.exports = 'helper'` }),
      ...more,
    }
    const { stdout, contents } = await buildTwice(files, { embed: 'tool' }, 'bin/tool.js')
    expect(stdout).toBe('lib settings helper a\n')
    expect(contents).not.toContain('SECRET')
  })

  test("reports a .env that the project's command names", async () => {
    const files = {
      'package.json': { name: 'tool', bin: 'dist/main.cjs' },
      'dist/main.cjs': `#!/usr/bin/env node\nconsole.log(__dirname + '/../.env')`,
      '.env': 'SECRET',
    }
    await expect(buildTwice(files, { embed: 'tool' })).rejects.toThrow(/'\.env' cannot go into/)
  })

  test('says why the project cannot be in `embed` without a command', async () => {
    const files = { ...MAIN, 'package.json': { name: 'tool' } }
    await expect(buildTwice(files, { embed: 'tool' })).rejects.toThrow('none of its commands')
  })
})
