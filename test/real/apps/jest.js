import { expect, test } from 'vitest'
import { defineApp } from '../app.js'

const create = defineApp({
  '@babel/core': '^7.0.0',
  '@babel/preset-env': '^7.0.0',
  '@babel/preset-typescript': '^7.0.0',
  '@swc/core': 'latest',
  '@swc/jest': 'latest',
  jest: '^30.0.0',
  'ts-jest': 'latest',
  typescript: '^5.9.0',
})

const presets = [
  ['@babel/preset-env', { targets: { node: 'current' } }],
  '@babel/preset-typescript',
]
const TRANSFORMERS = {
  'babel-jest': () => ['babel-jest', { presets }],
  'ts-jest': (isEsm) => ['ts-jest', { useESM: isEsm }],
  '@swc/jest': () => '@swc/jest',
}

const APP = `import { query } from './db/$exports'
import * as routes from './routes/$all'
import note from './note.txt?raw'
const pages = import.meta.glob<{ path: string }>(
  './routes/*.ts',
  { eager: true },
)
export const paths: string[] = Object.values(pages).map(({ path }) => path)
export const rest = (): string[] => [query(), routes.home.path, note]
export function uncovered(): number {
  return 1
}`

test.each(
  Object.keys(TRANSFORMERS).flatMap((name) => [
    [name, 'CommonJS'],
    [name, 'ES'],
  ]),
)('around %s, in %s mode', async (name, mode) => {
  const isEsm = mode === 'ES'
  const mock = (specifier, exports) =>
    `jest.${isEsm ? 'unstable_mockModule' : 'mock'}('${specifier}', () => (${exports}))`
  const app = create({
    'app/package.json': {
      type: isEsm ? 'module' : undefined,
      jest: {
        cacheDirectory: '<rootDir>/.cache',
        extensionsToTreatAsEsm: isEsm ? ['.ts'] : [],
        transform: { '\\.ts$': ['modweave/jest', { transformer: TRANSFORMERS[name](isEsm) }] },
      },
    },
    'app/tsconfig.json': {
      compilerOptions: {
        module: isEsm ? 'esnext' : 'commonjs',
        moduleResolution: isEsm ? 'bundler' : undefined,
        target: 'es2022',
        strict: true,
        esModuleInterop: true,
        skipLibCheck: true,
        rootDirs: ['.', '.modweave/types'],
        types: ['modweave/client'],
      },
    },
    'app/app.ts': APP,
    'app/note.txt': 'note',
    'app/db/query.ts': `export const query = (): string => 'real'`,
    'app/routes/home.ts': `export const path: string = '/'`,
    'app/plain.test.ts': `import { expect, test } from '@jest/globals'; import { paths, rest } from './app'
        test('plain', () => { console.log('[' + paths + ']'); expect(rest()).toEqual(['real', '/', 'note']) })`,
    'app/mocks.test.ts': `import { expect, jest, test } from '@jest/globals'
        ${mock('./db/$exports', `{ query: () => 'mock' }`)}
        ${mock('./routes/home', `{ path: '/mock' }`)}
        test('mocks', async () => { const { paths, rest } = await import('./app'); expect([paths[0], ...rest()]).toEqual(['/mock', 'mock', '/mock', 'note']) })`,
  })
  const jest = 'cd app && modweave types && NODE_OPTIONS=--experimental-vm-modules jest --coverage'
  expect(await app.run(jest)).toMatch(/ app\.ts .*\| (?:10-)?11\s/)
  app.write({ 'app/routes/more.ts': `export const path = '/more'` })
  expect(await app.run(jest)).toContain('[/,/more]')
})
