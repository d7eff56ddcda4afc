import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { compare, node, range, scratch, STAR_BARREL } from '../measure.js'

const REPOSITORY = join(import.meta.dirname, '../../..')
const built = (path) => JSON.stringify(join(REPOSITORY, 'packages', path))

const testFile = (at) => {
  const used = [at, 500 + at, 990 + at]
  return `import { ${used.map((each) => `helper${each}`)} } from './lib/index.js'
test('helpers', () => {
${used.map((each) => `  expect(helper${each}('a')).toBe('a,${each}')`).join('\n')}
})`
}

const vitestConfig = (plugins) => `import modweave from ${built('vite/dist/index.js')}
export default { plugins: [${plugins}], test: { globals: true } }`

const BABEL = ['babel-jest', { plugins: ['@babel/plugin-transform-modules-commonjs'] }]
const jestConfig = (transformer) =>
  JSON.stringify({ cacheDirectory: '<rootDir>/.cache', transform: { '\\.js$': transformer } })

const root = scratch([
  ['package.json', '{"name":"bench"}'],
  ...STAR_BARREL,
  ...range(10).map((at) => [`t${at}.test.js`, testFile(at)]),
  ['vitest.peer.mjs', 'export default { test: { globals: true } }'],
  ['vitest.ours.mjs', vitestConfig(`modweave({ direct: { trust: ['lib'], tests: true } })`)],
  ['jest.peer.json', jestConfig(BABEL)],
  [
    'jest.ours.json',
    jestConfig([JSON.parse(built('node/dist/jest.js')), { direct: ['lib'], transformer: BABEL }]),
  ],
])
symlinkSync(join(REPOSITORY, 'node_modules'), join(root, 'node_modules'))

const RUNS = {
  Vitest: (side) => ['node_modules/vitest/vitest.mjs', 'run', '-c', `vitest.${side}.mjs`],
  'Jest, empty cache': (side) => [
    'node_modules/jest/bin/jest.js',
    '-c',
    `jest.${side}.json`,
    '--no-cache',
  ],
  'Jest, full cache': (side) => ['node_modules/jest/bin/jest.js', '-c', `jest.${side}.json`],
}
for (const [name, argumentsFor] of Object.entries(RUNS)) {
  const [ours, peer] = ['ours', 'peer'].map((side) => () => node(root, ...argumentsFor(side)))
  await compare(`${name}: direct, to no modweave`, { ours, peer, limit: 1 / 3, pairs: 3 })
}
