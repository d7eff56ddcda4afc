import { writeTypes } from 'modweave'
import weave from 'modweave/vite'
import * as viteApi from 'vite'
import { describe, expect, onTestFinished, test } from 'vitest'
import { BUNDLERS, rolldown, run, viteDev } from '../support/bundlers.js'
import { createProject, defaultExportOf, installed, modweave, tsc } from '../support/project.js'

const rootDirs = ['.', '.modweave/types']
const LIB = {
  'src/lib/clamp.ts': `export const clamp = (n: number): number => n; export interface Range { min: number }`,
  'src/lib/my-button.ts': `export default function MyButton(): string { return 'button' }`,
  'src/lib/admin/ban.ts': `export const run = (user: string): boolean => user !== ''`,
  'src/lib/script.ts': `const notAModule = 1`,
}
const USES = `
  import * as all from './lib/$all.js'
  import { clamp, MyButton, type Range } from './lib/$exports.js'
  import pages from './lib/$lazy.js'
  import { run } from '@/lib/admin/$exports.js'
  const range: Range = { min: clamp(1) }
  const fine: [boolean, boolean, string, object] = [all.admin.ban.run('x'), run('x'), MyButton(), all.script]
  const later: Promise<number> = pages.clamp().then((page) => page.clamp(range.min))
  // @ts-expect-error
  all.admin.ban.run(1)
  // @ts-expect-error
  all.nope
  // @ts-expect-error
  clamp('1')
  // @ts-expect-error
  run(1)
  // @ts-expect-error
  pages['admin/nope']
  // @ts-expect-error
  pages['admin/ban']().then((page) => page.clamp)`

test.each(['preserve', 'nodenext'])(
  'modweave types satisfies tsc with module %s',
  async (module) => {
    const paths = { '@/*': ['./src/*', './.modweave/types/src/*'] }
    const options = {
      module,
      rootDirs,
      paths,
      strict: true,
      noEmit: true,
      verbatimModuleSyntax: true,
      moduleDetection: 'legacy',
    }
    const project = createProject({
      ...LIB,
      'src/main.ts': USES,
      'tsconfig.json': { compilerOptions: options },
    })
    const first = await modweave(project, 'types')
    expect(first).toMatchObject({ status: 0, stderr: '' })
    expect(first.stdout).toContain('written .modweave/types/src/lib/$all.d.ts\n')
    expect(await tsc(project)).toBe('')
    expect(project.read('.modweave/.gitignore')).toBe('*\n')
    expect((await modweave(project, 'types')).stdout).toBe('5 declarations are up to date.\n')
  },
)

describe.each(BUNDLERS)('$name', (host) => {
  const files = {
    ...LIB,
    'main.ts': `import { clamp } from './src/lib/$exports'; export default clamp(1)`,
    'a.test.ts': `import type pages from './src/lib/$lazy'`,
  }

  test('a build writes the types in use, and removes stale ones', async () => {
    const { project, warnings } = await run(host, {
      ...files,
      'tsconfig.json': { compilerOptions: { rootDirs } },
    })
    expect(warnings).toEqual([])
    expect(project.list('.modweave/types')).toEqual(['src/lib/$exports.d.ts', 'src/lib/$lazy.d.ts'])
    project.write({ 'main.ts': 'export default 1' })
    await host.build(project)
    expect(project.list('.modweave/types')).toEqual(['src/lib/$lazy.d.ts'])
  })

  test('says once that rootDirs is missing', async () => {
    const { warnings } = await run(host, { ...files, 'tsconfig.json': {} })
    expect(warnings).toEqual([expect.stringContaining('Add "rootDirs": [".", ".modweave/types"]')])
  })

  test('a failed write is a warning, and without a tsconfig nothing is written', async () => {
    const blocked = await run(
      host,
      { ...files, '.modweave': 'a file' },
      { options: { types: true } },
    )
    expect(blocked.value).toBe(1)
    expect(blocked.warnings[0]).toContain('WRITE_FAILED')
    expect((await run(host, files)).project.has('.modweave')).toBe(false)
  })
})

test('the dev server says once that rootDirs is missing', async () => {
  const main = `import { clamp } from './src/lib/$exports'; import './src/lib/$lazy'; export default clamp(1)`
  const { warnings } = await run(viteDev, { ...LIB, 'tsconfig.json': {}, 'main.ts': main })
  expect(warnings).toEqual([expect.stringContaining('TYPES_NOT_SET_UP')])
})

test('a consumer type-checks against a library that is built from $exports', async () => {
  const build = {
    module: 'nodenext',
    rootDirs,
    rootDir: 'src',
    outDir: 'dist',
    declaration: true,
    emitDeclarationOnly: true,
  }
  const library = createProject({
    ...LIB,
    'package.json': { name: 'library', type: 'module', exports: './dist/index.js' },
    'tsconfig.json': { compilerOptions: build, include: ['src'] },
    'src/index.ts': `export * from './lib/$exports.js'; export * as all from './lib/$all.js'`,
  })
  await rolldown.build(library, { entry: 'src/index.ts' })
  expect(await tsc(library)).toBe('')
  expect((await modweave(library, 'types', '--root-dir', 'src', '--out-dir', 'dist')).status).toBe(
    0,
  )
  for (const name of ['src', '.modweave']) library.remove(name)

  const consumer = createProject({
    'node_modules/library': { link: library.root },
    'tsconfig.json': { compilerOptions: { module: 'nodenext' } },
    'main.ts': `import { all, clamp, type Range } from 'library'
      const range: Range = { min: clamp(1) }
      // @ts-expect-error
      all.admin.ban.run(1)
      export default range`,
  })
  expect(await tsc(consumer)).toBe('')
  expect(await defaultExportOf(consumer.path('main.js'))).toEqual({ min: 1 })
})

test('writeTypes reports each file, and refuses an unknown option', async () => {
  const project = createProject({ ...LIB, 'src/main.ts': `import './lib/$lazy'` })
  const file = project.path('.modweave/types/src/lib/$lazy.d.ts')
  expect(await writeTypes({ root: project.root })).toEqual({
    files: [{ file, status: 'written' }],
    warnings: [],
  })
  await expect(writeTypes({ outdir: 'x' })).rejects.toThrow("Did you mean 'outDir'?")
})

describe('the hint', () => {
  const settingsOf = (warnings) =>
    JSON.parse(`{${warnings.map(({ hint }) => /"\w+": (?:\[.*\]|\{.*\})/.exec(hint)[0]).join()}}`)
  const base = { module: 'preserve', strict: true, noEmit: true }
  const importing = (...folders) =>
    folders
      .map((folder, index) => `export { clamp as c${index} } from '${folder}/$exports'\n`)
      .join('')

  test('keeps inherited rootDirs and paths, and adds the aliases that paths lacks', async () => {
    const paths = { $lib: ['../src/lib/clamp.ts'], '$lib/*': ['../src/lib/*'], '@/*': ['../src/*'] }
    const tsconfig = { extends: './.kit/tsconfig.json', include: ['src'] }
    const project = createProject({
      ...LIB,
      'package.json': { type: 'module', imports: { '#code/*': './src/*' } },
      '.kit/tsconfig.json': { compilerOptions: { ...base, rootDirs: ['..', './types'], paths } },
      '.kit/types/src/$types.d.ts': 'export type Page = 1',
      'tsconfig.json': tsconfig,
      'src/main.ts': `import type { Page } from './$types'; import { clamp } from '$lib'
        import '@/lib/clamp'\n${importing('./lib', '$lib', '#code/lib')}`,
    })
    const { warnings } = await writeTypes({ root: project.root })
    expect(warnings.map(({ file }) => file)).toEqual(Array(2).fill(project.path('tsconfig.json')))
    const compilerOptions = settingsOf(warnings)
    expect(compilerOptions).toEqual({
      rootDirs: ['.', '.kit/types', '.modweave/types'],
      paths: {
        $lib: ['./src/lib/clamp.ts'],
        '$lib/*': ['./src/lib/*', './.modweave/types/src/lib/*'],
        '@/*': ['./src/*'],
        '#code/*': ['./src/*', './.modweave/types/src/*'],
      },
    })
    project.write({ 'tsconfig.json': { ...tsconfig, compilerOptions } })
    expect((await writeTypes({ root: project.root })).warnings).toEqual([])
    expect(await tsc(project)).toBe('')
  })

  test('names the settings behind a generated tsconfig', async () => {
    const generated = (options) => ({
      '.kit/tsconfig.app.json': { compilerOptions: { ...base, ...options }, include: ['../src'] },
    })
    const project = createProject({
      ...LIB,
      ...generated({ paths: { '~/*': ['../src/*'] } }),
      'kit.config.ts': '',
      'tsconfig.json': { files: [], references: [{ path: './.kit/tsconfig.app.json' }] },
      'src/main.ts': importing('./lib', '~/lib'),
    })
    const { warnings } = await writeTypes({ root: project.root })
    expect(warnings.map(({ file }) => file)).toEqual(Array(2).fill(project.path('kit.config.ts')))
    project.write(generated(settingsOf(warnings)))
    expect((await writeTypes({ root: project.root })).warnings).toEqual([])
    expect(await tsc(project, '-p', '.kit/tsconfig.app.json')).toBe('')
  })
})

test.each([
  ['beside the tsconfig', rootDirs, '.modweave/types/src/lib/$exports.d.ts'],
  [
    'below the root, where the tsconfig looks there',
    ['src', 'src/.modweave/types'],
    'src/.modweave/types/lib/$exports.d.ts',
  ],
])('with a root below the tsconfig, types go %s', async (_, rootDirs, file) => {
  const project = createProject({
    ...LIB,
    'tsconfig.json': { compilerOptions: { rootDirs } },
    'src/index.html': `<script type="module">import { clamp } from './lib/$exports'; clamp(1)</script>`,
  })
  const root = project.path('src')
  await viteApi.build({
    root,
    configFile: false,
    logLevel: 'silent',
    plugins: [weave()],
    build: { write: false },
  })
  expect(await writeTypes({ root })).toEqual({
    files: [{ file: project.path(file), status: 'unchanged' }],
    warnings: [],
  })
})

test('finds imports in every type of file that a plugin may compile, and none in samples', async () => {
  const from = (name) => `import { a } from '/${name}/$exports'`
  const sources = {
    'a.astro': `---\n${from('astro')}\n---\n<p>it's {a}</p>`,
    'a.mdx': `\uFEFF${from('mdx')}\r\n\r\n# It's {a}`,
    'a.md': `# Title\n<script setup>\nimport {\n a\n} from "./md/$exports"\n</script>`,
    'a.html': `<script type="module">await import('./html/$exports')</script>`,
    'a.marko': from('marko'),
    '.site/theme.ts': from('ts'),
  }
  const used = Object.keys(sources).map((name) => name.split('.').at(-1))
  const project = createProject({
    ...sources,
    ...Object.fromEntries(
      [...used, 'unused'].map((name) => [`${name}/a.js`, 'export const a = 1']),
    ),
    'README.md': `\`\`\`js\n${from('unused')}\n\`\`\`\nOr \`${from('unused')}\`. Not ${from('missing')}.`,
    'notes.txt': from('unused'),
    '.gitignore': '.output',
    '.output/a.js': from('unused'),
    '.cache/broken.js': `${from('unused')} {`,
  })
  expect((await writeTypes({ root: project.root })).warnings).toEqual([])
  expect(project.list('.modweave/types')).toEqual(
    used.map((name) => `${name}/$exports.d.ts`).sort(),
  )
})

describe("Vite's dependency scan expands globs", () => {
  const script = `const all: object = import.meta.glob('./m/*.js', { keys: 'name', eager: true })`
  async function scanned(files, entry, ...scanPlugins) {
    const project = createProject({ ...installed('dayjs'), 'm/a.js': `import 'dayjs'`, ...files })
    const server = await viteApi.createServer({
      root: project.root,
      configFile: false,
      logLevel: 'silent',
      plugins: [weave()],
      server: { host: '127.0.0.1', port: 0 },
      optimizeDeps: { entries: [entry], rolldownOptions: { plugins: scanPlugins } },
    })
    onTestFinished(() => server.close())
    await server.listen()
    const { depsOptimizer } = server.environments.client
    await depsOptimizer.scanProcessing
    const { discovered, optimized } = depsOptimizer.metadata
    return Object.keys({ ...discovered, ...optimized })
  }

  test('in an Astro file', async () => {
    const page = `---\nconst tag = '<script>'\n---\n<script>${script}</script>`
    expect(await scanned({ 'a.astro': page }, 'a.astro')).toContain('dayjs')
  })

  // Before Vite 8, esbuild runs the scan, and no plugin can transform what another has loaded.
  test.runIf(viteApi.rolldownVersion)(
    'in a script that another plugin cuts out of a file',
    async () => {
      const cutter = {
        name: 'cutter',
        resolveId: (id, importer) =>
          id === 'cut' ? importer.replace('main.js', 'a.page?lang.ts') : null,
        load: (id) => (id.includes('a.page') ? { code: script, moduleType: 'ts' } : null),
      }
      const files = { 'main.js': `import 'cut'`, 'a.page': script }
      expect(await scanned(files, 'main.js', cutter)).toContain('dayjs')
    },
  )
})
