import { copyFileSync } from 'node:fs'
import { pathToFileURL } from 'node:url'
import * as esbuildApi from 'esbuild'
import modweave from 'modweave/vite'
import { rolldown as rolldownBuild } from 'rolldown'
import { rollup as rollupBuild } from 'rollup'
import { build as viteBuild } from 'vite'
import { describe, expect, onTestFinished, test } from 'vitest'
import { openAlone, openPage, pageFor } from '../support/browser.js'
import { BUNDLERS, esbuild, rolldown, rollup, vite } from '../support/bundlers.js'
import { createProject, defaultExportOf } from '../support/project.js'

const options = { singleFile: true }
const entry = ['one.js', 'two.js']
const IMAGE = `data:image/png;base64,${btoa('png')}`
const TWO = {
  'a.png': 'png',
  'shared.js': `export { default as url } from './a.png'`,
  'one.js': `import { url } from './shared.js'; export default [1, url]`,
  'two.js': `import { url } from './shared.js'; export default [2, url]`,
}
const WORKER = {
  'index.html': pageFor('./main.js'),
  'worker.js': `postMessage('WORD')`,
  'main.js': `new Worker(new URL('./worker.js', import.meta.url), { type: 'module' }).onmessage = ({ data }) => (globalThis.result = data)`,
}

/** Writes the outputs from one build, all at once where the bundler allows it. */
async function buildOutputs(host, project, outputs, plugins = []) {
  const settings = { options, entry, plugins: { [host.family]: plugins } }
  if (host !== vite) {
    const { output: _, ...input } = host.configure(project, settings).config
    const bundle = await (host === rollup ? rollupBuild : rolldownBuild)(input)
    onTestFinished(() => bundle.close())
    const write = (each) => bundle.write({ dir: project.path('dist'), ...each })
    if (host === rollup) return Promise.all(outputs.map(write))
    const results = []
    for (const each of outputs) results.push(await write(each))
    return results
  }
  const build = { lib: { entry }, rollupOptions: { output: outputs } }
  return viteIn(project, { build }, plugins)
}

const viteIn = (project, config, plugins = []) =>
  viteBuild({
    root: project.root,
    configFile: false,
    logLevel: 'silent',
    plugins: [modweave(options), ...plugins],
    ...config,
  })

describe.each([vite, rollup, rolldown])('$name', (host) => {
  test('two entries and two ES outputs are four files', async () => {
    const project = createProject(TWO)
    const outputs = ['a', 'b'].map((each) => ({
      format: 'es',
      entryFileNames: `[name].${each}.js`,
    }))
    await buildOutputs(host, project, outputs)
    expect(project.list('dist')).toEqual(['one.a.js', 'one.b.js', 'two.a.js', 'two.b.js'])
    expect(await defaultExportOf(project.path('dist/two.a.js'))).toEqual([2, IMAGE])
  })

  test('every entry is an entry chunk, to plugins and to the caller', async () => {
    const project = createProject(TWO)
    const factsOf = (files) =>
      files
        .filter(({ type }) => type === 'chunk')
        .map(({ isEntry, name, facadeModuleId, exports, modules, viteMetadata }) => ({
          isEntry,
          name,
          facadeModuleId,
          exports,
          hasOwnModule: facadeModuleId in modules,
          hasMetadata: viteMetadata?.importedCss instanceof Set,
        }))
    const seen = []
    function look(_, bundle) {
      seen.push(factsOf(Object.values(bundle)))
      expect(this.getModuleInfo(project.path('two.js')).importedIds).toHaveLength(1)
      if (seen.length === 1) bundle['two.js'].code += '\n// edited'
    }
    const plugin = { name: 'look', generateBundle: look, writeBundle: look }
    const outputs = [{ format: 'es', entryFileNames: '[name].js' }]
    const [{ output }] = await buildOutputs(host, project, outputs, [plugin])
    const expected = ['one', 'two'].map((name) => ({
      isEntry: true,
      name,
      facadeModuleId: project.path(`${name}.js`),
      exports: ['default'],
      hasOwnModule: true,
      hasMetadata: host === vite,
    }))
    expect(seen).toEqual([expected, expected])
    expect(project.read('dist/two.js')).toContain('// edited')
    // Rolldown takes no list of modules for an emitted chunk.
    if (host === rolldown) expected[1].hasOwnModule = false
    expect(factsOf(output)).toEqual(expected)
  })
})

test.each(BUNDLERS)('$name: end-of-build hooks run once', async (host) => {
  const project = createProject({
    ...TWO,
    ...WORKER,
    'a.css': 'p { color: red }',
    'lazy.js': `import 'absent'`,
    'one.js': `import './a.css'; import './main.js'; export default () => import('./lazy.js')`,
  })
  const calls = []
  function copy() {
    calls.push('end')
    copyFileSync(project.path('dist/two.js'), project.path('copy.js'))
  }
  const plugin =
    host === esbuild
      ? { name: 'end', setup: (build) => build.onEnd(copy) }
      : {
          name: 'end',
          generateBundle: () => void calls.push('generate'),
          writeBundle: () => void calls.push('write'),
          closeBundle: copy,
        }
  const settings = { options, entry, external: ['absent'], plugins: { [host.family]: [plugin] } }
  await host.build(project, settings)
  expect(calls).toEqual(host === esbuild ? ['end'] : ['generate', 'write', 'end'])
  expect(await defaultExportOf(project.path('copy.js'))).toEqual([2, IMAGE])
  if (host !== esbuild) return
  await esbuildApi.build(Object.freeze(host.configure(project, settings).config))
  expect(calls).toEqual(['end', 'end'])
})

test.each(BUNDLERS)('$name: entries from nested builds have their source maps', async (host) => {
  const code = `export const lazy = () => import('./lazy.js')\n\nexport default Error().stack`
  const project = createProject({ 'lazy.js': `import 'absent'`, 'one.js': code, 'two.js': code })
  await host.build(project, { options, entry, external: ['absent'], sourcemap: true })
  expect(project.list('dist')).toEqual(entry.flatMap((name) => [name, `${name}.map`]))
  for (const name of entry) {
    const stack = await defaultExportOf(project.path('dist', name), ['--enable-source-maps'])
    expect(stack).toContain(`${project.path(name)}:3:`)
  }
})

test('CSS that a plugin extracts into one sheet reaches every entry that imports some', async () => {
  const project = createProject({
    'a.css': '.a{}',
    'b.css': '.b{}',
    'one.js': `import './a.css'; export default 1`,
    'two.js': `import './b.css'; export default 2`,
  })
  let source = ''
  const extract = {
    name: 'extract',
    transform: (css, id) => (id.endsWith('.css') ? ((source += css), 'export {}') : null),
    generateBundle() {
      this.emitFile({ type: 'asset', fileName: 'all.css', source })
    },
  }
  await rollup.build(project, { options, entry, plugins: { rollup: [extract] } })
  expect(project.list('dist')).toEqual(entry)
  for (const name of entry) expect(project.read(`dist/${name}`)).toContain('.a{}.b{}')
})

describe('vite', () => {
  test.each([true, 'list.json'])('the manifest (%s) lists what was written', async (manifest) => {
    const pages = { 'a.html': pageFor('./log.js'), 'b.html': pageFor('./log.js') }
    const project = createProject({
      ...TWO,
      ...pages,
      'log.js': 'console.log(1)',
      'c.css': 'p { color: red }',
    })
    const input = [...entry, 'a.html', 'b.html', 'c.css']
    const rollupOptions = { input: input.map((name) => project.path(name)) }
    await viteIn(project, { build: { manifest, rollupOptions } })
    const name = manifest === true ? '.vite/manifest.json' : manifest
    const listed = JSON.parse(project.read(`dist/${name}`))
    expect(Object.keys(listed).sort()).toEqual(input.toSorted())
    for (const each of Object.values(listed)) expect(each.isEntry).toBe(true)
    const files = Object.values(listed).flatMap(({ file, assets = [] }) => [file, ...assets])
    expect([name, ...files].sort()).toEqual(project.list('dist'))
  })

  const TWO_WORKERS = {
    'index.html': pageFor('./main.js'),
    'one.worker.js': 'postMessage(1)',
    'two.worker.js': 'postMessage(2)',
    'main.js': `const answer = (worker) => new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data)))
      Promise.all([
        answer(new Worker(new URL('./one.worker.js', import.meta.url))),
        answer(new Worker(new URL('./two.worker.js', import.meta.url))),
      ]).then((all) => (globalThis.result = all))`,
  }
  /** Holds each worker's build until the other has come too, or for a while. Counts how many met. */
  const MEETING = `(met) => ({
    name: 'meeting',
    async transform(_, id) {
      if (!id.endsWith('.worker.js')) return
      met.most = Math.max(met.most, ++met.now)
      for (let left = met.patience; left > 0 && met.most < 2; left -= 20)
        await new Promise((resolve) => setTimeout(resolve, 20))
      met.now--
    },
  })`

  test('workers are built at once where a config file makes the plugins for each', async () => {
    const met = (globalThis.workersMet = { now: 0, most: 0, patience: 20_000 })
    onTestFinished(() => delete globalThis.workersMet)
    const project = createProject({
      ...TWO_WORKERS,
      'vite.config.js': `export default { plugins: [(${MEETING})(globalThis.workersMet)] }`,
    })
    await viteIn(project, { configFile: project.path('vite.config.js') })
    expect(met.most).toBe(2)
    const page = await openAlone(project.read('dist/index.html'))
    await expect.poll(page.result).toEqual([1, 2])
  })

  test('and one after the other where they share a plugin', async () => {
    const met = { now: 0, most: 0, patience: 500 }
    const project = createProject({ ...TWO_WORKERS, 'plugin.js': `export default ${MEETING}` })
    const { default: meeting } = await import(pathToFileURL(project.path('plugin.js')))
    await viteIn(project, {}, [meeting(met)])
    expect(met.most).toBe(1)
  })

  test('a worker that fails while the page is still being built fails the build', async () => {
    const project = createProject({ ...TWO_WORKERS, 'two.worker.js': `import './absent.js'` })
    await expect(viteIn(project, {})).rejects.toThrow(/absent\.js/)
  })

  test('worker.plugins apply, in place of main plugins of the same name', async () => {
    const project = createProject(WORKER)
    const append = (name, text) => ({
      name,
      transform: (code) => code.replace('WORD', `WORD ${text}`),
    })
    const worker = { plugins: () => [append('both', 'worker'), append('own', 'own')] }
    await viteIn(project, { worker }, [append('main', 'main'), append('both', 'twice')])
    const page = await openAlone(project.read('dist/index.html'))
    await expect.poll(page.result).toBe('WORD own worker main')
  })
})

describe('esbuild', () => {
  test('two entry names for one source are two files', async () => {
    const project = createProject({
      'lazy.js': `import 'absent'`,
      'main.js': `export default import('./lazy.js').catch(() => 'rejected')`,
    })
    const own = { entryPoints: { a: 'main.js', b: 'main.js' } }
    await esbuild.build(project, { options, external: ['absent'], esbuild: own })
    expect(project.list('dist')).toEqual(['a.js', 'b.js'])
    expect(await defaultExportOf(project.path('dist/b.js'))).toBe('rejected')
  })

  test.each(['page.html', '*.html'])(
    'the entry %s with the copy loader is copied',
    async (page) => {
      const project = createProject({ ...TWO, 'page.html': '<p>page' })
      const loader = { '.html': 'copy', '.png': 'copy' }
      const own = { entryPoints: ['one.js', page, 'a.png'], loader }
      await esbuild.build(project, { options, entry, esbuild: own })
      expect(project.list('dist')).toEqual(['a.png', 'one.js', 'page.html'])
      expect(project.read('dist/page.html')).toBe('<p>page')
      expect(await defaultExportOf(project.path('dist/one.js'))).toEqual([1, IMAGE])
    },
  )

  test.each([
    [true, '.', {}],
    [true, '.', { outdir: undefined, outfile: 'dist/main.js' }],
    [{ html: 'index.html' }, 'dist', {}],
  ])('serve() gives a page that works (%j from %s, %j)', async (singleFile, servedir, own) => {
    const script = singleFile === true ? './dist/main.js' : './main.js'
    const project = createProject({ ...WORKER, 'index.html': pageFor(script), 'dist/': '' })
    const settings = { options: { singleFile }, platform: 'browser', esbuild: own }
    const context = await esbuildApi.context(esbuild.configure(project, settings).config)
    onTestFinished(() => context.dispose())
    const host = '127.0.0.1'
    const { port } = await context.serve({ host, port: 0, servedir: project.path(servedir) })
    const page = await openPage(`http://${host}:${port}/`)
    await expect.poll(page.result).toBe('WORD')
    expect(page.errors).toEqual([])
  })
})
