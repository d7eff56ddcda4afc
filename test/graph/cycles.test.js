import { expect, test } from 'vitest'
import { createProject, modweave } from '../support/project.js'

const cycles = (files, entry = 'src') => modweave(createProject(files), 'graph', entry, '--cycles')
const tsconfig = (compilerOptions) => ({ 'tsconfig.json': { compilerOptions } })

test('a folder means every file in it', async () => {
  const files = {
    'src/index.js': '',
    'src/x/a.js': `import './b.js'`,
    'src/x/b.js': `import './a.js'`,
  }
  expect(await cycles(files)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('src/x/b.js'),
  })
})

test.each([
  [{ 'src/a.js': 'export const a = 1\nlet b = = 2' }, /a\.js:2:9: .*SYNTAX_ERROR/],
  [{ 'src/a.js': '', 'tsconfig.json': { extends: './gone.json' } }, /tsconfig\.json: .*gone\.json/],
])('what cannot be read is no "No cycles." (%#)', async (files, message) => {
  expect(await cycles(files)).toEqual({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(message),
  })
})

test('an import that leads nowhere gets a warning', async () => {
  expect(await cycles({ 'src/a.js': `import '@/b'` })).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/^warning src\/a\.js:1:8: /),
  })
})

const service = (own, other, type = other) =>
  `import { ${other} } from './${other}'; @mark export class ${own} { constructor(private other: ${type}) {} }`
const METADATA = { experimentalDecorators: true, emitDecoratorMetadata: true }

test.each([
  [1, METADATA, service('A', 'B'), service('B', 'A')],
  [0, {}, service('A', 'B'), service('B', 'A')],
  [
    1,
    { experimentalDecorators: true },
    `import { B } from './B'; export class A { constructor(@inject(B) b) {} }`,
    `import './A'; export class B {}`,
  ],
  [0, METADATA, service('A', 'B'), service('B', 'A', 'Promise<A>')],
  [0, METADATA, service('A', 'B'), `import './A'; export interface B {}`],
  [
    1,
    { verbatimModuleSyntax: true },
    `import { type B } from './B'`,
    `import './A'; export type B = 1`,
  ],
  [
    0,
    { verbatimModuleSyntax: true },
    `import type { B } from './B'`,
    `import './A'; export type B = 1`,
  ],
  [0, {}, `export { B } from './B'`, `import './A'; export type B = 1`],
])('an import counts where tsc keeps it (%#)', async (status, options, a, b) => {
  expect(await cycles({ ...tsconfig(options), 'src/A.ts': a, 'src/B.ts': b })).toMatchObject({
    status,
    stderr: '',
  })
})

test('workers are followed, and so is a package that only a bundler can enter', async () => {
  const project = createProject({
    'node_modules/ui/package.json': {
      name: 'ui',
      version: '1.0.0',
      exports: { svelte: './index.js' },
    },
    'node_modules/ui/index.js': '',
    'main.js': `import 'ui'; new Worker(new URL('./worker.js', import.meta.url))`,
    'worker.js': `import './main.js'`,
  })
  expect((await modweave(project, 'graph', 'main.js')).stdout).toMatch(
    /ui@1\.0\.0\/index\.js\n└─ worker\.js \(lazy\)/,
  )
  expect((await modweave(project, 'graph', 'main.js', '--cycles')).status).toBe(0)
})
