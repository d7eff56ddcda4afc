import { readFileSync } from 'node:fs'
import { runInNewContext } from 'node:vm'
import { build } from 'esbuild'
import { describe, expect, test } from 'vitest'
import { createProject, defaultExportOf, modules } from '../support/project.js'
import { optionsFor } from './support.js'

const MODULES = { ...modules('m/a.js'), 'm/b.js': 'export const b = 2' }
const valueIn = (project) => defaultExportOf(project.path('dist/main.js'))

describe('esbuild with bundle: false', () => {
  const unbundled = (project, ours, more) =>
    build(
      optionsFor(project, ours, {
        bundle: false,
        entryPoints: project.list('.').filter((name) => /^m.*\.[jt]s$/.test(name)),
        ...more,
      }),
    )

  test.each([
    `import a from './m/a.js' with { instance: 'x' }; export default a`,
    `export default import('./m/a.js', { with: { instance: 'x' } }).then((m) => m.default)`,
    `import { factory } from 'modweave/runtime'; export default typeof factory(() => import('./m/a.js'))`,
    `import * as all from './m/$all'; export default all`,
    `export * from './m/$exports'; export default 1`,
    `export default import('./m/$lazy.js').then(() => 1)`,
  ])('refuses %s, and the way out works', async (main) => {
    const project = createProject({ ...MODULES, 'main.js': `\n${main}` })
    await expect(unbundled(project)).rejects.toThrow(/main\.js:2:.*bundle: false.*INVALID_OPTION/)
    expect(project.has('dist')).toBe(false)
    await build(optionsFor(project, {}, { packages: 'external' }))
    expect(await valueIn(project)).toBeTruthy()
  })

  test('globs, names from $exports, types and real files keep working', async () => {
    const project = createProject({
      ...MODULES,
      'more/$all.js': 'export default 3',
      'main.ts': `import { b } from './m/$exports'
        import type { T } from './m/$all'
        import real from './more/$all.js'
        // import './m/$lazy'
        export default [import.meta.glob('./m/a.*', { eager: true, import: 'default' }), b, real]`,
    })
    expect((await unbundled(project)).warnings).toEqual([])
    expect(await valueIn(project)).toEqual([{ './m/a.js': 'm/a.js' }, 2, 3])
  })

  test('a folder import works where its module is an entry point', async () => {
    const project = createProject({
      ...MODULES,
      'main.js': `export { b as default } from './m/c.js'`,
      'm/c.js': `export * from '../n/$exports.js'`,
      'n/b.js': 'export const b = 2',
    })
    const entryPoints = ['main.js', 'm/c.js', 'n/b.js', './n/$exports.js']
    await unbundled(project, {}, { entryPoints })
    expect(await valueIn(project)).toBe(2)
  })

  test('direct changes nothing', async () => {
    const project = createProject({
      'm/b.ts': 'export const b = 2',
      'm/index.ts': `export * from './b.js'`,
      'main.js': `import { b } from './m/index.js'; export default b`,
    })
    await unbundled(project, { direct: ['./m'] })
    expect(await valueIn(project)).toBe(2)
  })

  test.each([`'./m/*.ts'`, `'./m/*.js', { query: '?raw' }`])(
    'warns that the imports of the glob %s stay unresolved',
    async (call) => {
      const main = `export default import.meta.glob(${call})`
      const { warnings } = await unbundled(
        createProject({ ...MODULES, 'm/c.ts': '', 'main.js': main }),
      )
      expect(warnings.map(({ text }) => text)).toEqual([expect.stringMatching(/bundle: false/)])
    },
  )

  test('a single file is bundled all the same', async () => {
    const main = `import { b } from './m/$exports'; import a from './m/a.js' with { instance: 'x' }; export default [a, b]`
    const project = createProject({ ...MODULES, 'main.js': main })
    await build(optionsFor(project, { singleFile: true }, { bundle: false }))
    expect(await valueIn(project)).toEqual(['m/a.js', 2])
  })
})

describe('esbuild with externals', () => {
  const PACKAGE = {
    'node_modules/dep/package.json': { name: 'dep', type: 'module', sideEffects: false },
    'node_modules/dep/index.js': `export * from './x.js'`,
    'node_modules/dep/x.js': `export const x = 'from dep'`,
  }

  test.each([{ packages: 'external' }, { external: ['dep'] }])(
    '%j leaves the package outside, and the rest works',
    async (more) => {
      const project = createProject({
        ...MODULES,
        ...PACKAGE,
        'main.js': `import { x } from 'dep'
          import { factory } from 'modweave/runtime'
          import * as all from './m/$exports'
          import text from './m/b.js?raw'
          import { b } from './m/b.js' with { instance: 'x' }
          export default factory(() => import('./m/b.js'))().then((made) => [x, all.b, text, b, made.b])`,
      })
      await build(optionsFor(project, { direct: true }, more))
      expect(project.read('dist/main.js')).not.toContain('from dep')
      expect(await valueIn(project)).toEqual(['from dep', 2, MODULES['m/b.js'], 2, 2])
    },
  )

  test("a pattern that would misplace a folder's modules is refused", async () => {
    const project = createProject({ ...MODULES, 'main.js': `export * from './m/$all'` })
    await expect(build(optionsFor(project, {}, { external: ['*.js'] }))).rejects.toThrow(
      /'external' matches "\.\/a\.js".*INVALID_OPTION/,
    )
  })
})

describe('esbuild: ?url', () => {
  const DATA = `data:image/png;base64,${btoa('png')}`
  const FILES = {
    'img/50% é.png': 'png',
    'main.js': `export { default } from './img/50% é.png?url'`,
  }

  test.each([
    [{ target: 'es2019' }, DATA],
    [{ supported: { 'import-meta': false } }, DATA],
    [{ format: 'cjs' }, DATA],
    [{ format: 'cjs', platform: 'neutral' }, DATA],
    [{ outdir: undefined }, DATA],
    [
      { format: 'cjs', publicPath: '/static', assetNames: 'a/[name]' },
      '/static/a/50%25%20%C3%A9.png',
    ],
    [
      { target: 'es2019', publicPath: '/static/', assetNames: '[name]' },
      '/static/50%25%20%C3%A9.png',
    ],
    [
      { publicPath: 'https://cdn.test/x', assetNames: '[name]' },
      'https://cdn.test/x/50%25%20%C3%A9.png',
    ],
  ])('with %j', async (more, expected) => {
    const project = createProject(FILES)
    const result = await build(optionsFor(project, {}, { ...more, write: false }))
    const { text } = result.outputFiles.find(({ path }) => !path.endsWith('.png'))
    const module = {}
    if (more.format === 'cjs') runInNewContext(text, { module })
    else project.write({ 'dist/main.js': text })
    expect(module.exports?.default ?? (await valueIn(project))).toBe(expected)
    expect(result.warnings).toEqual([])
    expect(result.outputFiles).toHaveLength(expected === DATA ? 1 : 2)
  })

  test.each([
    ['a.png?url', {}, /^\.\/a-\w+\.png$/],
    ['./a.png?url#part', { assetNames: 'assets/[name]' }, /^\.\/assets\/a\.png#part$/],
    ['./a.png?url', { publicPath: '/static' }, /^\/static\/a-\w+\.png$/],
    ['./a.png?url', { loader: { '.png': 'file' } }, /^\.\/a-\w+\.png\?url$/],
    ['./50%.png?url', {}, /^data:image\/png[;,]/],
  ])('in CSS, url(%s) with %j', async (written, more, expected) => {
    const project = createProject({
      'a.png': 'png',
      '50%.png': 'png',
      'a.css': `p { background: url("${written}") }`,
      'main.js': `import './a.css'`,
    })
    await build(optionsFor(project, {}, more))
    const [, url] = /url\("?(.*?)"?\)/.exec(project.read('dist/main.css'))
    expect(url).toMatch(expected)
    const bytes = url.startsWith('data:')
      ? await (await fetch(url)).text()
      : readFileSync(project.path('dist', url.replace(/^\/static|[?#].*/g, '')), 'utf8')
    expect(bytes).toBe('png')
  })

  test('in the CSS of a single file', async () => {
    const project = createProject({
      'a.png': 'png',
      'a.css': 'p { background: url(./a.png?url) }',
      'main.js': `import './a.css'`,
    })
    await build(optionsFor(project, { singleFile: true }, { entryPoints: ['main.js', 'a.css'] }))
    expect(project.list('dist')).toEqual(['a.css', 'main.js'])
    for (const name of project.list('dist')) expect(project.read(`dist/${name}`)).toContain(DATA)
  })
})
