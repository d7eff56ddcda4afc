import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { compare, node, range, scratch, STAR_BARREL } from '../measure.js'

const REPOSITORY = join(import.meta.dirname, '../../..')
const OUR_JEST = fileURLToPath(import.meta.resolve('modweave/jest'))

const testFile = (at, isByHand) => {
  const used = [at, 500 + at, 990 + at]
  const imports = isByHand
    ? used.map((each) => `import { helper${each} } from './lib/m${each}.js'`)
    : [`import { ${used.map((each) => `helper${each}`).join()} } from './lib/index.js'`]
  return `${imports.join('\n')}
test('helpers', () => {
${used.map((each) => `  expect(helper${each}('a')).toBe('a,${each}')`).join('\n')}
})`
}

// The workspace's plugin, since that shares its Vite with the workspace's Vitest.
const vitestConfig = (plugins) => `import modweave from '@modweave/vite'
export default { plugins: [${plugins}], test: { globals: true } }`

const BABEL = ['babel-jest', { plugins: ['@babel/plugin-transform-modules-commonjs'] }]
const jestConfig = (transformer) =>
  JSON.stringify({ cacheDirectory: '<rootDir>/.cache', transform: { '\\.js$': transformer } })

const root = scratch([
  ['package.json', '{"name":"bench"}'],
  ...STAR_BARREL,
  ...range(10).map((at) => [`barrel${at}.test.js`, testFile(at)]),
  ...range(10).map((at) => [`by-hand${at}.test.js`, testFile(at, true)]),
  ['vitest.peer.mjs', 'export default { test: { globals: true } }'],
  ['vitest.ours.mjs', vitestConfig(`modweave({ direct: { trust: ['lib'], tests: true } })`)],
  ['jest.peer.json', jestConfig(BABEL)],
  ['jest.ours.json', jestConfig([OUR_JEST, { direct: ['lib'], transformer: BABEL }])],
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
  const run = (side, tests) => () => node(root, ...argumentsFor(side), tests)
  const ours = run('ours', 'barrel')
  await compare(`${name}: direct, to no modweave`, {
    ours,
    peer: run('peer', 'barrel'),
    limit: 1 / 3,
    pairs: 3,
  })
  await compare(`${name}: to direct imports by hand`, {
    ours,
    peer: run('peer', 'by-hand'),
    pairs: 3,
  })
}
