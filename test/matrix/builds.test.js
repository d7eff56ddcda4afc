// Each configuration is built three times: by hand without modweave, which is the control; by hand
// with modweave, which must write the same bytes; and with modweave's syntax, which must run the same.
import { readFileSync, rmSync } from 'node:fs'
import { pathToFileURL } from 'node:url'
import * as esbuildApi from 'esbuild'
import * as rolldownApi from 'rolldown'
import * as rollupApi from 'rollup'
import * as viteApi from 'vite'
import { describe, expect, onTestFinished, test } from 'vitest'
import { esbuild, rolldown, rollup, viteConfig } from '../support/bundlers.js'
import { createProject, node } from '../support/project.js'
import { BY_HAND, EXPECTED, WITH_SYNTAX, withoutLog } from './program.js'

/** Runs scripts of any format, each in a process of its own, and gives what they put in `result`. */
function resultsOf(project, entries) {
  return Promise.all(
    entries.map(async (entry) => {
      const url = pathToFileURL(project.path('dist', entry)).href
      const script = `await import(${JSON.stringify(url)}); process.on('exit', () => console.log(JSON.stringify(globalThis.result)))`
      const { stdout, stderr } = await node(['--input-type=module', '-e', script])
      expect(stderr).toBe('')
      return JSON.parse(stdout)
    }),
  )
}

/** @param build Builds a project with these settings for modweave into `dist`, and gives the warnings. */
async function expectSameAsControl(build, { entries = ['main.js'], options } = {}) {
  const project = createProject(BY_HAND)
  const outputOf = async (settings) => {
    rmSync(project.path('dist'), { recursive: true, force: true })
    const warnings = await build(project, settings)
    return {
      warnings,
      files: project.list('dist').map((name) => [name, project.read(`dist/${name}`)]),
    }
  }
  const control = await outputOf({ plugin: false })
  const results = await resultsOf(project, entries)
  for (const result of results) expect(withoutLog(result)).toEqual(withoutLog(EXPECTED))
  expect(await outputOf({})).toEqual(control)

  project.write({ 'main.js': WITH_SYNTAX['main.js'] })
  expect((await outputOf({ options })).warnings).toEqual(control.warnings)
  expect(await resultsOf(project, entries)).toEqual(results)
}

/** A plugin of the kind that most configs have: it looks at every module, and changes some. */
const bystander = (name) => ({
  name,
  resolveId: () => null,
  load: (id) => (id.endsWith('step.js') ? readFileSync(id, 'utf8') : null),
  transform: (code, id) =>
    /\.[jt]s$/.test(id) ? { code: `${code}\n// ${name}`, map: null } : null,
})

const CJS = { format: 'cjs', entryFileNames: '[name].cjs', chunkFileNames: '[name].cjs' }
const ON_ALL_ROLLUPS = {
  'ES modules': {},
  CommonJS: { output: CJS, entries: ['main.cjs'] },
  IIFE: { output: { format: 'iife', name: 'bundle' }, inlines: true },
  UMD: { output: { ...CJS, format: 'umd', name: 'bundle' }, entries: ['main.cjs'], inlines: true },
  'source maps': { output: { sourcemap: true } },
  preserveModules: { output: { preserveModules: true } },
  'manual chunks': {
    output: { manualChunks: (id) => (id.includes('node_modules') ? 'vendor' : undefined) },
  },
  'several outputs': { outputs: [{}, CJS], entries: ['main.js', 'main.cjs'] },
  'an external package': { input: { external: ['dep'] } },
  'no tree shaking': { input: { treeshake: false } },
  'plugins before and after': { around: true },
  'direct imports': { options: { direct: ['.'] } },
}

const OWN = {
  rollup: { preserveSymlinks: { input: { preserveSymlinks: true } } },
  rolldown: {
    preserveSymlinks: { input: { resolve: { symlinks: false } } },
    'the browser': { input: { platform: 'browser' } },
    'a neutral platform': { input: { platform: 'neutral', resolve: { mainFields: ['main'] } } },
    ES2017: { input: { transform: { target: 'es2017' } } },
    minified: { output: { minify: true } },
  },
}

describe.each([
  { host: rollup, bundle: rollupApi.rollup, oneChunk: { inlineDynamicImports: true } },
  { host: rolldown, bundle: rolldownApi.rolldown, oneChunk: { codeSplitting: false } },
])('$host.name', ({ host, bundle, oneChunk }) => {
  async function write(input, outputs) {
    const built = await bundle(input)
    for (const output of outputs) await built.write(output)
    await built.close()
    return built
  }

  test.each(Object.entries({ ...ON_ALL_ROLLUPS, ...OWN[host.name] }))('%s', (_, row) =>
    expectSameAsControl(async (project, settings) => {
      const { config, warnings } = host.configure(project, settings)
      const { output, plugins, ...input } = config
      const all = row.around ? [bystander('before'), ...plugins, bystander('after')] : plugins
      const outputs = (row.outputs ?? [row.output]).map((each) => ({
        ...output,
        ...(row.inlines && oneChunk),
        ...each,
      }))
      await write({ ...input, ...row.input, plugins: all }, outputs)
      return warnings
    }, row),
  )

  test('frozen options, used twice, with the cache of the first build', () =>
    expectSameAsControl(async (project, settings) => {
      const { config, warnings } = host.configure(project, settings)
      const { output, ...input } = config
      Object.freeze(input.plugins)
      const { cache } = await write(host === rollup ? { ...input } : Object.freeze(input), [
        Object.freeze(output),
      ])
      rmSync(project.path('dist'), { recursive: true })
      await write({ ...input, ...(cache && { cache }) }, [output])
      return warnings
    }))
})

describe('vite', () => {
  const usesRolldown = 'rolldownVersion' in viteApi
  const rows = {
    ...ON_ALL_ROLLUPS,
    preserveSymlinks: { config: { resolve: { preserveSymlinks: true } } },
    ES2017: { config: { build: { target: 'es2017' } } },
    minified: { config: { build: { minify: true } } },
    SSR: { config: { build: { ssr: true } } },
    'SSR with preserveModules': {
      config: { build: { ssr: true } },
      output: { preserveModules: true },
    },
  }
  function configure(project, settings, row) {
    const { config, input, warnings } = viteConfig(project, settings)
    const oneChunk = usesRolldown ? { codeSplitting: false } : { inlineDynamicImports: true }
    const output = (row.outputs ?? [row.output]).map((each) => ({
      format: 'es',
      entryFileNames: '[name].js',
      exports: 'named',
      ...(row.inlines && oneChunk),
      ...each,
    }))
    const sourcemap = row.output?.sourcemap ?? false
    for (const each of output) delete each.sourcemap
    const build = {
      lib: { entry: input, name: 'bundle' },
      minify: false,
      sourcemap,
      rollupOptions: { ...row.input, output },
    }
    if (row.around) config.plugins = [bystander('before'), ...config.plugins, bystander('after')]
    return {
      config: viteApi.mergeConfig(viteApi.mergeConfig(config, { build }), row.config ?? {}),
      warnings,
    }
  }

  test.each(Object.entries(rows))('%s', (_, row) =>
    expectSameAsControl(async (project, settings) => {
      const { config, warnings } = configure(project, settings, row)
      await viteApi.build(config)
      return warnings
    }, row),
  )

  test('options that are used twice', () =>
    expectSameAsControl(async (project, settings) => {
      const { config, warnings } = configure(project, settings, {})
      await viteApi.build(config)
      await viteApi.build(config)
      return warnings
    }))
})

describe('esbuild', () => {
  const ONE_FILE = { splitting: false }
  const onlooker = (name) => ({
    name,
    setup: (build) => build.onLoad({ filter: /\.js$/ }, () => undefined),
  })
  const rows = {
    'ES modules': {},
    'no splitting': { config: ONE_FILE },
    CommonJS: {
      config: { ...ONE_FILE, format: 'cjs', outExtension: { '.js': '.cjs' } },
      entries: ['main.cjs'],
    },
    IIFE: { config: { ...ONE_FILE, format: 'iife' } },
    'the browser': { config: { platform: 'browser' } },
    'a neutral platform': { config: { platform: 'neutral', mainFields: ['main'] } },
    ES2015: { config: { ...ONE_FILE, target: 'es2015' } },
    'minified, with source maps': { config: { minify: true, sourcemap: true } },
    preserveSymlinks: { config: { preserveSymlinks: true } },
    'external packages': { config: { packages: 'external' } },
    'plugins before and after': { around: true },
    'direct imports': { options: { direct: ['.'] } },
  }
  const textsOf = ({ warnings }) => warnings.map(({ text }) => text)

  test.each(Object.entries(rows))('%s', (_, row) =>
    expectSameAsControl(async (project, settings) => {
      const { config } = esbuild.configure(project, settings)
      const plugins = row.around
        ? [onlooker('before'), ...config.plugins, onlooker('after')]
        : config.plugins
      return textsOf(await esbuildApi.build({ ...config, ...row.config, plugins }))
    }, row),
  )

  test('frozen options, used twice', () =>
    expectSameAsControl(async (project, settings) => {
      const config = Object.freeze(esbuild.configure(project, settings).config)
      await esbuildApi.build(config)
      rmSync(project.path('dist'), { recursive: true })
      return textsOf(await esbuildApi.build(config))
    }))

  test('serve', () =>
    expectSameAsControl(async (project, settings) => {
      const { config } = esbuild.configure(project, settings)
      const context = await esbuildApi.context({ ...config, ...ONE_FILE, write: false })
      onTestFinished(() => context.dispose())
      const { port } = await context.serve({ host: '127.0.0.1' })
      project.write({
        'dist/main.js': await (await fetch(`http://127.0.0.1:${port}/main.js`)).text(),
      })
      return []
    }))

  test('bundle: false', async () => {
    const files = { 'm/a.js': `export default 'a'`, 'plain.js': `export * from './m/a.js'` }
    const main = `globalThis.result = import.meta.glob('./m/*.js', { eager: true, import: 'default' })`
    const project = createProject({ ...files, 'main.js': main })
    async function build(settings) {
      const { config } = esbuild.configure(project, {
        ...settings,
        entry: project.list('.').filter((name) => /^(?!dist).*\.js$/.test(name)),
      })
      await esbuildApi.build({
        ...config,
        bundle: false,
        splitting: false,
        alias: undefined,
        external: undefined,
        entryNames: undefined,
      })
      return Object.keys(files).map((name) => project.read(`dist/${name}`))
    }
    const control = await build({ plugin: false })
    expect(await build({})).toEqual(control)
    expect(await resultsOf(project, ['main.js'])).toEqual([{ './m/a.js': 'a' }])
  })
})
