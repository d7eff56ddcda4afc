import { expect, test } from 'vitest'
import { createProject, installed, node } from '../support/project.js'

async function expectToPass(files, count, config = {}) {
  const project = createProject({
    ...installed('modweave', 'vitest'),
    'vitest.config.js': `import modweave from 'modweave/vite'
      export default { plugins: [modweave()], resolve: { alias: { '@': import.meta.dirname } }, test: ${JSON.stringify(config)} }`,
    ...Object.fromEntries(
      ['db', 'mail', 'log', 'auth'].flatMap((name) => [
        [`${name}/run.js`, `export const run = () => 'real'`],
        [`uses-${name}.js`, `import { run } from './${name}/$exports'; export default () => run()`],
      ]),
    ),
    ...files,
  })
  const args = ['node_modules/vitest/vitest.mjs', 'run', '--maxWorkers=1']
  const { stdout, stderr } = await node(args, { cwd: project.root, env: { NO_COLOR: '1' } })
  expect(stdout + stderr).toMatch(new RegExp(`Tests +${count} passed \\(${count}\\)`))
}

const testOf = (name, expected, setUp = '') => `import { expect, test, vi } from 'vitest'
  import use from './uses-${name}.js'
  ${setUp}
  test('${name}', () => expect(use()).toBe(${expected}))`

test('under Vitest, a mock or a spy on $exports applies', async () => {
  const fake = `() => ({ run: () => 'fake' })`
  await expectToPass(
    {
      'factory.test.js': testOf('db', `'fake'`, `vi.mock('./db/$exports', ${fake})`),
      'automock.test.ts': testOf('db', 'undefined', `vi.mock(import('@/db/$exports.js'))`),
      'real.test.js': testOf('db', `'real'`),
      'own.test.js': `import { expect, test, vi } from 'vitest'; import { run } from './db/$exports'
        vi.mock('./db/$exports', ${fake})\ntest('own', () => expect(run()).toBe('fake'))`,
      'spy.test.js': testOf(
        'mail',
        `'fake'`,
        `import * as mail from './mail/$exports'; vi.spyOn(mail, 'run').mockReturnValue('fake')`,
      ),
      'set-up.js': `import { vi } from 'vitest'\nvi.mock('./log/$exports', ${fake})\n`,
      'set-up.test.js': testOf('log', `'fake'`),
      // Where nothing mocks it, the rest of the folder is still not run.
      'auth/other.js': `export const other = 1; throw new Error('ran')`,
      'file.test.js': testOf('auth', `'fake'`, `vi.mock('./auth/run.js', ${fake})`),
    },
    7,
    { setupFiles: ['./set-up.js'] },
  )
})

test("Vitest's cache of modules does not outlive a change in another file", async () => {
  const project = createProject({
    ...installed('modweave', 'vitest'),
    'vitest.config.js': `import modweave from 'modweave/vite'
      export default { plugins: [modweave({ direct: { trust: ['lib'], tests: true } })], test: { experimental: { fsModuleCache: true } } }`,
    'lib/a.js': `export const x = 'a'`,
    'lib/b.js': `export const y = 'b'`,
    'lib/index.js': `export * from './a.js'; export * from './b.js'`,
    'folder.js': `export { x } from './lib/$exports'`,
    'barrel.js': `export { x } from './lib/index.js'`,
    'count.js': `let count = 0; export default () => ++count`,
    'copy.js': `export { default } from './count.js' with { instance: 'own' }`,
    'all.test.js': `import { test } from 'vitest'
      test('all', async () => {
        const [folder, barrel, copy, count] = await Promise.all([import('./folder.js'), import('./barrel.js'), import('./copy.js'), import('./count.js')])
        process.stdout.write('<' + [folder.x, barrel.x, copy.default(), count.default()] + '>')
      })`,
  })
  const run = async () => {
    const { stdout } = await node(['node_modules/vitest/vitest.mjs', 'run'], { cwd: project.root })
    return /<.*>/.exec(stdout)?.[0]
  }
  expect(await run()).toBe('<a,a,1,1>')
  project.write({ 'lib/a.js': `export const y = 'a'`, 'lib/b.js': `export const x = 'b'` })
  expect(await run()).toBe('<b,b,1,1>')
})
