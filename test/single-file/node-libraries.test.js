// Paths that a program hands to a library, which lists, loads, sends or opens them in its own way.
import { describe, expect, test } from 'vitest'
import { esbuild, rolldown, rollup, viteSsr } from '../support/bundlers.js'
import { pack, program, REQUIRES, STRICT } from './node-support.js'

const CJS = { entry: 'main.cjs' }
const LOADER = pack('loader', {
  'index.js': `${REQUIRES} module.exports = (glob) =>
    fs.readdirSync(path.dirname(glob)).map((name) => require(/* @vite-ignore */ path.join(path.dirname(glob), name)))`,
})
const contentsIn = (code) => String(code.match(/(?<=base64,)[\w+/=]+/g).map(atob))

describe.each([viteSsr, rollup, rolldown, esbuild])('$name', (host) => {
  async function same(files, settings) {
    const built = await program(host, files, { ...STRICT, ...settings })
    await built.expectSameOutput()
    return built
  }

  test.each([
    '/**/*.{graphql,gql}',
    '/schema/*.@(gql|graphql)',
    '/schema/!(*.key)',
    '/{schema,other}/*.gql',
  ])('the glob %s takes what it matches, and nothing else', async (glob) => {
    const { code } = await same(
      {
        'node_modules/': '',
        'main.cjs': `${REQUIRES} const first = (glob) => fs.readFileSync(glob.replace(/\\/(schema|[*{]).*/, '/schema/a.gql'), 'utf8')
          console.log(first(__dirname + '${glob}'))`,
        'schema/a.gql': 'schema',
        'schema/server.key': 'SECRET',
        'account.json': '"SECRET"',
      },
      CJS,
    )
    expect(contentsIn(code)).toBe('schema')
  })

  test('a search that comes down from above finds the files', () =>
    same(
      {
        'node_modules/': '',
        'main.cjs': `${REQUIRES} const step = (at, name) => at && fs.readdirSync(at).includes(name) && path.join(at, name)
          const reach = (folder) => Boolean(folder.split(path.sep).slice(1).reduce(step, path.parse(folder).root))
          console.log(reach(path.join(__dirname, 'migrations')))`,
        'migrations/1.sql': '',
      },
      CJS,
    ))

  test('no path leads through a hidden folder, unless nothing else can be written to', async () => {
    const { alone, run } = await program(
      host,
      {
        'node_modules/': '',
        'main.cjs': `${REQUIRES} console.log(path.join(__dirname, 'a.html'))`,
        'a.html': '',
      },
      CJS,
    )
    const hidden = { XDG_CACHE_HOME: alone.path('.cache') }
    expect((await run(hidden)).stdout).toContain(alone.path('tmp'))
    alone.write({ file: '' })
    expect((await run({ ...hidden, TMPDIR: alone.path('file') })).stdout).toContain('.cache')
  })

  test('a module that is imported, and that a library loads too, is reported', async () => {
    const { report } = await program(
      host,
      {
        ...LOADER,
        'main.cjs': `require('./entities/user.cjs'); require('loader')(__dirname + '/entities/*.cjs')`,
        'entities/user.cjs': 'exports.User = class {}',
      },
      CJS,
    )
    expect(report).toMatch(/main\.cjs:1:.*'entities\/user\.cjs' is bundled.*second copy/)
  })

  test('so is a package, which `embed` then shares, also beside a folder of its name', async () => {
    const files = {
      ...LOADER,
      ...pack('graph', { 'index.js': 'exports.Failure = class {}' }),
      'main.cjs': `console.log(require('loader')(__dirname + '/graph/*.cjs')[0] instanceof require('graph').Failure)`,
      'graph/a.cjs': `module.exports = new (require('graph').Failure)()`,
    }
    expect((await program(host, files, CJS)).report).toMatch(
      /'graph' is bundled.*add 'node_modules\/graph' to singleFile\.embed/,
    )
    await same(files, { ...CJS, singleFile: { embed: 'node_modules/graph', strict: true } })
  })

  test('an index loads the modules beside it', () =>
    same(
      {
        'node_modules/': '',
        'package.json': { name: 'app' },
        'main.cjs': `console.log(require('./models/index.js'), require('./models/user.js').loads++)`,
        'models/user.js': `exports.loads = 0`,
        'models/index.js': `${REQUIRES} const own = path.basename(__filename)
          module.exports = fs.readdirSync(__dirname).filter((name) => name !== own)
            .map((name) => [own, path.basename(__dirname), name, require(path.join(__dirname, name)).loads++])`,
      },
      CJS,
    ))

  test.each([
    ['', `name.endsWith(path.extname(__filename)) || !name.includes('.')`],
    [', { recursive: true }', `/\\.js$/.test(name)`],
  ])(
    'readdirSync(__dirname%s) finds subfolders, and no file of another kind',
    async (options, test) => {
      const { code } = await same(
        {
          'node_modules/': '',
          'package.json': { name: 'app' },
          'main.cjs': `console.log(require('./routes/index.js'))`,
          'routes/a.js': `module.exports = 'a'`,
          'routes/users/index.js': `module.exports = 'users'`,
          'routes/key.json': '"SECRET"',
          'routes/index.js': `${REQUIRES} module.exports = fs.readdirSync(__dirname${options})
          .filter((name) => path.join(__dirname, name) !== __filename && (${test})).sort()
          .map((name) => require(path.join(__dirname, name)))`,
        },
        CJS,
      )
      expect(contentsIn(code)).not.toContain('SECRET')
    },
  )

  test('a module keeps its name, however it is read', () =>
    same(
      {
        'node_modules/': '',
        'main.cjs': `console.log(require('./commands/ping.cjs'))`,
        'commands/ping.cjs': `${REQUIRES} module.exports = [path.basename(__filename, path.extname(__filename)),
          path.parse(__filename).name, __filename.split(path.sep).pop(), __filename.slice(__dirname.length + 1)]`,
      },
      CJS,
    ))

  test('a folder in `outside` stays out, and a template that is copied brings no package', async () => {
    const { code } = await same(
      {
        ...pack('other', { 'index.js': 'SECRET' }),
        'main.cjs': `${REQUIRES} if (process.argv[9]) fs.cpSync(path.join(__dirname, 'site'), 'made', { recursive: true })`,
        'site/app.js': `require('other')`,
        'site/uploads/a.txt': 'SECRET',
      },
      { ...CJS, singleFile: { outside: './site/uploads/', strict: true } },
    )
    expect(contentsIn(code)).toBe(`require('other')`)
  })

  test('a helper that reads from its folder gets the names that are computed too', () =>
    same(
      {
        'node_modules/': '',
        'main.cjs': `${REQUIRES} const read = (name) => fs.readFileSync(path.join(__dirname, name), 'utf8')
          console.log(read('a.txt'), ['b'].map((name) => read(\`sql/\${name}.sql\`) + read('text/' + name)))`,
        'a.txt': 'a',
        'sql/b.sql': 'b',
        'text/b': 'c',
      },
      CJS,
    ))

  test("a file's URL is one for the module that gets it", () =>
    same({
      'node_modules/': '',
      'main.js': `import { read } from './read.js'
        console.log(read(new URL('./a.txt', import.meta.url).href), read(import.meta.resolve('./a.txt')))`,
      'read.js': `import fs from 'node:fs'; export const read = (url) => fs.readFileSync(new URL(url), 'utf8')`,
      'a.txt': 'a',
    }))

  test.each([
    `fs.readFileSync(new URL('./a.txt', typeof document === 'undefined' ? new (require('u' + 'rl').URL)('file:' + __filename).href : document.baseURI), 'utf8')`,
    'fs.readFileSync(eval(`require.resolve("./a.txt")`), "utf8")',
    '(() => { const file = eval(`require.resolve("./a.txt")`); return fs.readFileSync(file, "utf8") })()',
  ])('a package reads %s', (read) =>
    same(pack('dep', { 'index.js': `${REQUIRES} module.exports = ${read}`, 'a.txt': 'a' })),
  )

  test.each([
    ['a.mjml', '<mj-include path="./b.mjml" />', 'b.mjml'],
    ['a.twig', '{% use "b.twig" %}', 'b.twig'],
    ['a.sh', '. "$(dirname "$0")/b.sh"', 'b.sh'],
    ['a.py', 'from b import c', 'b.py'],
  ])('%s with %s brings %s', (name, text, other) =>
    same(
      {
        'node_modules/': '',
        'main.cjs': `${REQUIRES} const beside = (file) => fs.readdirSync(file.slice(0, -${name.length}))
          console.log(beside(path.join(__dirname, 'parts/${name}')))`,
        [`parts/${name}`]: text,
        [`parts/${other}`]: '',
      },
      CJS,
    ),
  )

  test("a package's own Worker may take a name", () =>
    same({
      ...pack('dep', {
        'index.js': `exports.Worker = class { constructor(name) { this.name = name } }`,
      }),
      'main.js': `import { Worker } from 'dep'; console.log(new Worker('emails').name)`,
    }))

  test('a database is reported, and a new file in a folder that is inside gets a warning', async () => {
    const files = {
      'node_modules/': '',
      'main.cjs': `${REQUIRES} const save = (folder) => fs.writeFileSync(folder + '/new', '')
        save(path.join(__dirname, 'data'))`,
      'data/app.db': 'SQLite format 3\0',
    }
    const { report, run } = await program(host, files, CJS)
    expect(report).toMatch(/The database 'data\/app\.db' goes inside/)
    expect((await run()).stderr).toMatch(/data.new will be lost/)
    const singleFile = { embed: 'data/app.db' }
    expect((await program(host, files, { ...CJS, singleFile })).report).toBe('')
  })

  test('a built-in that opens files by itself finds them on disk', async () => {
    const { run } = await program(
      host,
      {
        'node_modules/': '',
        'main.js': `import { WASI } from 'node:wasi'; import { join } from 'node:path'
          console.log(typeof new WASI({ version: 'preview1', preopens: { '/': join(import.meta.dirname, 'box') } }))`,
        'box/a.txt': '',
      },
      STRICT,
    )
    expect(await run()).toMatchObject({ status: 0, stdout: 'object\n' })
  })

  test('a native package brings the package that has its build for this machine', () => {
    const prebuild = `dep-${process.platform}-${process.arch}`
    return same({
      ...pack(prebuild, { 'index.js': `module.exports = 'built'` }),
      ...pack('find', {
        'index.js': `module.exports = (folder) => require('module').createRequire(folder + '/package.json')(['dep', process.platform, process.arch].join('-'))`,
      }),
      ...pack(
        'dep',
        { 'index.js': `module.exports = require('find')(__dirname)` },
        { gypfile: true, optionalDependencies: { [prebuild]: '*', 'dep-other-cpu': '*' } },
      ),
    })
  })

  test('an optional peer of a package in `embed` goes in only where it is named', async () => {
    const optional = { optional: true }
    const { code } = await same(
      {
        ...pack('driver', { 'index.js': `module.exports = 'driver'` }),
        ...pack('compiler', { 'index.js': 'FOR TYPES' }),
        ...pack(
          'dep',
          { 'index.js': `module.exports = require('driver')` },
          {
            peerDependencies: { driver: '*', compiler: '*' },
            peerDependenciesMeta: { driver: optional, compiler: optional },
          },
        ),
      },
      { singleFile: { embed: 'dep', strict: true } },
    )
    expect(contentsIn(code)).not.toContain('FOR TYPES')
  })
})
