import { expect, test } from 'vitest'
import { jestProject, runJest } from '../support/jest.js'
import { createProject, installed, node } from '../support/project.js'

const loud = (name) => `(globalThis.loaded ??= []).push('${name}');`
const barrel = (folder) => ({
  [`${folder}/a.js`]: `export const a = () => 'real'`,
  [`${folder}/other.js`]: `${loud(folder)} export const other = 1`,
  [`${folder}/index.js`]: `export * from './a.js'; export * from './other.js'`,
  [`uses-${folder.split('/').at(-1)}.js`]: `import { a } from '${folder.startsWith('node_modules') ? folder.split('/')[1] : `./${folder}/index.js`}'; export default () => a()`,
})

const FILES = {
  ...barrel('lib/free'),
  ...barrel('lib/mocked'),
  ...barrel('lib/spied'),
  'node_modules/old/package.json': { name: 'old', sideEffects: false },
  'node_modules/old/button.js': `Object.defineProperty(exports, '__esModule', { value: true }); exports.default = 'button'`,
  'node_modules/old/star.js': `Object.defineProperty(exports, '__esModule', { value: true }); exports.star = 'star'`,
  'node_modules/old/other.js': `${loud('old')} exports.other = 1`,
  'node_modules/old/index.js': `'use strict'
    Object.defineProperty(exports, '__esModule', { value: true })
    Object.defineProperty(exports, 'Button', { enumerable: true, get: function () { return _button.default } })
    var _button = _interopRequireDefault(require('./button'))
    __exportStar(require('./star'), exports)
    __exportStar(require('./other'), exports)
    function __exportStar(from, to) { Object.assign(to, from) }
    function _interopRequireDefault(e) { return e }`,
}

const testsFor = (api, header, spied) => ({
  'free.test.js': `${header} import use from './uses-free.js'; import { Button, star } from 'old'
    test('free', () => expect([use(), Button, star, globalThis.loaded]).toEqual(['real', 'button', 'star', undefined]))`,
  'mocked.test.js': `${header} import use from './uses-mocked.js'\n${api}.mock('./lib/mocked/index.js', () => ({ a: () => 'mock' }))
    test('mocked', () => expect(use()).toBe('mock'))`,
  ...(spied && {
    'spied.test.js': `${header} import use from './uses-spied.js'; import * as all from './lib/spied/index.js'
      test('spied', () => { ${api}.spyOn(all, 'a').mockReturnValue('spy'); expect(use()).toBe('spy') })`,
  }),
})

async function runVitest(direct, env) {
  const project = createProject({
    ...installed('modweave', 'vitest'),
    ...FILES,
    ...barrel('node_modules/esm'),
    'node_modules/esm/package.json': {
      name: 'esm',
      type: 'module',
      sideEffects: false,
      exports: './index.js',
    },
    ...testsFor('vi', `import { expect, test, vi } from 'vitest';`, true),
    'external.test.js': `import { expect, test } from 'vitest'; import use from './uses-esm.js'
      test('external', () => expect([use(), globalThis.loaded]).toEqual(['real', undefined]))`,
    'vitest.config.js': `import modweave from 'modweave/vite'; export default { plugins: [modweave({ direct: ${JSON.stringify(direct)} })] }`,
  })
  const args = ['node_modules/vitest/vitest.mjs', 'run', '--maxWorkers=1']
  const { stdout, stderr } = await node(args, { cwd: project.root, env: { NO_COLOR: '1', ...env } })
  return stdout + stderr
}

test("under Vitest, `tests` goes past the project's barrels and those of packages, unless they are mocked", async () => {
  expect(await runVitest({ trust: ['lib'], tests: true })).toMatch(/Tests +4 passed \(4\)/)
})

test('without `tests`, DEBUG says that the option is off', async () => {
  const output = await runVitest(['lib'], { DEBUG: 'modweave:direct' })
  expect(output).toMatch(/modweave:direct is off, because Vitest is running/)
  expect(output).toMatch(/2 failed \| 2 passed/)
})

test('under Jest too', async () => {
  const project = jestProject(
    false,
    { ...FILES, ...testsFor('jest', '') },
    { options: { direct: ['lib'] } },
  )
  expect((await runJest(project)).output).toMatch(/Tests: +2 passed, 2 total/)

  // The importer is in Jest's cache by now.
  project.write({
    'free.test.js': `import use from './uses-free.js'; jest.mock('./lib/free', () => ({ a: () => 'late' })); test('late', () => expect(use()).toBe('late'))`,
  })
  expect((await runJest(project)).output).toMatch(/Tests: +2 passed, 2 total/)
})
