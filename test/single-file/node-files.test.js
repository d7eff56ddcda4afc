import { symlinkSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { esbuild, rolldown, rollup, viteSsr } from '../support/bundlers.js'
import { createProject } from '../support/project.js'
import { watching } from '../support/watching.js'
import { pack, program, REQUIRES, STRICT } from './node-support.js'

const IMPORTS = `import fs from 'node:fs'; import path from 'node:path';`

describe.each([viteSsr, rollup, rolldown, esbuild])('$name', (host) => {
  test('a computed name finds any file that the module spells out', async () => {
    const files = pack('dep', {
      'index.js': `module.exports = require('./lib/read.js')`,
      'lib/read.js': `${REQUIRES} const read = (name) => fs.readFileSync(path.join(__dirname, name), 'utf8')
        module.exports = ['a.txt', 'LICENSE', 'bin/run', 'read me.txt', 'é.txt', '../NOTICE', '.version'].map(read)`,
      'lib/a.txt': 'a',
      'lib/LICENSE': 'b',
      'lib/bin/run': 'c',
      'lib/read me.txt': 'd',
      'lib/é.txt': 'e',
      NOTICE: 'f',
      'lib/.version': 'g',
      'lib/AUTHORS': 'LEFT OUT',
    })
    const { expectSameOutput, code } = await program(host, files, STRICT)
    await expectSameOutput()
    expect(code).not.toContain(btoa('LEFT OUT'))
  })

  test.each([
    `util.promisify(children.execFile)(process.execPath, [...PRINT, file]).then(({ stdout }) => stdout)`,
    `(process.env.FILE = file, String(children.execFileSync(process.execPath, PRINT)))`,
    `(process.env.FILE = file, util.promisify(children.execFile)(process.execPath, PRINT).then(({ stdout }) => stdout))`,
    `path.basename(fs.realpathSync.native(file))`,
    `util.promisify(fs.realpath.native)(file).then((real) => path.basename(real))`,
    `(process.loadEnvFile(file), process.env.NAME)`,
  ])('a file is on disk for %s', async (use) => {
    const files = pack('dep', {
      'index.js': `${REQUIRES} const util = require('util'), children = require('child_process')
        const PRINT = ['-p', 'fs.readFileSync(process.env.FILE ?? process.argv[1], "utf8")']
        const file = path.join(__dirname, 'settings'); module.exports = ${use}`,
      settings: 'NAME=value',
    })
    await (await program(host, files, STRICT)).expectSameOutput()
  })

  test('a hidden file of the project among such names is reported', async () => {
    const files = {
      'node_modules/': '',
      VERSION: '1',
      '.token': 'SECRET VALUE',
      'main.js': `${IMPORTS} const read = (name) => fs.readFileSync(path.join(import.meta.dirname, name), 'utf8')
        console.log(read('VERSION'), read('.token'))`,
    }
    const { code, report } = await program(host, files)
    expect(code).not.toContain(btoa('SECRET VALUE'))
    expect(report).toMatch(/main\.js:1:\d+: '\.token' .* hidden/)
    const singleFile = { embed: '.token', strict: true }
    await (await program(host, files, { singleFile })).expectSameOutput()
  })

  test.each([
    [`'template-a'`, []],
    [`'template-' + (process.argv[9] ?? 'a')`, []],
    [`['template', 'a'].join('-')`, ['template-a']],
  ])('the copy of %s has its empty folders', async (name, embed) => {
    const files = {
      'node_modules/': '',
      '.env': '',
      'template-a/a.txt': 'a',
      'template-a/empty/': '',
      'template-a/deep/er/': '',
      'main.js': `${IMPORTS} const from = path.join(import.meta.dirname, ${name})
        const has = (folder) => [fs.existsSync(folder + '/deep/er'), fs.statSync(folder + '/empty').isDirectory()]
        console.log(has(from))
        fs.cpSync(from, 'copy', { recursive: true })
        console.log(fs.readdirSync('copy', { recursive: true }).sort())`,
    }
    await (await program(host, files, { singleFile: { embed, strict: true } })).expectSameOutput()
  })

  test('a folder is the same path in each of its uses', async () => {
    const files = {
      'node_modules/': '',
      'texts/a.txt': 'a',
      'main.js': `${IMPORTS} const folder = path.join(import.meta.dirname, 'texts')
        console.log(fs.readdirSync(folder).map((name) => [
          path.relative(folder, path.join(folder, name)), fs.readFileSync(new URL(import.meta.resolve('./texts/' + name)), 'utf8'),
        ]))`,
    }
    await (await program(host, files, STRICT)).expectSameOutput()
  })

  const STATS = {
    'node_modules/': '',
    'public/a.txt': 'a',
    'public/b.txt': 'b',
    'main.js': `${IMPORTS} const folder = path.join(import.meta.dirname, 'public')
      const stats = (name) => fs.statSync(path.join(folder, name))
      const tag = ({ dev, ino, size, mtime, ctimeMs }) => [dev, ino, size, +mtime, ctimeMs].join()
      const [a, b] = [stats('a.txt'), { ...stats('b.txt') }], before = tag(a)
      if (!process.env.READ_ONLY) fs.closeSync(fs.openSync(path.join(folder, 'a.txt')))
      console.log(a.ino !== b.ino, Date.now() - a.mtimeMs < 600_000, a.birthtime instanceof Date, a.nlink, before === tag(stats('a.txt')))
      fs.access(path.join(folder, 'a.txt'), process.env.READ_ONLY ? 0 : fs.constants.X_OK, (error) => console.log(error?.code))`,
  }

  test("a file's times and inode are real, and the same before and after it is unpacked", async () => {
    await (await program(host, STATS, STRICT)).expectSameOutput()
  })

  test('where nothing can be unpacked, a file has the times of the program', async () => {
    const { run, alone } = await program(host, STATS, STRICT)
    const nowhere = alone.path('package.json/folder')
    expect(await run({ XDG_CACHE_HOME: nowhere, TMPDIR: nowhere, READ_ONLY: '1' })).toEqual({
      status: 0,
      stdout: 'true true true 1 true\nundefined\n',
      stderr: '',
    })
  })

  const INCLUDES = {
    ...pack('engine', {
      'index.js': `${REQUIRES} module.exports = function render(file, ...roots) {
        return fs.readFileSync(file, 'utf8').replace(/(?:include|import|"\\$ref":) "?([^"#\\n]+).*/g, (_, name) =>
          render([path.dirname(file), ...roots].map((root) => path.join(root, name + (path.extname(name) ? '' : path.extname(file)))).find(fs.existsSync), ...roots))
      }`,
    }),
    'main.js': `${IMPORTS} import render from 'engine'
      const service = path.join(import.meta.dirname, 'protos/shop/service.proto')
      console.log(render(path.join(import.meta.dirname, 'views/page.pug')), render(path.join(import.meta.dirname, 'a.json')), render(service, ...['protos'].map((name) => service.split(name)[0] + name)))`,
    'views/page.pug': 'include parts/head\np unused.pug',
    'views/parts/head.pug': 'include ../../shared/style.css',
    'views/unused.pug': 'LEFT OUT',
    'shared/style.css': 'p {}',
    'a.json': '{ "$ref": "./b.json#/b" }',
    'b.json': '{ "b": 1 }',
    'protos/shop/service.proto': 'import "common/money.proto";',
    'protos/common/money.proto': 'message Money {}',
  }

  test('a file brings the files that it includes', async () => {
    const { expectSameOutput, code } = await program(host, INCLUDES, STRICT)
    await expectSameOutput()
    expect(code).not.toContain(btoa('LEFT OUT'))
  })

  test('so does a file in UTF-16', async () => {
    const wide = Buffer.from('\uFEFFinclude c.txt', 'utf16le')
    const { code } = await program(host, { ...INCLUDES, 'b.json': wide, 'c.txt': 'INCLUDED' })
    expect(code).toContain(btoa('INCLUDED'))
  })

  test("an included file that is hidden, or is not its package's, is reported", async () => {
    const files = {
      ...INCLUDES,
      'b.json': 'include .private/a.txt\ninclude ../above.txt',
      '.private/a.txt': 'SECRET VALUE',
      '../above.txt': 'SECRET VALUE',
    }
    const { code, report } = await program(host, files)
    expect(code).not.toContain(btoa('SECRET VALUE'))
    expect(report).toMatch(/b\.json: '\.private\/a\.txt' .*\n.*b\.json: '\.\.\/above\.txt' /)
    const singleFile = { embed: ['.private/a.txt', '../above.txt'], strict: true }
    await (await program(host, files, { singleFile })).expectSameOutput()
  })
})

describe.each([viteSsr, rollup, rolldown, esbuild])('$name, hidden files', (host) => {
  const TEMPLATES = pack('dep', {
    'index.js': `${REQUIRES} const list = (folder) => fs.readdirSync(folder, { recursive: true }).filter((name) => name !== '.env').sort()
      module.exports = [list(path.join(__dirname, 'template')), list(path.join(__dirname, '.generated'))]`,
    'template/.gitignore': 'a',
    'template/.github/ci.yml': 'b',
    'template/.env.example': 'c',
    'template/.env': 'SECRET VALUE',
    '.generated/a.txt': 'd',
  })

  test.each([[[]], [['dep']]])(
    'a package brings those that it published, with embed %j',
    async (embed) => {
      const { expectSameOutput, code, report } = await program(host, TEMPLATES, {
        singleFile: { embed },
      })
      expect(report).toMatch(/^[^\n]*'node_modules\/dep\/template\/\.env' .* hidden[^\n]*$/)
      await expectSameOutput()
      expect(code).not.toContain(btoa('SECRET VALUE'))
    },
  )

  test("a hidden subfolder of the project's is reported", async () => {
    const files = {
      'node_modules/': '',
      'site/a.txt': 'a',
      'site/.gitkeep': '',
      'site/.well-known/b.txt': 'b',
      'main.js': `${IMPORTS} const read = (name) => fs.readFileSync(path.join(import.meta.dirname, 'site', name), 'utf8')
        console.log(read('a.txt'), read('.well-known/b.txt'))`,
    }
    const { report } = await program(host, files)
    expect(report).toMatch(/^[^\n]*'site\/\.well-known' .* hidden[^\n]*$/)
    const singleFile = { embed: 'site/.well-known', strict: true }
    await (await program(host, files, { singleFile })).expectSameOutput()
  })
})

describe.each([viteSsr, rollup, rolldown])('$name, watching', (host) => {
  test.each([
    [`'texts'`, []],
    [`['te', 'xts'].join('')`, ['texts/**/*.txt']],
  ])('a file that is added to the folder %s goes inside', async (name, embed) => {
    const project = createProject({
      'texts/a.txt': '',
      'texts/sub/': '',
      'main.js': `${IMPORTS} const folder = path.join(import.meta.dirname, ${name})
        export default ['a.txt', 'sub/b.txt'].map((name) => fs.existsSync(folder + '/' + name))`,
    })
    const settings = { options: { singleFile: { embed } } }
    const { expectValue, state } = await watching(host, project, settings)
    await expectValue([true, false])
    project.write({ 'texts/sub/b.txt': '' })
    await expectValue([true, true])
    expect(state.builds).toBe(2)
  })
})

describe.each([viteSsr, rollup, rolldown, esbuild])('$name, in a tool', (host) => {
  test('a link in a folder does not bring in a hidden file', async () => {
    const project = createProject({
      '.env': 'SECRET VALUE',
      'config/a.txt': 'a',
      'main.js': `${IMPORTS} console.log(fs.readdirSync(path.join(import.meta.dirname, 'config')))`,
    })
    symlinkSync(project.path('.env'), project.path('config/env'))
    const { warnings } = await host.build(project, { options: { singleFile: true } })
    expect(project.read('dist/main.js')).not.toContain(btoa('SECRET VALUE'))
    expect(warnings.join()).toMatch(/'config\/env' .* hidden/)
  })

  test('the path of node_modules brings only the packages in `embed`', async () => {
    const files = {
      ...pack('used', { 'a.txt': 'a' }),
      ...pack('unused', { 'a.txt': 'LEFT OUT' }),
      'main.js': `${IMPORTS} const read = (folder, name) => fs.readFileSync(path.join(folder, name, 'a.txt'), 'utf8')
        console.log(read(path.join(import.meta.dirname, 'node_modules'), 'used'))`,
    }
    const { code, report } = await program(host, files)
    expect([code.includes(btoa('LEFT OUT')), report]).toEqual([
      false,
      expect.stringContaining('singleFile.embed'),
    ])
    const built = await program(host, files, { singleFile: { embed: 'used', strict: true } })
    await built.expectSameOutput()
    expect(built.code).not.toContain(btoa('LEFT OUT'))
  })

  test('a stylesheet or a sprite that is read keeps its bytes', async () => {
    const files = {
      'node_modules/': '',
      'a.css': '@charset "utf-8"; @import "tailwindcss"; a { background: url(b.svg) }',
      'b.svg': '<svg xmlns="http://www.w3.org/2000/svg"><symbol id="a"/></svg>',
      'main.js': `${IMPORTS} console.log(fs.readFileSync(path.join(import.meta.dirname, 'a.css'), 'utf8'), fs.readFileSync(new URL('./b.svg', import.meta.url), 'utf8'))`,
    }
    await (await program(host, files, STRICT)).expectSameOutput()
  })

  test("a template's hidden files are reported, and what its scripts name is not", async () => {
    const files = {
      'node_modules/': '',
      'templates/.gitignore': 'dist',
      'templates/.DS_Store': '',
      'templates/vite.config.js': `export default { root: String(new URL('./', import.meta.url)) }`,
      'main.js': `${IMPORTS} console.log(fs.readdirSync(path.join(import.meta.dirname, 'templates')).includes('.gitignore'))`,
    }
    for (const embed of [[], ['templates']]) {
      const { report } = await program(host, files, { singleFile: { embed } })
      expect(new Set(report.match(/'templates\/.*?'|vite\.config/g))).toEqual(
        new Set([`'templates/.gitignore'`]),
      )
    }
    const singleFile = { embed: 'templates/.gitignore', strict: true }
    await (await program(host, files, { singleFile })).expectSameOutput()
  })

  test('a look for `.git` is reported as that, with a way out that keeps it outside', async () => {
    const files = {
      '.git/config': 'SECRET VALUE',
      'main.js': `${IMPORTS} console.log(fs.existsSync(path.join(import.meta.dirname, '.git')))`,
    }
    expect((await program(host, files)).report).toMatch(/'\.git' .* hidden\. To look for it/)
    const { run } = await program(host, files, { singleFile: { outside: '.git', strict: true } })
    expect((await run()).stdout).toBe('false\n')
  })
})
