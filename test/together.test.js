import { build } from 'vite'
import { describe, expect, test } from 'vitest'
import { openAlone, openDevServer, openPage, pageFor, serve } from './support/browser.js'
import { adapters, BUNDLERS, rollup, valueOf, vite, viteConfig } from './support/bundlers.js'
import { createProject, modules, node, REPOSITORY } from './support/project.js'

const APP = {
  ...modules('icons/a.js', 'icons/b.js', 'pages/home.js', 'jobs/one.js', 'jobs/two.js'),
  'lib/index.ts': '// modweave:barrel\n// modweave:end\n',
  'lib/clamp.ts': 'export const clamp = (n: number): number => Math.min(n, 5)',
  'lib/heavy.ts': `globalThis.skipped = false; export const heavy = 1`,
  'db.js': `export const query = () => 'real'`,
  'fake-db.js': `export const query = () => 'fake'`,
  'api.js': `import { clamp } from './lib/$exports'; export { query } from './db.js'; let count = 0; export const next = () => clamp(++count)`,
  'worker.js': `postMessage(Object.values(import.meta.glob('./jobs/*.js', { eager: true, import: 'default' })))`,
  'index.html': pageFor('./main.js'),
  'main.js': `import { factory } from 'modweave/runtime'
    import { clamp } from './lib/index.ts'
    import pages from './pages/$lazy'
    import * as api from './api.js'
    import * as tested from './api.js' with { instance: 'test', 'replace:./db.js': './fake-db.js' }
    const create = factory(() => import('./api.js'), { replaceable: ['./db.js'] })
    const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' })
    const jobs = new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data)))
    const made = await create({ replace: { './db.js': { query: () => 'given' } } })
    globalThis.result = {
      icons: Object.keys(import.meta.glob('./icons/*.js', { keys: 'name' })),
      page: (await pages.home()).default,
      clamped: [clamp(9), globalThis.skipped ?? true],
      queries: [api, tested, made].map(({ query }) => query()),
      counts: [api, api, tested, made].map(({ next }) => next()),
      jobs: await jobs,
    }`,
}
const RESULT = {
  icons: ['a', 'b'],
  page: 'pages/home.js',
  clamped: [5, true],
  queries: ['real', 'fake', 'given'],
  counts: [1, 2, 1, 1],
  jobs: ['jobs/one.js', 'jobs/two.js'],
}
const OPTIONS = { barrels: true, direct: ['lib'] }

/** Builds the app as a site, and gives every file of the output. */
async function buildSite(host, project, isSingle) {
  if (host === vite) {
    await build(viteConfig(project, { options: { ...OPTIONS, singleFile: isSingle } }).config)
  } else {
    // These bundlers do not find a worker by themselves.
    const entry = isSingle ? 'main.js' : ['main.js', 'worker.js']
    const options = { ...OPTIONS, singleFile: isSingle && { html: 'index.html' } }
    await host.build(project, { entry, options, platform: 'browser' })
    if (!isSingle) project.write({ 'dist/index.html': APP['index.html'] })
  }
  return Object.fromEntries(
    project.list('dist').map((name) => [name, project.read(`dist/${name}`)]),
  )
}

const expectResult = (page) =>
  expect.poll(async () => (await page.result()) ?? page.errors[0]).toEqual(RESULT)

describe.each(BUNDLERS)('$name', (host) => {
  test.each([false, true])(
    'all features work together, and give the same bytes twice (single file: %s)',
    async (isSingle) => {
      const project = createProject(APP)
      const files = await buildSite(host, project, isSingle)
      project.remove('dist')
      expect(await buildSite(host, project, isSingle)).toEqual(files)

      const page = await (isSingle
        ? openAlone(files['index.html'])
        : openPage(await serve(project.path('dist'))))
      await expectResult(page)
      if (isSingle) page.expectAlone()
    },
  )

  test('one plugin object serves builds one after the other, and at once', async () => {
    const plugin = adapters[host.family]({ direct: ['lib'] })
    const filesFor = (word) => ({
      ...modules(`m/${word}.js`),
      [`lib/${word}.js`]: `export const name = '${word}'`,
      'lib/index.js': `export * from './${word}.js'`,
      'use.js': `export { name } from './real.js'`,
      'real.js': '',
      'main.js': `import { name } from './lib/index.js'
        import { name as replaced } from './use.js' with { instance: 'a', 'replace:./real.js': './lib/${word}.js' }
        export default [name, replaced, ...Object.keys(import.meta.glob('${host === rollup ? '.' : ''}/m/${word}.*', { keys: 'name' }))]`,
    })
    const projects = ['one', 'two'].map((word) => createProject(filesFor(word)))
    const values = await Promise.all(projects.map((project) => valueOf(host, project, { plugin })))
    expect(values).toEqual([Array(3).fill('one'), Array(3).fill('two')])
    projects[0].write(filesFor('three'))
    expect(await valueOf(host, projects[0], { plugin })).toEqual(Array(3).fill('three'))
  })
})

test("all features work together in Vite's dev server", async () => {
  const page = await openDevServer(createProject(APP), {
    options: { ...OPTIONS, singleFile: true },
  })
  await expectResult(page)
  expect(page).toMatchObject({ errors: [], warnings: [] })
})

const HEAVY = String.raw`node_modules/(?:@?oxc-|parse5|htmlparser2|postcss|chokidar|acorn).*|dist/chunks/pages\.js`

test.each(
  Object.keys(adapters).flatMap((name) => [
    [name, 'no syntax of ours', `import './a.js'`, /magic-string.*|dist\/chunks\/editing\.js/],
    // Rollup says only after the build that it makes no source maps.
    [
      name,
      'a plain glob',
      `export default import.meta.glob('./a*.js', { eager: true })`,
      name === 'rollup' ? /(?!)/ : /magic-string.*/,
    ],
  ]),
)(
  'modweave/%s loads no parser and no HTML or CSS library for a build with %s',
  async (name, _, main, alsoNeedless) => {
    const project = createProject({
      'main.js': main,
      'a.js': 'console.log(1)',
      'loaded.txt': '',
    })
    const hooks = `import { appendFileSync } from 'node:fs'
    export const load = (url, context, next) => (appendFileSync(${JSON.stringify(project.path('loaded.txt'))}, url + '\\n'), next(url, context))`
    const input = JSON.stringify(project.path('main.js'))
    const builds = {
      vite: `api.build({ root: ${JSON.stringify(project.root)}, logLevel: 'silent', plugins, build: { ssr: ${input} } })`,
      esbuild: `api.build({ entryPoints: [${input}], bundle: true, write: false, plugins })`,
    }
    const script = `import { createRequire, register } from 'node:module'
    const api = await import('${name}')
    const { cache } = createRequire(process.cwd() + '/'), before = new Set(Object.keys(cache))
    register('data:text/javascript,' + encodeURIComponent(${JSON.stringify(hooks)}))
    const plugins = [(await import('modweave/${name}')).default()]
    await ${builds[name] ?? `(await api.${name}({ input: ${input}, plugins })).generate({})`}
    console.log(Object.keys(cache).filter((each) => !before.has(each)).join('\\n'))`
    const { stdout, stderr } = await node(['--input-type=module', '-e', script], {
      cwd: REPOSITORY,
    })
    const loaded = stdout + project.read('loaded.txt')
    expect([stderr, loaded.includes('/core/dist/adapter.js')]).toEqual(['', true])
    expect(loaded.match(new RegExp(`${HEAVY}|${alsoNeedless.source}`, 'g'))).toBeNull()
  },
)
