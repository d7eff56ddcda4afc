import { expect, test } from 'vitest'
import { defineApp } from '../app.js'

const create = defineApp({
  '@biomejs/biome': 'latest',
  eslint: 'latest',
  'eslint-plugin-simple-import-sort': 'latest',
  prettier: 'latest',
  typescript: '^5.9.0',
  'typescript-eslint': 'latest',
})

const FIXERS = {
  Biome: 'biome check --write lib || true',
  'simple-import-sort': 'eslint --fix lib',
  Prettier: 'prettier --write lib',
}
const MARKERS = '// modweave:barrel\n// modweave:end\n'
const INDEXES = {
  'a block alone': MARKERS,
  'hand-written lines around it': `export { tab as oldTab } from './tab.js'\n${MARKERS}export { a10 as first } from './a10.js'\nexport * from 'pkg'\n`,
  'an adopted index': `export { tab, type TabProps } from './tab.js'\nexport { tab as oldTab } from './tab.js'\nexport { Zebra } from './Zebra.js'\nexport { a10 as first } from './a10.js'\n`,
  'nested namespaces': MARKERS.replace('\n', ' style=namespace\n'),
}

test.each(
  Object.keys(FIXERS).flatMap((fixer) => Object.keys(INDEXES).map((index) => [fixer, index])),
)('%s and barrel --check agree on %s', async (fixer, index) => {
  const app = create({
    'eslint.config.js': `import sort from 'eslint-plugin-simple-import-sort'; import ts from 'typescript-eslint'
        export default [ts.configs.base, { files: ['**/*.ts'], plugins: { sort }, rules: { 'sort/imports': 'error', 'sort/exports': 'error' } }]`,
    'lib/tab.ts': 'export const tab = 1\nexport type TabProps = 1\n',
    'lib/Zebra.ts': 'export const Zebra = 1\n',
    'lib/a10.ts': 'export const a10 = 1\n',
    'lib/a9.ts': 'export const b = 1\nexport const a9 = 1\n',
    'lib/sub/deep.ts': 'export const deep = 1\n',
    'lib/index.ts': INDEXES[index],
    'names.js': `import { listExports } from 'modweave/node'; console.log(listExports('lib/index.ts').map(({ name }) => name).sort().join(' '))`,
  })
  await app.run(index.includes('adopted') ? 'modweave barrel --adopt lib' : 'modweave barrel')
  const names = await app.run('node names.js')
  await app.run(`(${FIXERS[fixer]}) && modweave barrel --check`)

  app.write({ 'lib/m.ts': 'export const zz = 1\n' })
  await app.run(`modweave barrel && (${FIXERS[fixer]}) && modweave barrel --check`)
  const settled = app.read('lib/index.ts')
  await app.run(`modweave barrel && (${FIXERS[fixer]})`)
  expect(app.read('lib/index.ts')).toBe(settled)
  expect((await app.run('node names.js')).replace(/ (?:zz|m)\b/, '')).toBe(names)
})
