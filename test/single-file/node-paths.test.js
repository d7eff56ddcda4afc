// The ways in which programs work out a path from their own.
import { describe, expect, test } from 'vitest'
import { esbuild, rolldown, rollup, viteSsr } from '../support/bundlers.js'
import { program, REQUIRES, STRICT } from './node-support.js'

// Node 24 warns of `url.parse`.
const IMPORTS = `import fs from 'node:fs'; import path from 'node:path'; import url from 'node:url'; process.noDeprecation = true;`
const HOMES = ['node_modules/dep', 'own']

/** Each names the file `lib/data/<n>.txt` from `lib/index.js`, where `<n>` is its place in the list. */
const IN_COMMONJS = [
  `path.join(process.env.UNSET || __dirname, 'data', '<n>.txt')`,
  `(process.env.UNSET ? '/' : __dirname) + '/data/<n>.txt'`,
  `path.join(path.dirname(process.env.UNSET ?? __filename), 'data', '<n>.txt')`,
  `((folder = path.join(__dirname, 'data/<n>.txt')) => folder)()`,
  `__dirname.concat('/data/<n>.txt')`,
  `''.concat(__dirname, '/data/<n>').concat(process.env.UNSET ?? '.txt')`,
  `path.join(__dirname, 'data/<n>'.concat(process.env.UNSET ?? '.txt'))`,
  `__dirname.replaceAll('\\\\', '/') + '/data/<n>.txt'`,
  `__dirname.split(path.sep).join('/') + '/data/<n>.txt'`,
  `__dirname.split(path.sep).slice(0, -1).join(path.sep) + '/lib/data/<n>.txt'`,
  `__dirname.replace(new RegExp('lib$'), '') + 'lib/data/<n>.txt'`,
  `__filename.substring(0, __filename.lastIndexOf(path.sep) + 1) + 'data/<n>.txt'`,
  `__filename.slice(0, -'index.js'.length) + 'data/<n>.txt'`,
  `__filename.replace(path.basename(__filename), 'data/<n>.txt')`,
  `/.*[/\\\\]/.exec(__filename)[0] + 'data/<n>.txt'`,
  `(() => { const { dir } = path.parse(__filename); return dir + '/data/<n>.txt' })()`,
  `path.join(__dirname, 'data/<n>' + (process.env.UNSET ?? '.txt')).replace(/\\\\/g, '/')`,
  `path.join(__dirname, 'data/<n>.txt').replace(process.env.UNSET, '')`,
  `(() => { const here = process.env.UNSET ? '/' : __dirname, data = path.join(here, '../lib/data'); return data + '/<n>.txt' })()`,
  'new URL(`file://${__dirname}/data/<n>.txt`)',
  `new URL('file://' + __dirname + '/data/<n>.txt')`,
  `(() => { var get = () => typeof document === 'undefined' ? new URL(\`file:\${__filename}\`).href : document.baseURI, here = get()
    return new URL('data/<n>.txt', here) })()`,
]
const IN_MODULE = [
  `path.join(path.dirname(import.meta.url.slice(7)), 'data/<n>.txt')`,
  `path.dirname(import.meta.url).replace('file://', '') + '/data/<n>.txt'`,
  `path.join(url.fileURLToPath(path.dirname(import.meta.url)), 'data/<n>.txt')`,
  `url.fileURLToPath(path.join(import.meta.url, '../data/<n>.txt'))`,
  `path.join(url.fileURLToPath(new URL('.', import.meta.url).toString()), 'data/<n>.txt')`,
  `path.join(path.dirname(url.parse(import.meta.url).pathname), 'data/<n>.txt')`,
  `new URL(import.meta.url.split('/').slice(0, -1).join('/') + '/data/<n>.txt')`,
  `new URL('data/<n>.txt', process.env.UNSET || import.meta.url)`,
  `URL.parse('data/<n>.txt', import.meta.url)`,
  `path.join(import.meta['dirname'], 'data/<n>.txt')`,
  `(() => { const file = () => url.fileURLToPath(import.meta.url), folder = () => path.dirname(file()), here = folder()
    return path.join(here, 'data/<n>.txt') })()`,
]

const filesFor = (home, type, code, more = {}) => ({
  'node_modules/': '',
  'main.js': `import value from './${home}/lib/index.js'; console.log(value)`,
  [`${home}/package.json`]: { name: 'dep', type },
  [`${home}/lib/index.js`]: (type === 'module' ? IMPORTS : REQUIRES) + code,
  ...Object.fromEntries(Object.entries(more).map(([name, text]) => [`${home}/lib/${name}`, text])),
})

describe.each([viteSsr, rollup, rolldown, esbuild])('$name', (host) => {
  describe.each(HOMES)('in %s', (home) => {
    test.each([
      ['commonjs', 'module.exports =', IN_COMMONJS],
      ['module', 'export default', IN_MODULE],
    ])('each path that %s code works out is followed', async (type, exporting, paths) => {
      const names = paths.map((_, at) => String(at).padStart(2, '0'))
      const reads = paths.map(
        (each, at) => `fs.readFileSync(${each.replace('<n>', names[at])}, 'utf8')`,
      )
      const data = Object.fromEntries(names.map((name) => [`data/${name}.txt`, name]))
      const files = filesFor(home, type, `${exporting} [${reads.join(',\n')}]`, {
        ...data,
        'data/other.txt': 'LEFT OUT',
      })
      const { expectSameOutput, code } = await program(host, files, STRICT)
      await expectSameOutput()
      expect(code).not.toContain(btoa('LEFT OUT'))
    })
  })

  test('a chosen folder that is also written to is reported', async () => {
    const code = `const folder = process.env.UNSET || __dirname
      fs.writeFileSync(folder + '/log.txt', ''); module.exports = fs.readFileSync(folder + '/a.txt', 'utf8')`
    const { report } = await program(host, filesFor('own', 'commonjs', code, { 'a.txt': 'a' }))
    expect(report).toContain('What __dirname is used for')
  })

  test('a variable that another function of a long module sets is not taken for a constant', async () => {
    const code = `var language = 'en', page = 1, plugin = './en.js'
      function choose(name) { language = name; page++; plugin = './de.js' }
      // ${'long '.repeat(1000)}
      choose('de')
      module.exports = [
        fs.readFileSync(path.join(__dirname, 'texts', language + '.txt'), 'utf8'),
        fs.readFileSync(path.join(__dirname, 'pages/' + page), 'utf8'),
        require(plugin),
      ]`
    const files = filesFor('own', 'commonjs', code, {
      ...Object.fromEntries(
        ['texts/en.txt', 'texts/de.txt', 'pages/1', 'pages/2'].map((name) => [name, name]),
      ),
      'en.js': `module.exports = 'en'`,
      'de.js': `module.exports = 'de'`,
    })
    await (await program(host, files)).expectSameOutput()
  })

  test.each([
    ['a path', `e = __dirname`, `(0, path.join)(e, 'large.bin')`],
    ['a URL', `e = new URL('file:' + __filename).href`, `new URL('./large.bin', e)`],
  ])(
    'in a large minified package, %s from a short name is no mere guess',
    async (_, start, use) => {
      const code = `var ${start};function f(){return fs.statSync(${use}).size}
      ${'!function(e){return e+1}(1);'.repeat(8000)}module.exports = f()`
      const files = filesFor(HOMES[0], 'commonjs', code, { 'large.bin': 'a'.repeat(5_000_001) })
      await (await program(host, files, STRICT)).expectSameOutput()
    },
  )

  test.each(HOMES)(
    'in %s, a folder is the start of the paths that are made from it',
    async (home) => {
      const code = `const data = path.join(__dirname, 'data'), fixed = path.join(data, 'a.txt')
      const computed = path.join(__dirname, 'data', process.argv[2] ?? 'a.txt')
      const isBelow = (file) => file.startsWith(__dirname + path.sep) && file.includes(data)
      module.exports = [fixed, computed].map((file) => [
        isBelow(file) && fs.readFileSync(file, 'utf8'),
        path.relative(__dirname, file),
        file.replace(__dirname, ''),
        file.slice(__dirname.length + 1),
      ]).concat(path.relative(__dirname, __filename).includes('..'))`
      const files = filesFor(home, 'commonjs', code, { 'data/a.txt': 'a' })
      await (await program(host, files)).expectSameOutput()
    },
  )

  test('a folder is compared where the other path lies: inside, or beside the output', async () => {
    const files = {
      'node_modules/': '',
      'public/a.txt': 'a',
      'guard.cjs': `${REQUIRES} module.exports = (file) => [
        file.startsWith(__dirname + path.sep),
        file.toLowerCase().startsWith(__dirname.toLowerCase()),
        file.substring(0, __dirname.length) === __dirname,
        path.resolve(file).startsWith(path.join(__dirname, 'public')),
        path.relative(__dirname, file),
      ]`,
      'main.js': `${IMPORTS} import guard from './guard.cjs'
        const here = import.meta.dirname, name = process.argv[2] ?? 'a.txt'
        const base = new URL('./public/', import.meta.url), page = new URL(name, base)
        console.log(page.href.startsWith(base.href), url.fileURLToPath(page).startsWith(url.fileURLToPath(base)), fs.readFileSync(page, 'utf8'))
        console.log(guard(path.join(here, 'public', name)), guard(path.resolve(name)))
        const saved = path.join(here, 'saved.txt')
        fs.writeFileSync(saved, '')
        console.log(saved.startsWith(here), path.relative(here, saved))`,
    }
    await (await program(host, files)).expectSameOutput()
  })

  test("`embed` settles a package's folder that one module exports to the others", async () => {
    const code = `import { here } from './shims.js'; export default fs.readFileSync(path.join(here, '../assets/a.txt'), 'utf8')`
    const files = filesFor('own', 'module', code, {
      'shims.js': `${IMPORTS} const here = path.dirname(url.fileURLToPath(import.meta.url)); export { here }`,
      '../assets/a.txt': 'a',
    })
    const singleFile = { embed: 'own/assets', strict: true }
    await (await program(host, files, { singleFile })).expectSameOutput()
  })

  test('a call on what a hidden `require` gives is made although its result is unused', async () => {
    const code = `const load = require('module').createRequire(__filename), seen = []
      eval('require')('fs').writeSync(1, 'written')
      load('./list.json').forEach((each) => seen.push(each))
      function has(name) { try { eval('require')(name); return true } catch { return false } }
      module.exports = [seen, has(process.argv[2] ?? 'not-installed'), has(process.argv[2] ?? './other.js')]`
    const files = filesFor('own', 'commonjs', code, { 'list.json': '[1]', 'other.js': '' })
    await (await program(host, files)).expectSameOutput()
  })

  test('an `import()` with variables is followed once it is compiled to CommonJS', async () => {
    const code = `const name = process.argv[2] ?? 'a'
      const byTsc = Promise.resolve(\`\${\`./plugins/\${name}.js\`}\`).then((s) => require(s))
      const byBabel = ((specifier) => new Promise((r) => r(\`\${specifier}\`)).then((s) => require(s)))('./themes/' + name)
      function __rewriteRelativeImportExtension(name) { return name.replace(/ts$/, 'js') }
      const rewritten = Promise.resolve(__rewriteRelativeImportExtension('./tools/' + name + '.ts')).then((s) => require(s))
      const load = require('module').createRequire(__filename)
      Promise.all([byTsc, byBabel, rewritten, (0, load)('./last.js')]).then(console.log)`
    const files = filesFor('own', 'commonjs', code, {
      'plugins/a.js': `module.exports = 'plugin'`,
      'themes/a.js': `module.exports = 'theme'`,
      'tools/a.js': `module.exports = 'tool'`,
      'last.js': `module.exports = 'last'`,
    })
    await (await program(host, files, STRICT)).expectSameOutput()
  })

  test('an uncaught error from the files inside does not print them', async () => {
    const code = `module.exports = fs.readFileSync(path.join(__dirname, 'data', process.argv[2] ?? 'gone'))`
    const files = filesFor('own', 'commonjs', code, { 'data/a.txt': 'secret'.repeat(100) })
    const { stderr } = await (await program(host, files)).run()
    expect(stderr).toContain('ENOENT')
    expect(stderr).not.toContain(btoa('secret'))
  })

  test("an asset's URL that is a fallback is a `data:` URL", async () => {
    const code = `const icon = process.env.UNSET || new URL('./a.png', import.meta.url).href
      export default [icon, (process.env.UNSET || new URL('./a.png', import.meta.url).href).concat('')].map((each) => each.slice(0, 14))`
    const files = { ...filesFor('own', 'module', '', { 'a.png': 'a' }), 'own/lib/index.js': code }
    const { run } = await program(host, files, STRICT)
    expect((await run()).stdout).toBe(`[ 'data:image/png', 'data:image/png' ]\n`)
  })

  test('a counter in a path is not taken for a constant', async () => {
    const code = `module.exports = []
      for (let at = 0; at < 2; at++) module.exports.push(fs.readFileSync(path.join(__dirname, 'part' + at), 'utf8'))`
    const files = filesFor('own', 'commonjs', code, { part0: 'a', part1: 'b' })
    await (await program(host, files, STRICT)).expectSameOutput()
  })

  test('the other branch of a choice still counts, and a name is not taken for a path', async () => {
    const code = `const other = require('os').tmpdir()
      module.exports = [
        path.join(other || __dirname, 'a.txt') === path.join(other, 'a.txt'),
        path.basename(path.join(other || __dirname, '..')) === path.basename(path.dirname(other)),
        path.basename(__filename.slice(0, -3)),
        __dirname.split(path.sep).includes('no such folder'),
      ]`
    const files = filesFor('own', 'commonjs', code, { 'a.txt': '' })
    await (await program(host, files, STRICT)).expectSameOutput()
  })

  test.each([
    `const read = (folder = __dirname) => fs.readFileSync(path.join(folder, 'a.txt'), 'utf8'); module.exports = read()`,
    `const get = () => __dirname; module.exports = fs.readFileSync([get][0]() + '/a.txt', 'utf8')`,
    `const { folder = __dirname } = {}; module.exports = fs.readFileSync(folder + '/a.txt', 'utf8')`,
    `const parts = __dirname.split(path.sep); parts.push('a.txt'); module.exports = fs.readFileSync(parts.join('/'), 'utf8')`,
  ])('%s is guessed at in a package, and reported in the project', async (code) => {
    const build = (home, settings) =>
      program(host, filesFor(home, 'commonjs', code, { 'a.txt': 'a' }), settings)
    await (await build('node_modules/dep', STRICT)).expectSameOutput()
    expect((await build('own')).report).toMatch(
      /own\/lib\/index\.js:1:\d+: What __dirname is used for/,
    )
  })

  test('a URL whose path is changed builds, and is reported', async () => {
    const code = `const file = new URL(import.meta.url); file.pathname += '.txt'; export default fs.readFileSync(file, 'utf8')`
    const { report } = await program(host, filesFor('own', 'module', code, { 'index.js.txt': 'a' }))
    expect(report).toContain('new URL(import.meta.url) is given to other code')
  })
})

test('a very long expression beside a path is left alone', async () => {
  const code = `module.exports = (${Array(4000).fill(`'a'`).join('+')}).replace('b', __dirname.length).length`
  await (await program(rolldown, filesFor('own', 'commonjs', code), STRICT)).expectSameOutput()
})
