import { writeTypes } from 'modweave'
import { describe, expect, test } from 'vitest'
import { BUNDLERS, rolldown, run, viteDev } from '../support/bundlers.js'
import { createProject, defaultExportOf, modweave, tsc } from '../support/project.js'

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
