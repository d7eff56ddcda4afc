import { setTimeout as sleep } from 'node:timers/promises'
import { build, context } from 'esbuild'
import modweave from 'modweave/esbuild'
import { describe, expect, onTestFinished, test } from 'vitest'
import { createProject, defaultExportOf, installed, node } from '../support/project.js'
import { FORGETS_WARNING, forgetsLazyErrors, optionsFor } from './support.js'

const FILES = {
  'a.png': 'png',
  'main.js': `import url from './a.png'; export default url`,
  'index.html': '<!doctype html><script type="module" src="main.js"></script>',
}
const URL = `data:image/png;base64,${btoa('png')}`
const single = (project, more, singleFile = true) =>
  optionsFor(project, Object.freeze({ singleFile }), {
    splitting: true,
    loader: { '.png': 'copy' },
    ...more,
  })
const snapshot = (options) => ({
  properties: Object.entries(Object.getOwnPropertyDescriptors(options)),
  loader: { ...options.loader },
  plugins: [...options.plugins],
})
function frozen(options) {
  for (const value of Object.values(options)) Object.freeze(value)
  return Object.freeze(options)
}

describe.each([
  ['plain', (options) => options],
  ['frozen', frozen],
])('esbuild: %s options', (_, prepare) => {
  async function expectOutput(project, expected = URL) {
    expect(project.list('dist')).toEqual(['main.js'])
    expect(await defaultExportOf(project.path('dist/main.js'))).toBe(expected)
    project.remove('dist')
  }

  test('serve one build after another, and two at once', async () => {
    const project = createProject(FILES)
    const options = prepare(single(project, { logLimit: 3 }))
    const before = snapshot(options)
    for (const count of [1, 1, 2]) {
      const results = await Promise.all(Array.from({ length: count }, () => build(options)))
      for (const result of results)
        expect([result.outputFiles, result.metafile]).toEqual([undefined, undefined])
      await expectOutput(project)
      expect(snapshot(options)).toEqual(before)
    }
  })

  test('serve a context and its rebuilds', async () => {
    const project = createProject(FILES)
    const options = prepare(single(project))
    const before = snapshot(options)
    const made = await context(options)
    onTestFinished(() => made.dispose())
    expect(snapshot(options)).toEqual(before)
    await made.rebuild()
    await expectOutput(project)
    project.write({ 'main.js': `export default 'new'` })
    await made.rebuild()
    await expectOutput(project, 'new')
  })

  test('serve watch mode', async () => {
    const project = createProject(FILES)
    const made = await context(prepare(single(project)))
    onTestFinished(() => made.dispose())
    await made.watch()
    await expect.poll(() => project.read('dist/main.js')).toContain(URL)
    project.write({ 'main.js': `export default 'edited'` })
    await expect.poll(() => project.read('dist/main.js')).toContain('edited')
  })

  test('give a page alone, on disk or in memory, and never over its source', async () => {
    const project = createProject(FILES)
    const page = (more) => build(prepare(single(project, more, { html: 'index.html' })))
    const { outputFiles, metafile } = await page({ write: false, metafile: true })
    expect(Object.keys(metafile.outputs)).toEqual(['dist/index.html'])
    await page({ sourcemap: false })
    expect(project.list('dist')).toEqual(['index.html'])
    expect(project.read('dist/index.html')).toBe(outputFiles[0].text)
    await expect(page({ outdir: undefined, splitting: false, outfile: 'out.js' })).rejects.toThrow(
      /would replace.*INVALID_OPTION/,
    )
    expect([project.read('index.html'), project.has('out.js')]).toEqual([
      FILES['index.html'],
      false,
    ])
  })
})

describe('esbuild', () => {
  test('the options are as given while a later plugin sets up, and after it throws', async () => {
    const options = single(createProject(FILES))
    let copy
    async function setup() {
      await sleep(1)
      copy = { ...options }
      throw new Error('no set-up')
    }
    options.plugins.push({ name: 'later', setup })
    const [before, given] = [snapshot(options), { ...options }]
    await expect(build(options)).rejects.toThrow('no set-up')
    expect(copy).toEqual(given)
    expect(snapshot(options)).toEqual(before)
  })

  test("a later plugin's options count", async () => {
    const options = single(createProject(FILES))
    const setup = ({ initialOptions }) =>
      void Object.assign(initialOptions, { write: false, loader: { '.png': 'text' } })
    options.plugins.push({ name: 'later', setup })
    expect((await build(options)).outputFiles[0].text).toContain('"png"')
  })

  test('nothing is written where the overrides do not reach esbuild', async () => {
    const project = createProject(FILES)
    const reader = { name: 'reader', setup: ({ initialOptions }) => sleep(initialOptions.logLimit) }
    const ours = modweave({ singleFile: true })
    await expect(build(single(project, { plugins: [ours, reader] }))).rejects.toThrow(/logLimit/)
    expect(project.has('dist')).toBe(false)
    await build(single(project, { plugins: [reader, ours] }))
    expect(project.list('dist')).toEqual(['main.js'])
  })

  test('a version before 0.21 is refused by name', async () => {
    await expect(modweave().setup({ esbuild: { version: '0.20.2' } })).rejects.toThrow(
      /needs esbuild 0\.21\.0 or later, and this is esbuild 0\.20\.2.*UNSUPPORTED_VERSION/,
    )
  })

  test.each([
    [`import('./a.js')`, forgetsLazyErrors],
    [`import './a.js'; import('node:fs')`, false],
  ])('a single file of %s warns only where esbuild forgets errors', async (main, warns) => {
    const project = createProject({ 'a.js': 'console.log(1)', 'main.js': main })
    const { warnings } = await build(single(project, { platform: 'node' }))
    expect(warnings.map(({ text }) => text)).toEqual(
      warns ? [expect.stringMatching(FORGETS_WARNING)] : [],
    )
  })
})

test.each([
  ['a plain build', 'await build(options)', undefined, 1],
  [
    'a context',
    'await context(options).then((it) => it.rebuild().finally(it.dispose))',
    undefined,
    1,
  ],
  ['a silent build', 'await build(options)', 'silent', 0],
])(
  'in %s, a warning from the end is in the result, and printed as its level says',
  async (_, call, logLevel, times) => {
    const project = createProject({
      ...installed('modweave', 'esbuild'),
      'main.js': `export default new URL('./gone.png', import.meta.url)`,
      'build.js': `import { build, context } from 'esbuild'; import modweave from 'modweave/esbuild'
      const options = { entryPoints: ['main.js'], outdir: 'dist', format: 'esm', logLevel: ${JSON.stringify(logLevel)}, plugins: [modweave({ singleFile: true })] }
      console.log((${call}).warnings.map(({ id }) => id).join())`,
    })
    const { stdout, stderr } = await node(['build.js'], { cwd: project.root })
    expect(stdout).toBe('FILE_NOT_FOUND\n')
    expect(stderr.match(/WARNING.*gone\.png/g) ?? []).toHaveLength(times)
  },
)
