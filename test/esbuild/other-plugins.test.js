import { build, context } from 'esbuild'
import modweave from 'modweave/esbuild'
import { describe, expect, onTestFinished, test } from 'vitest'
import { esbuild, run } from '../support/bundlers.js'
import { createProject, defaultExportOf, modules } from '../support/project.js'
import { watching } from '../support/watching.js'
import { optionsFor, replacing } from './support.js'

describe('esbuild: a later plugin gets an unchanged file', () => {
  const plugins = () => ({ esbuild: [replacing(/main\.js$/)] })

  test('that direct has looked at, in watch mode too', async () => {
    const project = createProject({
      'ui/a.cjs': 'Object.assign(exports, { none: 1 })',
      'ui/index.js': `export * from './a.cjs'; export * from './b.js'`,
      'ui/b.js': 'export const b = 2',
      // `none` may come from CommonJS, so its import stays.
      'main.js': `import { none } from './ui/index.js'; import * as ui from './ui/index.js'; export default [WORD, ui.b]`,
    })
    const settings = { options: { direct: ['./ui'] }, plugins: plugins() }
    const { expectValue } = await watching(esbuild, project, settings)
    await expectValue(['replaced', 2])
    project.write({ 'ui/b.js': 'export const b = 3' })
    await expectValue(['replaced', 3])
  })

  test('that got a warning', async () => {
    const main = 'export const load = (name) => import(`kit/${name}`); export default WORD'
    const { value, warnings } = await run(
      esbuild,
      { ...modules('m/a.js'), 'main.js': main },
      { options: { dynamicImports: true }, alias: { kit: 'm' }, plugins: plugins() },
    )
    expect(value).toBe('replaced')
    expect(warnings).toEqual([expect.stringMatching(/main\.js:1:.*DYNAMIC_IMPORT_SKIPPED/)])
  })
})

test('esbuild: an unchanged file whose import() matches nothing yet is built again for the first match', async () => {
  const project = createProject({
    'm/': '',
    'main.js': 'export default (name) => import(`kit/${name}.js`)',
  })
  const alias = { kit: project.path('m') }
  const made = await context(optionsFor(project, { dynamicImports: true }, { alias }))
  onTestFinished(() => made.dispose())
  await made.watch()
  await expect.poll(() => project.has('dist/main.js')).toBe(true)
  project.write({ 'm/a.js': `export default 'first match'` })
  await expect.poll(() => project.read('dist/main.js')).toContain('first match')
})

describe.each([false, true])('esbuild: after another plugin, with metafile: %s', (metafile) => {
  const GLOB = `export default Object.keys(import.meta.glob('./m/*'))`
  async function warningsOf(files, filter, ours) {
    const project = createProject({ ...modules('m/a.js'), ...files })
    const plugins = [replacing(filter), modweave(ours)]
    const { warnings } = await build(optionsFor(project, {}, { plugins, metafile }))
    return { project, warnings: warnings.map(({ text }) => text) }
  }

  test('nothing is said where nothing was missed', async () => {
    const { project, warnings } = await warningsOf(
      {
        'list.js': GLOB,
        'main.js': `// import.meta.glob('./m/*')
          import { a } from './m/$exports'; import list from './list.js'; export default [WORD, a, list]`,
      },
      /main\.js$/,
      { direct: true },
    )
    expect(warnings).toEqual([])
    expect(await defaultExportOf(project.path('dist/main.js'))).toEqual([
      'replaced',
      'm/a.js',
      ['./m/a.js'],
    ])
  })

  test.each([
    ['main.js', { 'main.js': GLOB }],
    ['list.js', { 'main.js': `export { default } from './list'`, 'list.js': GLOB }],
  ])('a missed glob in %s is named', async (name, files) => {
    expect((await warningsOf(files, /\.js$/)).warnings).toEqual([
      expect.stringMatching(new RegExp(`${name}: .*after "replacing".*PLUGIN_ORDER`)),
    ])
  })

  test('a file with another extension is a way out', async () => {
    const files = { 'main.js': `export { default } from './list.mjs'`, 'list.mjs': GLOB }
    const { project, warnings } = await warningsOf(files, /\.js$/)
    expect(warnings).toEqual([])
    expect(await defaultExportOf(project.path('dist/main.js'))).toEqual(['./m/a.js'])
  })
})
