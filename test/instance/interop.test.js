import * as viteApi from 'vite'
import { describe, expect, test } from 'vitest'
import { openDevServer, pageFor } from '../support/browser.js'
import {
  BUNDLERS,
  errorOf,
  esbuild,
  EVERY_HOST,
  rolldown,
  run,
  valueOf,
} from '../support/bundlers.js'
import { seedsUpTo } from '../support/everyday.js'
import { mixedGraph } from '../support/mixed-graphs.js'
import { inFolder } from '../support/module-graphs.js'
import { createProject } from '../support/project.js'
import { IDENTITIES } from './support.js'

const FACTORY = `import { factory } from 'modweave/runtime'`
const options = { types: false }

/** What Vite 7 and earlier need for CommonJS and `.cts` outside packages. */
const viteSettings = viteApi.rolldownVersion
  ? {}
  : { build: { commonjsOptions: { include: [/\.c?js/] } }, esbuild: { include: /\.c?ts$/ } }

/** Like lodash, Vue's build for Node, and a package compiled from an ES module. */
const PACKAGES = {
  'node_modules/dash/package.json': { name: 'dash' },
  'node_modules/dash/index.js': `(function () { var n = 0, _ = function () {}; _.uniqueId = function () { return ++n }; module.exports = _ })()`,
  'node_modules/view/package.json': { name: 'view', exports: './index.mjs' },
  'node_modules/view/index.mjs': `export * from './index.js'`,
  'node_modules/view/index.js': `var core = require('core'); Object.keys(core).forEach(function (k) { if (k !== 'default') exports[k] = core[k] })`,
  'node_modules/core/package.json': { name: 'core' },
  'node_modules/core/index.js': `exports.reactive = () => 'reactive'`,
}

describe.each(BUNDLERS)('$name', (host) => {
  test('one instance, or one call of a factory, is like the ordinary build', async () => {
    const seeds = seedsUpTo(40)
    const files = Object.assign({}, ...seeds.map((seed) => inFolder(`g${seed}`, mixedGraph(seed))))
    const resultsBy = (load, plugin) =>
      valueOf(
        host,
        {
          ...files,
          'main.js': `${plugin === false ? '' : FACTORY}
            export default Promise.all([${seeds.map((seed) => `${load(`'./g${seed}/entry.mjs'`)}.then((all) => all.result)`)}])`,
        },
        { plugin, options, vite: viteSettings },
      )
    const ordinary = await resultsBy((entry) => `import(${entry})`, false)
    const instances = await resultsBy((entry) => `import(${entry}, { with: { instance: 'a' } })`)
    const made = await resultsBy((entry) => `factory(() => import(${entry}))()`)
    for (const seed of seeds) {
      expect(instances[seed], `instance, seed ${seed}`).toEqual(ordinary[seed])
      expect(made[seed], `factory, seed ${seed}`).toEqual(ordinary[seed])
    }
  })
})

describe.each(EVERY_HOST)('$name', (host) => {
  test('a copy of CommonJS has the names that it turns out to have', async () => {
    const files = {
      ...PACKAGES,
      'app.js': `export { uniqueId } from 'dash'; export { reactive } from 'view'`,
      'main.js': `${FACTORY}
        import { uniqueId as a } from 'dash' with { instance: 'a' }
        import * as b from 'dash' with { instance: 'b' }
        const create = factory(() => import('./app.js'), { copy: 'all' })
        export default Promise.all([create(), create(), import('dash', { with: { instance: 'a' } })]).then(([c, d, again]) =>
          [a(), a(), b.uniqueId(), c.uniqueId(), d.uniqueId(), c.reactive(), again.default.uniqueId()])`,
    }
    expect(await valueOf(host, files, { options })).toEqual([1, 2, 1, 1, 1, 'reactive', 3])
  })

  test("a factory's require stays inside its instance, wherever it stands", async () => {
    const files = {
      'state.cjs': 'exports.n = 0',
      'effect.js': `require('./state.cjs').n++`,
      'data.json': { default: 1, other: 2 },
      'app.js': `import './effect.js'; import state from './state.cjs'; import data from './data.json'
        export const result = [state.n, require('./state.cjs') === state, data]`,
      'main.js': `${FACTORY}; const create = factory(() => import('./app.js'))
        export default Promise.all([create(), create()]).then((all) => all.map(({ result }) => result))`,
    }
    const one = [1, true, { default: 1, other: 2 }]
    expect(await valueOf(host, files, { options })).toEqual([one, one])
  })

  test.each([
    `const options = { with: { instance: 'a' } }\nimport('./a.js', options)`,
    `const attributes = { instance: 'a' }\nimport('./a.js', { with: attributes })`,
    `const attributes = { instance: 'a' }, options = { with: { ...attributes } }\nimport('./a.js', { ...options })`,
  ])('an instance that is not named in place is refused: %j', async (code) => {
    const message = await errorOf(host, { 'a.js': '', 'main.js': code })
    expect(message).toMatch(/main\.js:2:\d+: .*NOT_LITERAL/)
  })
})

test('options from another file get a warning, unless the file has attributes of its own', async () => {
  const { warnings } = await run(esbuild, {
    'a.js': '',
    'options.js': 'export default {}',
    'main.js': `import options from './options.js'\nexport default () => [import('./a.js', options), import('./a.json', options)]`,
  })
  expect(warnings.filter((each) => each.includes('NOT_LITERAL'))).toEqual([
    expect.stringContaining('main.js:2:40'),
  ])
})

describe.each(BUNDLERS)('JSX on $name', (host) => {
  test('a pragma may name an import of a factory', async () => {
    const files = {
      'h.js': 'let n = 0; export const h = (tag) => tag + ++n',
      'app.jsx': `/** @jsxRuntime classic */ /** @jsx h */\nimport { h } from './h.js'; export default <p />`,
      'main.js': `${FACTORY}; const create = factory(() => import('./app.jsx'))
        export default Promise.all([create(), create()]).then((all) => all.map((each) => each.default))`,
    }
    expect(await valueOf(host, files, { options })).toEqual(['p1', 'p1'])
  })
})

test.each([
  ['esbuild', esbuild, { esbuild: { jsx: 'automatic', jsxImportSource: '#ui' } }, {}],
  ['Rolldown', rolldown, { rolldown: { transform: { jsx: { importSource: '#ui' } } } }, {}],
  ...[esbuild, rolldown].map((host) => [
    `${host.name}, by a tsconfig`,
    host,
    {},
    { 'tsconfig.json': { compilerOptions: { jsx: 'react-jsx', jsxImportSource: '#ui' } } },
  ]),
])("the project's own JSX runtime is copied on %s", async (_, host, settings, more) => {
  const files = {
    ...more,
    'package.json': { name: 'project', type: 'module', imports: { '#ui/*': './ui/*.js' } },
    'ui/jsx-runtime.js': 'const state = {}; export const jsx = () => state',
    'app.tsx': 'export default (<p />) as object',
    'main.js': `${FACTORY}; ${IDENTITIES}; import plain from './app.tsx'
      import a from './app.tsx' with { instance: 'a' }; import b from './app.tsx' with { instance: 'b' }
      export default factory(() => import('./app.tsx'))().then((c) => identities(plain, a, b, c.default))`,
  }
  expect(await valueOf(host, files, { ...settings, options })).toEqual([0, 1, 2, 3])
})

test("in a browser, Vite's dev server gives a copy of CommonJS the names of the original", async () => {
  const project = createProject({
    ...PACKAGES,
    'index.html': pageFor('/main.js'),
    'main.js': `import { uniqueId } from 'dash'; import { uniqueId as a } from 'dash' with { instance: 'a' }
      import _, * as b from 'dash' with { instance: 'b' }
      const again = await import('dash', { with: { instance: 'a' } })
      globalThis.result = [uniqueId(), a(), a(), b.uniqueId(), _.uniqueId(), again.uniqueId()]`,
  })
  const page = await openDevServer(project, { options })
  await expect.poll(async () => (await page.result()) ?? page.errors[0]).toEqual([1, 1, 2, 1, 2, 3])
})
