import { linkSync } from 'node:fs'
import * as esbuildApi from 'esbuild'
import { rolldown as rolldownApi } from 'rolldown'
import { rollup as rollupApi } from 'rollup'
import * as viteApi from 'vite'
import { describe, expect, test } from 'vitest'
import {
  BUNDLERS,
  esbuild,
  OTHER_THAN_VITE,
  rollup,
  vite,
  viteConfig,
} from '../support/bundlers.js'
import { createProject, link } from '../support/project.js'

/** Builds `main.js` into one file of the project. */
async function buildTo(host, project, output, singleFile = true, write = true) {
  const settings = { options: { singleFile }, entry: 'main.js' }
  const file = project.path(output)
  if (host === vite) {
    const [outDir, entryFileNames] = output.split('/')
    const rollupOptions = { input: project.path('main.js'), output: { entryFileNames } }
    const build = { outDir, emptyOutDir: false, write, rollupOptions }
    return viteApi.build(viteConfig(project, { ...settings, vite: { build } }).config)
  }
  const { output: _, ...config } = host.configure(project, settings).config
  if (host === esbuild)
    return esbuildApi.build({ ...config, outdir: undefined, outfile: file, write })
  const bundle = await (host === rollup ? rollupApi : rolldownApi)(config)
  return bundle[write ? 'write' : 'generate']({ file }).finally(() => bundle.close())
}

async function expectRefusal(project, input, build) {
  const contents = () => project.list('.').map((name) => [name, project.read(name)])
  const before = contents()
  await expect(build()).rejects.toThrow(new RegExp(`would replace \\S*${input},.*INVALID_OPTION`))
  expect(contents()).toEqual(before)
}

describe.each(BUNDLERS)('$name', (host) => {
  test.each([
    ['a module', `import './src/a.js'`],
    ['a lazy module', `import('./src/a.js')`],
    ['a worker', `new Worker(new URL('./src/a.js', import.meta.url), { type: 'module' })`],
    ['a text', `import text from './src/a.js?raw'; console.log(text)`],
    ['an asset', `import url from './src/a.js?url'; console.log(url)`],
  ])('the output does not replace %s', async (_, main) => {
    const project = createProject({ 'main.js': main, 'src/a.js': 'console.log(1)' })
    await expectRefusal(project, 'src/a.js', () => buildTo(host, project, 'src/a.js'))
  })

  test.each([
    ['a stylesheet', 'a.css'],
    ['a stylesheet that another imports', 'b.css'],
    ["a stylesheet's image", 'c.png'],
    ['a file named by its URL', 'd.wasm'],
  ])('nor, through a link, %s', async (_, input) => {
    const project = createProject({
      'main.js': `import './a.css'; console.log(new URL('./d.wasm', import.meta.url))`,
      'a.css': '@import "./b.css"; p { background: url(./c.png) }',
      'b.css': 'a { color: red }',
      'c.png': 'c',
      'd.wasm': 'd',
      'out/a.js': link(`../${input}`),
    })
    await expectRefusal(project, input, () => buildTo(host, project, 'out/a.js'))
  })

  test('nor a file under another of its names', async () => {
    const project = createProject({ 'main.js': 'console.log(1)', 'out/': '' })
    linkSync(project.path('main.js'), project.path('out/MAIN.js'))
    await expectRefusal(project, 'main.js', () => buildTo(host, project, 'out/MAIN.js'))
  })

  test('it replaces an earlier output that lies among the inputs', async () => {
    const project = createProject({
      'main.js': `import './public/a.js'`,
      'public/a.js': 'console.log(123)',
      'public/bundle.js': 'old',
    })
    await buildTo(host, project, 'public/bundle.js')
    expect(project.read('public/bundle.js')).toContain('123')
  })
})

describe.each(OTHER_THAN_VITE)('$name', (host) => {
  const page = '<!doctype html><script type="module" src="bundle.js"></script>'
  const FILES = { 'main.js': 'console.log(1)', 'public/index.html': page }
  const singleFile = { html: 'public/index.html' }

  test.each(['public', 'linked'])('the page is not replaced by output to %s', async (folder) => {
    const project = createProject({ ...FILES, linked: link('public') })
    await expectRefusal(project, 'public/index.html', () =>
      buildTo(host, project, `${folder}/bundle.js`, singleFile),
    )
  })

  test('a build in memory may have the same paths', async () => {
    const project = createProject(FILES)
    const result = await buildTo(host, project, 'public/bundle.js', singleFile, false)
    expect(result.outputFiles ?? result.output).toHaveLength(1)
    expect(project.read('public/index.html')).toBe(page)
  })
})

test('vite: a page is not replaced by output to the root', async () => {
  const project = createProject({
    'index.html': '<!doctype html><script type="module" src="./main.js"></script>',
    'main.js': 'console.log(1)',
  })
  const settings = { options: { singleFile: true }, vite: { build: { outDir: '.' } } }
  await expectRefusal(project, 'index.html', () =>
    viteApi.build(viteConfig(project, settings).config),
  )
})
