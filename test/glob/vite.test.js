import { describe, expect, test } from 'vitest'
import { openDevServer, pageFor } from '../support/browser.js'
import { errorOf, valueOf, vite, viteDev, viteSsr } from '../support/bundlers.js'
import { FRAMEWORKS } from '../support/frameworks.js'
import { createProject, installed, modules, node } from '../support/project.js'

const NAMES = `Object.values(import.meta.glob('./m/*.js', { keys: 'name', eager: true, import: 'default' })).join()`

describe.each(Object.keys(FRAMEWORKS))('%s', (name) => {
  const { plugin, component, render, mount } = FRAMEWORKS[name]
  const settings = () => ({ plugins: { vite: [plugin()] } })
  const app = (value, main) => ({
    ...installed(name, 'dayjs'),
    ...modules('m/a.js', 'm/b.js'),
    [`App.${name}`]: component(value),
    'main.js': `import App from './App.${name}'\n${main}`,
  })

  test.each([viteSsr, viteDev])('renders a glob on $name', async (host) => {
    expect(await valueOf(host, app(NAMES, render), settings())).toContain('<p>m/a.js,m/b.js</p>')
  })

  test('an error has its position in the component', async () => {
    const message = await errorOf(viteSsr, app('import.meta.glob(nope)', render), settings())
    expect(message).toContain(`App.${name}:3:39: nope is only known`)
  })

  test('passes the dependency scan, and follows a new file in the browser', async () => {
    const project = createProject({
      ...app(NAMES, mount),
      'm/b.js': `import dayjs from 'dayjs'; export default dayjs('2020-02-02').year()`,
      'index.html': pageFor('/main.js'),
    })
    const { page, warnings, requests } = await openDevServer(project, settings())
    const text = () => page.textContent('p')
    await expect.poll(text).toBe('m/a.js,2020')
    // Found later than in the scan, the package would have made the page load twice.
    expect(requests.filter((url) => url.includes('/.vite/deps/dayjs.js'))).toHaveLength(1)
    expect(warnings).toEqual([])
    project.write(modules('m/c.js'))
    await expect.poll(text).toBe('m/a.js,2020,m/c.js')
  })
})

test('the dependency scan finds what globs reach, and odd names load in the browser', async () => {
  const names = ['m/a b.js', 'm/a+b&c.js', 'm/é.js']
  const project = createProject({
    ...installed('dayjs'),
    ...modules(...names),
    "m/y'=0.json": '"json"',
    'index.html': `<script type="module">
      import { locales } from './main.ts'
      const all = import.meta.glob('@/*', { keys: 'name', eager: true, import: 'default' })
      globalThis.result = [Object.values(all), (await locales.de()).months[2]]
    </script>`,
    'main.ts': `export const locales = import.meta.glob<object>('dayjs/locale/de*.js', { keys: 'name' })`,
  })
  const page = await openDevServer(project, { alias: { '@': 'm' } })
  await expect.poll(page.result).toEqual([[names[0], names[1], 'json', names[2]], 'März'])
  expect(page).toMatchObject({ loads: 1, errors: [], warnings: [] })
})

test('names a file that no URL of the dev server can reach', async () => {
  const project = createProject({
    ...modules('m/50%.js'),
    'index.html': pageFor('/main.js'),
    'main.js': `import.meta.glob('./m/*')`,
  })
  const { warnings } = await openDevServer(project)
  expect(warnings.join()).toMatch(/m\/50%\.js, because its path holds '%'/)
})

test('leaves excluded and virtual modules to Vite', async () => {
  const call = `Object.keys(import.meta.glob('/m/*.js'))`
  const virtual = {
    name: 'virtual',
    resolveId: (id) => (id === 'virtual:keys' ? `\0${id}` : null),
    load: (id) => (id === '\0virtual:keys' ? `export default ${call}` : null),
  }
  const files = {
    ...modules('m/a.js'),
    'theirs.js': `export default ${call}`,
    'main.js': `import a from 'virtual:keys'; import b from './theirs.js'; export default [a, b]`,
  }
  const settings = { options: { exclude: 'theirs.js' }, plugins: { vite: [virtual] } }
  expect(await valueOf(vite, files, settings)).toEqual([['/m/a.js'], ['/m/a.js']])
})

test("expands the globs of a build's workers", async () => {
  const project = createProject({
    ...modules('m/a.js'),
    'worker.js': `console.log(Object.keys(import.meta.glob('./m/*.js', { keys: 'name' })).join())`,
    'main.js': `export default new Worker(new URL('./worker.js', import.meta.url), { type: 'module' })`,
  })
  await vite.build(project)
  const worker = project.list('dist').find((name) => name.includes('worker'))
  expect((await node([project.path('dist', worker)])).stdout).toBe('a\n')
})

test('works under Vitest', async () => {
  const project = createProject({
    ...installed('modweave', 'vitest'),
    ...modules('m/a.js', 'm/b.js'),
    'vitest.config.js': `import modweave from 'modweave/vite'; export default { plugins: [modweave()] }`,
    'a.test.ts': `import { expect, test } from 'vitest'
      test('keys', () => expect(${NAMES}).toBe('m/a.js,m/b.js'))`,
  })
  const args = ['node_modules/vitest/vitest.mjs', 'run', '--reporter=json']
  const { stdout } = await node(args, { cwd: project.root })
  expect(JSON.parse(stdout)).toMatchObject({ success: true, numPassedTests: 1 })
})

test('a dev server of Vite whose config has environments, as Vitest 2 gives Vite 5', async () => {
  const files = { ...modules('m/a.js'), 'main.js': `export default ${NAMES}` }
  const environments = { client: {}, ssr: {} }
  const plugin = { name: 'environments', config: () => ({ environments }) }
  expect(await valueOf(viteDev, files, { plugins: { vite: [plugin] } })).toBe('m/a.js')
})
