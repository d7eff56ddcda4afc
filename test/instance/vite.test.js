import { build } from 'vite'
import { describe, expect, test } from 'vitest'
import { openDevServer, openPage, pageFor, serve } from '../support/browser.js'
import { valueOf, viteConfig, viteDev, viteSsr } from '../support/bundlers.js'
import { FRAMEWORKS } from '../support/frameworks.js'
import { createProject, installed, node } from '../support/project.js'
import { IDENTITIES, PACKAGES } from './support.js'

const COMPARE = ['esm', 'cjs']
  .map(
    (name) => `import * as ${name} from '${name}'
    import * as ${name}A from '${name}' with { instance: 'a' }
    import * as ${name}B from '${name}' with { instance: 'b' }
    import { state as ${name}Inner } from '${name}/inner.js'`,
  )
  .join('\n').concat(`\nimport { dep } from 'dep'; ${IDENTITIES}
    const result = [
      identities(esm.state, esmInner, esmA.state, esmB.state),
      identities(cjs.state, cjsInner, cjsA.state, cjsB.state),
      identities(dep, esm.dep, esmA.dep, cjs.dep, cjsB.dep),
    ]`)
const APART = [
  [0, 0, 2, 3],
  [0, 0, 2, 3],
  [0, 0, 0, 0, 0],
]

test('pre-bundled packages with shared chunks are copied in the browser', async () => {
  const project = createProject({
    ...PACKAGES,
    'index.html': pageFor('/main.js'),
    'main.js': `${COMPARE}\nglobalThis.result = result`,
  })
  const page = await openDevServer(project)
  await expect.poll(async () => (await page.result()) ?? page.errors[0]).toEqual(APART)
  expect(page.requests.some((url) => url.includes('/.vite/deps/cjs.js'))).toBe(true)
  expect(page).toMatchObject({ loads: 1, warnings: [] })
})

test('packages are copied under Vitest', async () => {
  const project = createProject({
    ...PACKAGES,
    ...installed('modweave', 'vitest'),
    'vitest.config.js': `import modweave from 'modweave/vite'; export default { plugins: [modweave()] }`,
    'a.test.js': `import { expect, test } from 'vitest'\n${COMPARE}\ntest('apart', () => expect(result).toEqual(${JSON.stringify(APART)}))`,
  })
  const { stdout, stderr } = await node(['node_modules/vitest/vitest.mjs', 'run'], {
    cwd: project.root,
    env: { NO_COLOR: '1' },
  })
  expect(stdout + stderr).toMatch(/Tests +1 passed/)
})

test('an SSR build bundles the copies of a package that it leaves external', async () => {
  const files = { ...PACKAGES, 'main.js': `${COMPARE}\nexport default result` }
  const plugins = {
    vite: [{ name: 'default', config: (config) => void (config.ssr.noExternal = []) }],
  }
  expect(await valueOf(viteSsr, files, { plugins })).toEqual(APART)
})

test('an edit to a copied file, or to the settings, reaches the browser', async () => {
  const main = (settings) => `import { value as a } from './m.js' with { instance: 'a' }
    import { value as b } from './m.js' with { instance: 'b', ${settings} }; globalThis.result = [a, b]`
  const project = createProject({
    'index.html': pageFor('/main.js'),
    'leaf.js': 'export const value = 1',
    'fake.js': 'export const value = 0',
    'm.js': `export * from './leaf.js'`,
    'main.js': main(''),
  })
  const page = await openDevServer(project)
  await expect.poll(page.result).toEqual([1, 1])
  project.write({ 'leaf.js': 'export const value = 2' })
  await expect.poll(page.result).toEqual([2, 2])
  project.write({ 'main.js': main(`'replace:./leaf.js': './fake.js'`) })
  await expect.poll(page.result).toEqual([2, 0])
})

describe.each(Object.keys(FRAMEWORKS))('%s', (name) => {
  const { plugin, component, render, mount } = FRAMEWORKS[name]
  const settings = () => ({ plugins: { vite: [plugin()] } })
  const widget = (step) =>
    component(`String(next(${step}))`, `import { next } from './counter.js'`) +
    '<style scoped>p { margin-top: 7px }</style>'
  const files = (use) => ({
    ...installed(name),
    'counter.js': 'let count = 0; export const next = (step) => (count += step)',
    [`App.${name}`]: widget(1),
    ...Object.fromEntries(
      ['a', 'b', 'a'].map((instance, at) => [
        `use${at}.js`,
        `import App from './App.${name}' with { instance: '${instance}' }\n${use}`,
      ]),
    ),
  })

  test.each([viteSsr, viteDev])(
    'a component is copied with what its script imports on $name',
    async (host) => {
      const main = `import a from './use0.js'; import b from './use1.js'; import c from './use2.js'; export default Promise.all([a, b, c])`
      const pages = await valueOf(host, { ...files(render), 'main.js': main }, settings())
      expect(pages.map((html) => /<p[^>]*>(\d)/.exec(html)[1])).toEqual(['1', '1', '2'])
    },
  )

  test("a component's own import may name an instance", async () => {
    const app = component(
      `[a(1), a(1), b(1)].join()`,
      ['a', 'b']
        .map(
          (each) => `import { next as ${each} } from './counter.js' with { instance: '${each}' }`,
        )
        .join('\n'),
    )
    const all = {
      ...files(render),
      [`App.${name}`]: app,
      'main.js': `import App from './App.${name}'\n${render}`,
    }
    expect(await valueOf(viteSsr, all, settings())).toContain('<p>1,2,1</p>')
  })

  test('copies of a component stay apart after an edit in the dev server', async () => {
    const main = `import './use0.js'; import './use1.js'; import './use2.js'`
    const project = createProject({
      ...files(mount),
      'main.js': main,
      'index.html': pageFor('/main.js'),
    })
    const { page } = await openDevServer(project, settings())
    const texts = () =>
      page
        .locator('p')
        .allTextContents()
        .catch(() => [])
    await expect.poll(texts).toEqual(['1', '1', '2'])
    project.write({ [`App.${name}`]: widget(3) })
    await expect.poll(texts).toEqual(['3', '3', '6'])
    project.write({ 'counter.js': 'let count = 10; export const next = (step) => (count += step)' })
    await expect.poll(texts).toEqual(['13', '13', '16'])
    expect(await page.$eval('p', (p) => getComputedStyle(p).marginTop)).toBe('7px')
  })

  test('a component that is only used as a copy keeps its scoped style in a build', async () => {
    const project = createProject({ ...files(mount), 'index.html': pageFor('/use0.js') })
    await build(viteConfig(project, { ...settings(), entry: 'index.html' }).config)
    const { page } = await openPage(await serve(project.path('dist')))
    expect(await page.locator('p').evaluate((p) => getComputedStyle(p).marginTop)).toBe('7px')
  })
})
