import { setTimeout } from 'node:timers/promises'
import nodeResolve from '@rollup/plugin-node-resolve'
import { watch } from 'rollup'
import { createServer } from 'vite'
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { openDevServer, pageFor } from '../support/browser.js'
import {
  adapters,
  BUNDLERS,
  errorOf,
  esbuild,
  EVERY_HOST,
  rollup,
  run,
  valueOf,
  viteDev,
} from '../support/bundlers.js'
import { createProject, defaultExportOf, installed, node } from '../support/project.js'
import { watching } from '../support/watching.js'

const options = { direct: ['lib'] }
/** Any bundler fails on this file, so a build that passes has not loaded it. */
const POISON = `import './does-not-exist.js'; export const poison = 1`
const LOG = { 'log.js': 'export const log = []' }
const logs = (word) => `import { log } from '../log.js'; log.push('${word}');`

afterEach(() => {
  vi.unstubAllEnvs()
  vi.restoreAllMocks()
})

describe.each(EVERY_HOST)('$name', (host) => {
  test('`export default name` keeps its first value', async () => {
    const files = {
      'lib/a.js': 'export let count = 0; export const add = () => count++',
      'lib/index.js': `import { count } from './a.js'; export default count; export { add } from './a.js'`,
      'main.js': `import count, { add } from './lib/index.js'; add(); export default count`,
    }
    expect(await valueOf(host, files, { options })).toBe(0)
  })

  test.each(['../../polyfill.js', 'polyfill'])(
    'a skipped module keeps its bare import of %s, which is not trusted',
    async (specifier) => {
      const polyfill = `globalThis.patched = 'patched'`
      const files = {
        'polyfill.js': polyfill,
        'node_modules/polyfill/package.json': { name: 'polyfill', main: 'index.js' },
        'node_modules/polyfill/index.js': polyfill,
        'lib/a.js': `export const a = 'a'`,
        'lib/sub/b.js': `import '${specifier}'; export const b = 1`,
        'lib/sub/index.js': `export * from './b.js'`,
        'lib/index.js': `export { a } from './a.js'; export { b } from './sub/index.js'`,
        'main.js': `import { a } from './lib/index.js'; const { patched } = globalThis
          delete globalThis.patched; export default [a, patched]`,
      }
      expect(await valueOf(host, files, { options })).toEqual(['a', 'patched'])
    },
  )

  test('goes through every form of re-export, at any depth, in the order of the barrel', async () => {
    const value = await valueOf(
      host,
      {
        ...LOG,
        'lib/poison.js': POISON,
        'lib/a.js': `${logs('a')} export const a = 'a'; export default 'default of a'`,
        'lib/b.js': `${logs('b')} export const b = 'b'; export { b as 'b-b' }`,
        'lib/c.ts': `${logs('c')} export const c = 'c'; export interface Shape {}; export type Kind = 1`,
        'lib/ns.js': `export const n = 'n'`,
        'lib/sub/index.js': `'use strict'; export * from '../poison.js'; export * from '../c.ts'`,
        'lib/index.js': `export { poison as named } from './poison.js'
        export { a as renamed, default } from './a.js'
        import { b } from './b.js'; export { b }; export { 'b-b' as 'c-c' } from './b.js'
        export * as ns from './ns.js'
        export * from './sub/index.js'`,
        'again.js': `export { b as viaExport, ns } from './lib/index.js'`,
        'main.ts': `import whole, { c, type Shape, Kind, b, renamed, 'c-c' as odd, ns } from './lib/index.js'
        import { viaExport, ns as same } from './again.js'; import { log } from './log.js'
        export default [whole, renamed, b, c, odd, ns.n, ns === same, viaExport, log] as Shape | Kind`,
      },
      { options },
    )
    expect(value).toEqual(['default of a', 'a', 'b', 'c', 'b', 'n', true, 'b', ['a', 'b', 'c']])
  })

  test('names from $exports load only their own files, with no option', async () => {
    const files = {
      'lib/poison.js': POISON,
      'lib/my-button.ts':
        'export default function MyButton() { return 1 }; export interface Props {}',
      'main.ts': `import { MyButton, type Props } from './lib/$exports'; export default MyButton() as Props`,
      'tsconfig.json': { compilerOptions: { verbatimModuleSyntax: true } },
    }
    const { value, project } = await run(host, files)
    expect([value, project.has('.modweave/types/lib/$exports.d.ts')]).toEqual([
      1,
      host.family !== 'node',
    ])
  })

  test('a cycle that needs the order of the barrel keeps it', async () => {
    const files = {
      'lib/leaf.js': `import { Root } from './root.js'; export class Leaf extends Root {}`,
      'lib/root.js': `import { Leaf } from './leaf.js'; export class Root { static make = () => new Leaf() }`,
      'lib/user.js': `export { Root as Base } from './root.js'; export const own = 1`,
      'lib/index.js': `export * from './leaf.js'; export * from './root.js'; export * from './user.js'`,
      'main.js': `import { Base, Root } from './lib/index.js'; export default Root.make() instanceof Base`,
    }
    expect(await valueOf(host, files, { options })).toBe(true)
  })

  test("a cycle keeps its order where the project's own memo runs its function at once", async () => {
    const files = {
      'lib/memo.js': 'export const memo = (make) => make()',
      'lib/leaf.js': `import { memo } from './memo.js'; import { root } from './root.js'; export const leaf = memo(() => root.name)`,
      'lib/root.js': `import { leaf } from './leaf.js'; export const root = { name: String('root'), leaf: () => leaf }`,
      'lib/index.js': `export * from './leaf.js'; export * from './root.js'`,
      'main.js': `import { root } from './lib/index.js'; export default root.leaf()`,
    }
    expect(await valueOf(host, files, { options })).toBe('root')
  })

  test.each([
    ['a directive', `'use server'; export * from './a.js'; export * from './other.js'`],
    ['a bare import', `import './other.js'; export * from './a.js'`],
    [
      'code',
      `import { other } from './other.js'; export const sum = other + 1; export * from './a.js'`,
    ],
  ])('a barrel with %s stays as written', async (_, index) => {
    const files = {
      ...LOG,
      'lib/a.js': 'export const a = 1',
      'lib/other.js': `${logs('other')} export const other = 1`,
      'lib/index.js': index,
      'main.js': `import { a } from './lib/index.js'; import { log } from './log.js'; export default [a, log]`,
    }
    expect(await valueOf(host, files, { options })).toEqual([1, ['other']])
  })

  test.each([
    ['a constant', `export const version = '1.0.0'; export function helper() {}`],
    ["'use client'", `'use client';`],
    ['a bare import that does nothing', `import './quiet.js';`],
  ])('a barrel with %s is passed', async (_, start) => {
    const files = {
      'lib/a.ts': `import { B } from './b.ts'; export class A { b?: B }; export const a = 1`,
      'lib/b.ts': `import { A } from './a.ts'; export class B extends A {}`,
      'lib/quiet.js': 'export const quiet = {}',
      'lib/poison.js': POISON,
      'lib/index.js': `${start}\nexport * from './a.ts'; export * from './poison.js'`,
      'main.js': `export { a as default } from './lib/index.js'`,
    }
    expect(await valueOf(host, files, { options })).toBe(1)
  })

  test('a barrel that nothing vouches for stays, and a name and the namespace are one module', async () => {
    const files = {
      ...LOG,
      'lib/a.js': 'export const state = {}',
      'lib/other.js': `${logs('other')} export const other = 1`,
      'lib/index.js': `export * from './a.js'; export * from './other.js'`,
      'whole.js': `import * as lib from './lib/index.js'; export default lib`,
      'named.js': `import { state } from './lib/index.js'; import { log } from './log.js'; export default [state, log]`,
      'main.js': `import lib from './whole.js'; import named from './named.js'; export default lib.state === named[0]`,
    }
    expect(await valueOf(host, files, { options })).toBe(true)
    expect(await valueOf(host, files, { options: { direct: true }, entry: 'named.js' })).toEqual([
      {},
      ['other'],
    ])
  })

  test.each(['twin', 'absent'])(
    'the name %s gives what it gives without the option',
    async (name) => {
      const project = createProject({
        'lib/a.js': 'export const twin = 1',
        'lib/b.js': 'export const twin = 2',
        'lib/index.js': `export * from './a.js'; export * from './b.js'`,
        'main.js': `import { ${name} } from './lib/index.js'; export default [${name}]`,
      })
      const outcome = (settings) => valueOf(host, project, settings).catch((error) => error.message)
      expect(await outcome({ options })).toEqual(await outcome({}))
    },
  )

  test('an instance still replaces a barrel', async () => {
    const files = {
      'lib/a.js': `export const a = 'real'`,
      'lib/index.js': `export * from './a.js'`,
      'fake.js': `export const a = 'fake'`,
      'app.js': `export { a } from './lib/index.js'`,
      'main.js': `export { a as default } from './app.js' with { instance: 't', 'replace:./lib/index.js': './fake.js' }`,
    }
    expect(await valueOf(host, files, { options })).toBe('fake')
  })
})

const packageAt = (folder, version, sideEffects = false) => ({
  [`${folder}/package.json`]: {
    name: 'icons',
    type: 'module',
    sideEffects,
    exports: { require: './wrong.js', default: './index.js' },
  },
  [`${folder}/index.js`]: `export { default as Home } from './hidden/home.js'; export * from './poison.js'`,
  [`${folder}/hidden/home.js`]: `export default 'home ${version}'`,
  [`${folder}/poison.js`]: POISON,
})

describe.each(BUNDLERS)('$name', (host) => {
  const settings = { options: { direct: true } }

  test('two versions of a package, past its exports map', async () => {
    const files = {
      ...packageAt('node_modules/icons', 1),
      ...packageAt('old/node_modules/icons', 2),
      'old/use.js': `export { Home as Old } from 'icons'`,
      'main.js': `import { Home } from 'icons'; import { Old } from './old/use.js'; export default [Home, Old]`,
    }
    expect(await valueOf(host, files, settings)).toEqual(['home 1', 'home 2'])
  })

  test('a list of effects keeps the CSS of what is used, and a listed module', async () => {
    const files = (listed) => ({
      ...packageAt('node_modules/icons', 1, listed),
      'node_modules/icons/hidden/home.js': `import './home.css'; export default 'home'`,
      'node_modules/icons/hidden/home.css': '.kept-rule { color: red }',
      'main.js': `export { Home as default } from 'icons'`,
    })
    const { project } = await run(host, files(['*.css']), {
      options: { direct: true, singleFile: true },
    })
    expect(project.read('dist/main.js')).toContain('.kept-rule')
    expect(
      await errorOf(host, files(['*.css', './poison.js']), {
        options: { direct: true, singleFile: true },
      }),
    ).toContain('does-not-exist')
  })

  test('another package that declares its effects is still loaded', async () => {
    const files = {
      ...packageAt('node_modules/icons', 1),
      'node_modules/icons/index.js': `export * from 'patch'; export { default as Home } from './hidden/home.js'; export * from './poison.js'`,
      'node_modules/patch/package.json': { name: 'patch', type: 'module', sideEffects: true },
      'node_modules/patch/index.js': 'globalThis.patched = true; export const patch = 1',
      'main.js': `import { Home } from 'icons'; export default [Home, globalThis.patched]`,
    }
    expect(await valueOf(host, files, settings)).toEqual(['home 1', true])
  })

  test('a CommonJS barrel stays as written', async () => {
    const files = {
      'lib/a.cjs': 'exports.a = 1',
      'lib/index.cjs': `module.exports = { ...require('./a.cjs') }`,
      'main.js': `export { a as default } from './lib/index.cjs'`,
    }
    expect(await valueOf(host, files, { options })).toBe(1)
  })

  test('a name is traced once, however many modules import it', async () => {
    const names = Array.from({ length: 20 }, (_, at) => `page${at}`)
    const project = createProject({
      ...MOVING(''),
      ...Object.fromEntries(
        names.map((name) => [`${name}.js`, `export { name as ${name} } from './lib/index.js'`]),
      ),
      'main.js': `${names.map((name) => `import { ${name} } from './${name}.js'\n`).join('')}export default ${names.join('+')}`,
    })
    let asked = 0
    const count = (specifier) => void (asked += specifier === './a.js')
    const counter = { name: 'counter', enforce: 'pre', resolveId: count }
    const setup = (build) => build.onResolve({ filter: /./ }, ({ path }) => count(path))
    const plugins = {
      vite: [counter],
      rollup: [counter],
      rolldown: [counter],
      esbuild: [{ name: 'counter', setup }],
    }
    expect(await valueOf(host, project, { options, plugins })).toBe('a'.repeat(20))
    expect(asked).toBe(1)
  })

  test('importers follow a name that moves, in watch mode', async () => {
    const project = createProject(MOVING('export default'))
    await exerciseMoves(project, (await watching(host, project, { options })).expectValue)
  })
})

test('so many names that a star barrel is indexed lead to the same files as a few', async () => {
  const names = Array.from({ length: 600 }, (_, at) => `n${at}`)
  const files = {
    ...Object.fromEntries(
      names.map((name) => [`lib/${name}.js`, `export const ${name} = '${name}'`]),
    ),
    'lib/poison.js': POISON,
    'lib/deep.js': `export const deep = 'deep'`,
    'lib/inner.js': `export * from './deep.js'`,
    'lib/index.js': [...names, 'poison', 'inner']
      .map((name) => `export * from './${name}.js'`)
      .join('\n'),
    'main.js': `import { ${names}, deep } from './lib/index.js'; export default [${names}, deep]`,
  }
  expect(await valueOf(esbuild, files, { options })).toEqual([...names, 'deep'])
})

test("Rollup's watch mode goes on once the file that a barrel lacked is there", async () => {
  const project = createProject(MOVING('export default'))
  const { config, file } = rollup.configure(project, { options })
  const watcher = watch({ ...config, plugins: [config.plugins[0], nodeResolve()] })
  onTestFinished(() => watcher.close())
  const nextError = () =>
    new Promise((resolve) =>
      watcher.on('event', ({ code, error }) => /^(?:ERROR|END)$/.test(code) && resolve(error)),
    ).finally(() => setTimeout(300))
  await nextError()
  project.write({ 'lib/index.js': `export { name } from './added'` })
  expect((await nextError()).message).toContain('./added')
  project.write({
    'lib/added.js': `export const name = 'added'`,
    'lib/index.js': `export { name } from './added';`,
  })
  expect(await nextError()).toBeUndefined()
  expect(await defaultExportOf(file)).toBe('added')
})

const MOVING = (result) => ({
  'lib/a.js': `export const name = 'a'`,
  'lib/b.js': 'export const other = 1',
  'lib/c.js': `export const name = 'c'`,
  'lib/index.js': `export * from './a.js'; export * from './b.js'`,
  'twin.js': `export { name as twin } from './lib/index.js'`,
  'main.js': `import { name } from './lib/index.js'; import { twin } from './twin.js'
    ${result} name === twin ? name : 'they differ'`,
})

async function exerciseMoves(project, expectValue) {
  await expectValue('a')
  project.write({ 'lib/b.js': `export const name = 'b'`, 'lib/a.js': 'export const other = 1' })
  await expectValue('b')
  project.write({ 'lib/index.js': `export * from './c.js'` })
  await expectValue('c')
}

test("Vite's dev server fetches only the files that are used, and follows a name that moves", async () => {
  const project = createProject({
    ...MOVING('globalThis.result ='),
    'index.html': pageFor('/main.js'),
  })
  const page = await openDevServer(project, { options })
  await expect.poll(page.result).toBe('a')
  expect(page.requests.filter((url) => url.includes('/lib/'))).toEqual([
    expect.stringMatching(/\/lib\/a\.js$/),
  ])
  await exerciseMoves(project, (value) => expect.poll(page.result).toBe(value))
})

test("Vite's dev server follows a name for importers that were asked for at different times", async () => {
  const project = createProject(MOVING('export default'))
  const server = await createServer({
    root: project.root,
    configFile: false,
    logLevel: 'silent',
    plugins: [adapters.vite(options)],
    server: { middlewareMode: true, ws: false, preTransformRequests: false },
  })
  onTestFinished(() => server.close())
  const sourceIn = async (file) => /lib\/(\w+)/.exec((await server.transformRequest(file)).code)[1]
  expect(await sourceIn('/twin.js')).toBe('a')
  await setTimeout(1100)
  expect(await sourceIn('/main.js')).toBe('a')
  project.write({ 'lib/index.js': `export * from './c.js'` })
  await expect.poll(() => Promise.all(['/twin.js', '/main.js'].map(sourceIn))).toEqual(['c', 'c'])
})

test('a package that Vite pre-bundles stays whole', async () => {
  const project = createProject({
    ...packageAt('node_modules/icons', 1),
    'node_modules/icons/poison.js': 'export const harmless = 1',
    'index.html': pageFor('/main.js'),
    'main.js': `import { Home } from 'icons'; globalThis.result = Home`,
  })
  const page = await openDevServer(project, { options: { direct: true } })
  await expect.poll(page.result).toBe('home 1')
  expect(page.requests.filter((url) => url.includes('icons'))).toEqual([
    expect.stringContaining('/.vite/deps/icons.js'),
  ])
})

test("under Vitest, a barrel's mock applies", async () => {
  const project = createProject({
    ...MOVING('export default'),
    ...installed('modweave', 'vitest'),
    'vitest.config.js': `import modweave from 'modweave/vite'; export default { plugins: [modweave({ direct: ['lib'] })] }`,
    'a.test.js': `import { expect, test, vi } from 'vitest'; import name from './main.js'
      vi.mock('./lib/index.js', () => ({ name: 'mocked' })); test('mock', () => expect(name).toBe('mocked'))`,
  })
  const { stdout } = await node(['node_modules/vitest/vitest.mjs', 'run', '--reporter=json'], {
    cwd: project.root,
  })
  expect(JSON.parse(stdout)).toMatchObject({ success: true, numPassedTests: 1 })
})

test.each([rollup, esbuild, viteDev])(
  '$name: DEBUG tells what was skipped, and why an import stayed',
  async (host) => {
    vi.stubEnv('DEBUG', 'other,modweave:*')
    const lines = vi.spyOn(console, 'error').mockImplementation(() => {})
    const main = `import { name } from './lib/index.js'\nimport { other } from './lib/b.js'; export default [name, other]`
    await run(host, { ...MOVING(''), 'main.js': main }, { options })
    expect(lines.mock.calls.flat()).toEqual([
      expect.stringMatching(
        /main\.js:1:1 name from '\.\/lib\/index\.js' comes from .*lib\/a\.js, skipping .*lib\/index\.js and 1 more of its imports$/,
      ),
      expect.stringMatching(
        /main\.js:2:1 other from '\.\/lib\/b\.js' stays as written: it has code/,
      ),
    ])
  },
)

test("with server components, a name goes past 'use client' only to another", async () => {
  const files = {
    'lib/marked.js': `'use client'; export const marked = 1`,
    'lib/plain.js': 'export const plain = 1',
    'lib/poison.js': POISON,
    'lib/index.js': `'use client'; export * from './marked.js'; export * from './plain.js'; export * from './poison.js'`,
  }
  const build = (name) =>
    valueOf(
      esbuild,
      { ...files, 'main.js': `export { ${name} as default } from './lib/index.js'` },
      { options, esbuild: { conditions: ['react-server'] } },
    )
  expect(await build('marked')).toBe(1)
  await expect(build('plain')).rejects.toThrow('does-not-exist')
})

test.each([rollup, viteDev])(
  '$name: other plugins see an import as it is written',
  async (host) => {
    const macro = {
      name: 'macro',
      transform: (code) =>
        code.replace(`import { macro } from './lib/index.js'`, `const macro = 'compiled'`),
    }
    const files = {
      'lib/a.js': `export const macro = 'not compiled', name = 'a'`,
      'lib/poison.js': POISON,
      'lib/index.js': `export * from './a.js'; export * from './poison.js'`,
      'main.js': `import { macro } from './lib/index.js'\nimport { name } from './lib/index.js'\nexport default [macro, name]`,
    }
    expect(
      await valueOf(host, files, { options, plugins: { rollup: [macro], vite: [macro] } }),
    ).toEqual(['compiled', 'a'])
  },
)

test('an import stays whose updates the module accepts', async () => {
  const files = {
    'lib/a.js': 'export const a = 1',
    'lib/b.js': `${logs('b')} export const b = 1`,
    'lib/index.js': `export * from './a.js'; export * from './b.js'`,
    ...LOG,
    'main.js': `import { a } from './lib/index.js'; import { log } from './log.js'
      import.meta.hot?.accept(['./lib/index.js'], () => {}); export default [a, log]`,
  }
  expect(await valueOf(viteDev, files, { options })).toEqual([1, ['b']])
})

test("a 'use client' in a comment makes no client module", async () => {
  const files = {
    'lib/plain.js': 'export const plain = 1',
    'lib/poison.js': POISON,
    'lib/index.js': `'use client'; export * from './plain.js'; export * from './poison.js'`,
    'main.js': `${'/'.repeat(80)}\n// 'use client'\nexport { plain as default } from './lib/index.js'`,
  }
  const settings = { options, esbuild: { conditions: ['react-server'] } }
  await expect(valueOf(esbuild, files, settings)).rejects.toThrow('does-not-exist')
})
