import { createRequire } from 'node:module'
import { describe, expect, test } from 'vitest'
import { jestProject, runJest } from '../support/jest.js'
import { createProject, installed, link, node } from '../support/project.js'

const TO_COMMONJS = createRequire(import.meta.url).resolve(
  '@babel/plugin-transform-modules-commonjs',
)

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

const expecting = (value, from) =>
  `import { a } from '${from}'; test('a', () => expect(a).toBe('${value}'))`
const VARIANTS = {
  'lib/index.js': `export * from './a'`,
  ...Object.fromEntries(
    ['', '.web', '.ios'].map((each) => [`lib/a${each}.js`, `export const a = 'a${each}'`]),
  ),
}
const commonJs = (folder, value) => ({
  [`${folder}/index.js`]: `Object.defineProperty(exports, '__esModule', { value: true })
    Object.defineProperty(exports, 'a', { enumerable: true, get: function () { return _a.a } })
    var _a = require('./a.js')`,
  [`${folder}/a.js`]: `exports.a = '${value}'`,
})

test.each([
  [
    'moduleFileExtensions',
    { moduleFileExtensions: ['web.js', 'js'] },
    { ...VARIANTS, 'a.test.js': expecting('a.web', './lib') },
  ],
  [
    'a platform',
    { haste: { defaultPlatform: 'ios', platforms: ['ios'] } },
    { ...VARIANTS, 'a.test.js': expecting('a.ios', './lib') },
  ],
  [
    'a resolver',
    { resolver: './resolver.js' },
    {
      ...VARIANTS,
      'resolver.js': `module.exports = (id, options) => options.defaultResolver(id === './a' ? './a.web' : id, options)`,
      'a.test.js': expecting('a.web', './lib'),
    },
  ],
  [
    "a file's own environment",
    {},
    {
      'browser.js': `module.exports = class extends require('jest-environment-node').TestEnvironment { exportConditions = () => ['browser'] }`,
      ...installed('jest-environment-node'),
      'node_modules/two/package.json': {
        name: 'two',
        sideEffects: false,
        exports: { browser: './browser/index.js', default: './node/index.js' },
      },
      ...commonJs('node_modules/two/browser', 'browser'),
      ...commonJs('node_modules/two/node', 'node'),
      'a.test.js': `/** @jest-environment ./browser.js */\n${expecting('browser', 'two')}`,
    },
  ],
  [
    'a mapper without an anchor',
    { moduleNameMapper: { 'lib/a': '<rootDir>/lib/a.web.js' } },
    { ...VARIANTS, 'a.test.js': expecting('a', './lib') },
  ],
  [
    'a mock in a hidden set-up file',
    { setupFilesAfterEnv: ['./.hidden/start.js'] },
    {
      ...VARIANTS,
      '.hidden/start.js': `jest.mock('../lib', () => ({ a: 'mock' }))`,
      'a.test.js': expecting('mock', './lib'),
    },
  ],
  [
    'an alias that only TypeScript knows',
    {},
    {
      ...VARIANTS,
      'tsconfig.json': { compilerOptions: { paths: { built: ['./lib'] } } },
      'node_modules/built/package.json': { name: 'built' },
      ...commonJs('node_modules/built', 'built'),
      'a.test.js': expecting('built', 'built'),
    },
  ],
  [
    'a directory of its own before node_modules',
    { moduleDirectories: ['shims', 'node_modules'] },
    {
      'node_modules/built/package.json': { name: 'built', sideEffects: false },
      ...commonJs('node_modules/built', 'built'),
      'shims/built.js': `export const a = 'shim'`,
      'a.test.js': expecting('shim', 'built'),
    },
  ],
  [
    "a package's manual mock behind a barrel",
    {},
    {
      'node_modules/built/package.json': { name: 'built', type: 'commonjs', sideEffects: false },
      'node_modules/built/index.js': `export const a = 'real'`,
      '__mocks__/built.js': `exports.a = 'mock'`,
      'lib/index.js': `export { a } from 'built'`,
      'a.test.js': expecting('mock', './lib'),
    },
  ],
  [
    'automatic mocks that a test turns on',
    {},
    {
      ...barrel('lib/free'),
      'uses-free.js': `import { a, other } from './lib/free'; export default () => other && a()`,
      'a.test.js': `import { a } from './lib/free'; import use from './uses-free.js'
        jest.enableAutomock(); jest.unmock('./uses-free.js')
        test('a', () => { a.mockReturnValue('mock'); expect(use()).toBe('mock') })`,
    },
  ],
  [
    'a transform for all other extensions',
    {
      transform: {
        '\\.js$': [
          'modweave/jest',
          { transformer: ['babel-jest', { plugins: [TO_COMMONJS] }], direct: ['lib'] },
        ],
        '^(?!.*\\.js(on)?$)': './asset.js',
      },
      transformIgnorePatterns: ['node_modules/.*\\.js$'],
    },
    {
      ...VARIANTS,
      'asset.js': `exports.process = () => ({ code: 'module.exports = "asset"' })`,
      'a.test.js': expecting('a', './lib'),
    },
  ],
])('Jest loads the files that it would, with %s', async (_, config, files) => {
  const project = jestProject(false, files, { config, options: { direct: ['lib'] } })
  expect((await runJest(project)).output).toMatch(/Tests: +1 passed, 1 total/)
})

test("a mock applies from a test beside the runner's root", async () => {
  const files = {
    'src/lib/index.js': `export * from './a'`,
    'src/lib/a.js': `export const a = 'real'`,
    'src/app.js': `import { a as first } from './lib'; export const a = first`,
    'test/a.test.js': `${expecting('mock', '../src/app')}\njest.mock('../src/lib', () => ({ a: 'mock' }))`,
  }
  const config = { rootDir: 'src', roots: ['<rootDir>', '<rootDir>/../test'] }
  const project = jestProject(false, files, { config, options: { direct: ['lib'] } })
  expect((await runJest(project)).output).toMatch(/Tests: +1 passed, 1 total/)
})

test('under Jest, syntax that only the compiler knows is no error, and its mocks apply', async () => {
  const files = {
    ...VARIANTS,
    'app.js': `import { a as first } from './lib'; export const a = first`,
    'a.test.js': `${expecting('mock', './app')}\njest.mock('./lib', () => ({ a: 'mock' }))\n%%%`,
    'strip.js': `const babel = require('babel-jest').createTransformer({ plugins: [${JSON.stringify(TO_COMMONJS)}] })
      module.exports = { process: (code, ...rest) => babel.process(code.replace('%%%', ''), ...rest) }`,
    ...installed('babel-jest'),
  }
  const options = { direct: ['lib'], transformer: './strip.js' }
  expect((await runJest(jestProject(false, files, { options }))).output).toMatch(
    /1 passed, 1 total/,
  )
})

test('under Vitest, a mock in a hidden set-up file applies, and so does a partial one', async () => {
  const project = createProject({
    ...installed('modweave', 'vitest'),
    ...barrel('lib/mocked'),
    'lib/parts/both.js': 'export const one = 1, two = 2',
    'lib/parts/index.js': `export * from './both.js'`,
    'uses-parts.js': `import { one, two } from './lib/parts/index.js'; export default [one, two]`,
    '.hidden/start.js': `vi.mock('../lib/mocked/index.js', () => ({ a: () => 'mock' }))`,
    'a.test.js': `import use from './uses-mocked.js'; import parts from './uses-parts.js'
      vi.mock('./lib/parts/both.js', () => ({ one: 'mock' }))
      test('a', () => expect([use(), parts]).toEqual(['mock', ['mock', undefined]]))`,
    'vitest.config.js': `import modweave from 'modweave/vite'
      export default { plugins: [modweave({ direct: { trust: ['lib'], tests: true } })], test: { globals: true, setupFiles: '.hidden/start.js' } }`,
  })
  const args = ['node_modules/vitest/vitest.mjs', 'run', '--reporter=json']
  const { stdout } = await node(args, { cwd: project.root })
  expect(JSON.parse(stdout)).toMatchObject({ success: true, numPassedTests: 1 })
})

describe.each([false, true])('under Jest, in ES mode: %j', (isEsm) => {
  async function run(files, config) {
    const options = { transformer: './compile.cjs', direct: ['lib'] }
    const transform = { '\\.[jt]sx?$': ['modweave/jest', options] }
    const project = jestProject(
      isEsm,
      {
        ...installed('esbuild'),
        'compile.cjs': `exports.process = (code, file, { supportsStaticESM }) => require('esbuild').transformSync(code.replace('@/', './'),
          { loader: 'tsx', target: 'node20', format: supportsStaticESM ? 'esm' : 'cjs', jsx: 'automatic', jsxImportSource: './lib' })`,
        ...files,
      },
      { config: { transform, extensionsToTreatAsEsm: isEsm ? ['.ts', '.tsx'] : [], ...config } },
    )
    expect((await runJest(project)).output).toMatch(/Tests: +1 passed, 1 total/)
  }

  test('a type that is imported without `type` loads nothing', () =>
    run({
      'lib/a.ts': `export const a = 'a'`,
      'lib/types.ts': `${loud('types')} export interface Props {}`,
      'lib/index.ts': `export * from './a'; export * from './types'`,
      'a.test.ts': `import { a, Props } from './lib'; const props: Props = {}
        test('a', () => expect([a, globalThis.loaded]).toEqual(['a', undefined]))`,
    }))

  const skipping = (from) => `import { a } from '${from}'
    test('a', () => expect([a(), globalThis.loaded]).toEqual(['real', undefined]))`

  test('a barrel is skipped behind an alias that the compiler applies', () =>
    run({
      ...barrel('lib/free'),
      'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./*'] } } },
      'a.test.ts': skipping('@/lib/free/index.js'),
    }))

  test("a barrel is skipped behind a mapper's second path", () =>
    run(
      { ...barrel('lib/free'), 'a.test.ts': skipping('~/free') },
      { moduleNameMapper: { '^~/(.*)': ['<rootDir>/absent/$1', '<rootDir>/lib/$1'] } },
    ))

  test('an interface in a decorated constructor does not keep the barrel', () =>
    run({
      ...barrel('lib/free'),
      'lib/options.ts': 'export interface Options {}',
      'lib/index.ts': `export * from './free/index.js'; export * from './options'`,
      'a.test.ts': `${skipping('./lib').replace('{ a }', '{ a, Options }')}
        const never = () => { @a class Service { constructor(options: Options) {} } }`,
    }))

  test('a name that the compiler imports is found', () =>
    run({
      'lib/a.ts': `export const a = 'a'`,
      'lib/element.ts': `export const createElement = (tag) => tag`,
      'lib/index.ts': `export * from './a'; export * from './element'`,
      'a.test.tsx': `import { a } from './lib'; const props = {}
        test('a', () => expect([a, <li {...props} key="k" />]).toEqual(['a', 'li']))`,
    }))

  test('the default export of a module behind a CommonJS barrel is its own', () =>
    run({
      ...FILES,
      'node_modules/old/index.js': FILES['node_modules/old/index.js'].replace(
        /__exportStar\(req.*/g,
        '',
      ),
      'a.test.js': `import { Button } from 'old'; test('a', () => expect(Button).toBe('button'))`,
    }))
})

test("V8's coverage under Jest lists only the project's files", async () => {
  const files = { ...VARIANTS, 'a.test.js': expecting('a', './lib') }
  const config = { coveragePathIgnorePatterns: ['/generated/'] }
  const project = jestProject(false, files, { config, options: { direct: ['lib'] } })
  await runJest(project, '--coverage', '--coverageProvider=v8', '--coverageReporters=json')
  const covered = Object.keys(JSON.parse(project.read('coverage/coverage-final.json')))
  expect(covered).toEqual([project.path('lib/a.js')])
})

describe('under Vitest', () => {
  async function expectToPass(files, args = ['run'], settings = {}) {
    const project = createProject({
      ...installed('modweave', 'vitest'),
      'vitest.config.js': `import modweave from 'modweave/vite'
        export default { plugins: [modweave({ direct: { trust: ['lib'], tests: true } })], test: { globals: true, include: ['*{test,spec}.js'], ...${JSON.stringify(settings)} } }`,
      ...files,
    })
    const command = ['node_modules/vitest/vitest.mjs', ...args, '--reporter=json']
    const { stdout } = await node(command, { cwd: project.root })
    expect(JSON.parse(stdout)).toMatchObject({ success: true, numPassedTests: 1 })
  }
  const ESM = {
    ...barrel('node_modules/esm'),
    'node_modules/esm/package.json': { name: 'esm', type: 'module', sideEffects: false },
  }
  const skipping = (from) => `import use from '${from}'
    test('a', () => expect([use(), globalThis.loaded]).toEqual(['real', undefined]))`

  test('`related` finds the tests behind a barrel that is skipped', () =>
    expectToPass({ ...barrel('lib/free'), 'a.test.js': skipping('./uses-free.js') }, [
      'related',
      '--run',
      'lib/free/index.js',
    ]))

  test("a package's barrel is skipped in an environment like jsdom", () =>
    expectToPass(
      {
        ...ESM,
        'like-jsdom.js': `export default { name: 'like', viteEnvironment: 'client', transformMode: 'web', setup: () => ({ teardown() {} }) }`,
        'a.test.js': skipping('./uses-esm.js'),
      },
      ['run', '--environment=./like-jsdom.js'],
    ))

  test('what an external package imports is found as Node finds it', () =>
    expectToPass({
      ...ESM,
      'node_modules/esm/index.js': `export { store } from 'core'; export { read } from './a.js'`,
      'node_modules/esm/a.js': `import { store } from 'core'; export const read = () => store`,
      'node_modules/core/package.json': { name: 'core', sideEffects: false, main: 'index' },
      'node_modules/core/index.js': 'exports.store = {}',
      'node_modules/core/index.mjs': 'export const store = {}',
      'a.test.js': `import { store, read } from 'esm'; test('a', () => expect(read()).toBe(store))`,
    }))

  test('an external package keeps its own copy of one that is inlined', () =>
    expectToPass(
      {
        ...ESM,
        'node_modules/esm/index.js': `export { store } from 'core'; export { read } from './a.js'`,
        'node_modules/esm/a.js': `import { store } from 'core'; export const read = () => store`,
        'node_modules/core/package.json': { name: 'core', type: 'module', sideEffects: false },
        'node_modules/core/index.js': 'export const store = {}',
        'a.test.js': `import { store, read } from 'esm'; test('a', () => expect(read()).toBe(store))`,
      },
      ['run'],
      { server: { deps: { inline: ['core'] } } },
    ))

  test("a mock applies from what a workspace's set-up file imports", () =>
    expectToPass(
      {
        'app/package.json': { name: 'app', type: 'module', sideEffects: false },
        ...barrel('app/lib'),
        'app/a.test.js': `import { a } from './lib/index.js'; test('a', () => expect(a).toBe('mock'))`,
        'start.js': `import './mocks.js'`,
        'mocks.js': `vi.mock('./app/lib/index.js', () => ({ a: 'mock' }))`,
      },
      ['run', '--root=app', '--config=../vitest.config.js'],
      { setupFiles: '../start.js' },
    ))

  test("a mock applies from a workspace's package of helpers", () =>
    expectToPass(
      {
        'app/package.json': {
          name: 'app',
          type: 'module',
          sideEffects: false,
          devDependencies: { helpers: '*' },
        },
        ...barrel('app/lib'),
        'app/a.test.js': `import 'helpers'; import { a } from './lib/index.js'; test('a', () => expect(a).toBe('mock'))`,
        'app/node_modules/helpers': link('../../helpers'),
        'helpers/package.json': { name: 'helpers', type: 'module' },
        'helpers/index.js': `vi.mock('../app/lib/index.js', () => ({ a: 'mock' }))`,
      },
      ['run', '--root=app', '--config=../vitest.config.js'],
    ))

  test('a mock does not begin to apply within an external package', () =>
    expectToPass({
      ...ESM,
      'node_modules/esm/index.js': `export { a } from './a.js'`,
      'a.test.js': `import use from './uses-esm.js'; vi.mock('esm/a.js', () => ({ a: () => 'mock' }))
        test('a', () => expect(use()).toBe('real'))`,
    }))

  test('a namespace can be changed in a test of any name', () =>
    expectToPass({
      ...barrel('lib/free'),
      'e2espec.js': `import * as all from './lib/free/index.js'; import use from './uses-free.js'
        test('a', () => { Object.defineProperty(all, 'a', { value: () => 'stub' }); expect(use()).toBe('stub') })`,
    }))
})
