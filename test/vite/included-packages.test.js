import { describe, expect, test } from 'vitest'
import { openDevServer, pageFor } from '../support/browser.js'
import { valueOf, vite, viteDev, viteSsr } from '../support/bundlers.js'
import { createProject, installed, modules } from '../support/project.js'

const inDep = (files) =>
  Object.fromEntries(
    Object.entries(files).map(([name, text]) => [`node_modules/dep/${name}`, text]),
  )

const FILES = {
  ...installed('modweave'),
  'package.json': { type: 'module', dependencies: { dep: '1' } },
  'node_modules/hoisted/index.js': `module.exports = 'hoisted'`,
  'node_modules/hoisted/package.json': { name: 'hoisted' },
  ...inDep({
    ...modules('m/a.js'),
    'package.json': { name: 'dep', type: 'module', main: 'index.js' },
    'node_modules/nested/index.js': `module.exports = 'nested'`,
    'node_modules/nested/package.json': { name: 'nested' },
    'counter.js': 'let count = 0; export const next = () => ++count',
    'index.js': `import { factory } from 'modweave/runtime'; import hoisted from 'hoisted'; import nested from 'nested'
      import { next as a } from './counter.js' with { instance: 'a' }
      import { next as b } from './counter.js' with { instance: 'b' }
      const create = factory(() => import('./counter.js'))
      export default async () => [a(), a(), b(), (await create()).next(), (await create()).next(),
        hoisted, nested, Object.keys(import.meta.glob('./m/*.js', { keys: 'name' }))]`,
  }),
  'index.html': pageFor('/main.js'),
  'main.js': `import run from 'dep'; import { next } from 'dep/counter.js' with { instance: 'a' }
    export default run().then((values) => (globalThis.result = [...values, next()]))`,
}
const EXPECTED = [1, 2, 1, 1, 1, 'hoisted', 'nested', ['a'], 3]

describe('a package in `include`', () => {
  test.each([
    ['by name', ['dep'], {}],
    ['by a RegExp, and listed in optimizeDeps', [/node_modules\/dep\//], { include: ['dep'] }],
  ])("has its instances in Vite's dev server: %s", async (_, include, optimizeDeps) => {
    const page = await openDevServer(createProject(FILES), {
      options: { include },
      vite: { optimizeDeps },
    })
    await expect.poll(async () => (await page.result()) ?? page.errors[0]).toEqual(EXPECTED)
    expect(page.warnings).toEqual([])
  })

  test.each([vite, viteSsr, viteDev])('has its instances on $name', async (host) => {
    const externalByDefault = {
      name: 'default',
      enforce: 'pre',
      config: {
        order: 'pre',
        handler: ({ ssr = {} }) => void Reflect.deleteProperty(ssr, 'noExternal'),
      },
    }
    const settings = { options: { include: ['dep'] }, plugins: { vite: [externalByDefault] } }
    const files =
      host === viteSsr
        ? { ...FILES, 'node_modules/nested': { link: 'dep/node_modules/nested' } }
        : FILES
    expect(await valueOf(host, files, settings)).toEqual(EXPECTED)
  })
})
