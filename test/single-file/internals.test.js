import modweave from 'modweave/vite'
import { VERSION } from 'rollup'
import { gte } from 'semver'
import * as viteApi from 'vite'
import { describe, expect, test } from 'vitest'
import { Report } from '../../packages/core/src/single-file/report.ts'
import { errorOf, esbuild, rolldown, rollup, run, valueOf, vite } from '../support/bundlers.js'

const options = { singleFile: true }

test("esbuild: CSS modules of one file name share no class, whatever the class's name", async () => {
  const css = String.raw`.default { top: 0 } .é { top: 1px } .a\:b { composes: é; top: 2px }`
  const files = {
    'a/box.module.css': css,
    'b/box.module.css': css,
    'main.js': `import a from './a/box.module.css'; import b from './b/box.module.css'; export default [a, b]`,
  }
  const { value, project } = await run(esbuild, files, { options })
  expect(new Set(value.flatMap(Object.values)).size).toBe(6)
  for (const names of value) {
    const suffix = names.default.slice('box_default'.length)
    expect(names['a:b']).toBe(`box_é${suffix} box_a:b${suffix}`)
    // Four times in the names, and three times in the stylesheet.
    expect(project.read('dist/main.js').split(suffix).length - 1).toBe(4 + 3)
  }
})

test('vite: a CSS minifier that answers in another form is an error', async () => {
  const change = {
    name: 'change',
    configResolved({ plugins }) {
      plugins.find(({ name }) => name === 'vite:css-post').transform = (_, id) =>
        id.includes('.css') ? 'other' : null
    },
  }
  const files = { 'a.css': 'p { top: 0 }', 'main.js': `import './a.css'` }
  const settings = { options, minify: true, plugins: { vite: [change] } }
  expect(await errorOf(vite, files, settings)).toMatch(/vite:css-post.*UNSUPPORTED_VERSION/)
})

test('a Vitest that is not recognised is an error', () => {
  const { configureVitest } = modweave().find((plugin) => plugin.configureVitest)
  const project = { vite: { config: { plugins: [] } } }
  expect(() => configureVitest({ project })).toThrow(/Vitest.*UNSUPPORTED_VERSION/)
})

describe.each([vite, rollup, rolldown])('$name', (host) => {
  const files = {
    'm.js': `export default 'disk'`,
    'main.js': `import value from './m.js' with { instance: 'a' }; export default value`,
  }
  test.each([
    // Before Vite 8, one of Vite's own plugins has that name.
    ...(host !== vite || viteApi.rolldownVersion ? [['commonjs', undefined]] : []),
    ['vite:react-like', { id: /main\.js$/ }],
    ['globs', { id: '**/main.js' }],
  ])('attributes that a plugin named %s drops in load are noticed', async (name, filter) => {
    const handler = (id) => (id.endsWith('main.js') ? `export { default } from './m.js'` : null)
    const plugins = { [host.family]: [{ name, enforce: 'pre', load: { filter, handler } }] }
    expect(await errorOf(host, files, { plugins })).toMatch(/ATTRIBUTES_STRIPPED/)
  })

  // Rollup reads a hook's filter from version 4.38.
  test.runIf(host === rollup && gte(VERSION, '4.38.0'))(
    'a copy is loaded by a hook with a filter',
    async () => {
      const load = { filter: { id: /m\.js$/ }, handler: () => `export default 'plugin'` }
      const plugins = { rollup: [{ name: 'loader', load }] }
      expect(await valueOf(host, files, { plugins })).toBe('plugin')
    },
  )
})

test('a glob in `outside` that starts with ** also means files beside the root', () => {
  const report = new Report('/repository/app', { outside: ['**/*.map', '*.log'] })
  const files = ['/repository/node_modules/.pnpm/a/a.js.map', '/repository/a.log']
  expect(files.map((file) => report.isLeftOutside(undefined, file))).toEqual([true, false])
})
