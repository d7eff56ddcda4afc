import { describe, expect, test } from 'vitest'
import { BUNDLERS, errorOf, EVERY_HOST, run, valueOf } from '../support/bundlers.js'
import { installed, link, modules } from '../support/project.js'

const eager = (patterns, more = '') =>
  `export default import.meta.glob(${JSON.stringify(patterns)}, { eager: true, import: 'default', ${more} })`
const PAGES = modules('src/pages/a.js', 'src/pages/b.js')
const ONLY_A = { '/src/pages/a.js': 'src/pages/a.js' }

describe.each(EVERY_HOST)('$name', (host) => {
  test("the bundler's aliases", async () => {
    const files = { ...PAGES, 'main.js': eager(['@/pages/*.js', '!~pages/b.js']) }
    const settings = { alias: { '@': 'src', '~pages': 'src/pages' }, folder: 'site (v2) [x]' }
    expect(await valueOf(host, files, settings)).toEqual(ONLY_A)
  })

  test.each([{ '.': './src/index.js' }, { './*': './src/*' }])(
    'an alias wins over a package of its name that exports %j',
    async (exports) => {
      const files = {
        ...modules('packages/kit/src/icons/a.js'),
        'packages/kit/package.json': { name: 'kit', type: 'module', exports },
        'node_modules/kit': link('../packages/kit'),
        'main.js': eager('kit/icons/*.js'),
      }
      expect(await valueOf(host, files, { alias: { kit: 'packages/kit/src' } })).toEqual({
        '/packages/kit/src/icons/a.js': 'packages/kit/src/icons/a.js',
      })
    },
  )

  test('tsconfig paths, through references and extends', async () => {
    const value = await valueOf(host, {
      ...PAGES,
      'tsconfig.json': { files: [], references: [{ path: './tsconfig.app.json' }] },
      'tsconfig.app.json': { extends: './base.json', include: ['*.ts'] },
      'base.json': `\uFEFF{ // comment\n "compilerOptions": { "paths": { "~/*": ["./nope/*", "./src/*"] } } }`,
      'main.ts': eager(['~/pages/*.js', '!~/pages/b.js']),
    })
    expect(value).toEqual(ONLY_A)
  })

  test('#subpath imports', async () => {
    const value = await valueOf(host, {
      ...PAGES,
      'package.json': {
        type: 'module',
        imports: { '#pages/*': { types: './types/*', default: './src/pages/*' } },
      },
      'main.js': eager(['#pages/*.js', '!#pages/b.js']),
    })
    expect(value).toEqual(ONLY_A)
  })

  const PACKAGE = {
    ...modules(...['de', 'fr', 'secret'].map((name) => `node_modules/@x/i18n/dist/${name}.js`)),
    'node_modules/@x/i18n/package.json': {
      name: '@x/i18n',
      type: 'module',
      exports: {
        './locale/*': { require: './cjs/*.js', import: './dist/*.js' },
        './locale/secret': null,
        './locale/en': './dist/fr.js',
      },
    },
  }

  test("a package's exports", async () => {
    const files = { ...PACKAGE, 'main.js': eager(['@x/i18n/locale/*', '!@x/i18n/locale/fr']) }
    expect(await valueOf(host, files)).toEqual({
      '@x/i18n/locale/de': 'node_modules/@x/i18n/dist/de.js',
      '@x/i18n/locale/en': 'node_modules/@x/i18n/dist/fr.js',
    })
  })

  test('a package that lists its subpaths one by one gives no warning', async () => {
    const { value, warnings } = await run(host, {
      ...modules('node_modules/words/de.js'),
      'node_modules/words/package.json': {
        name: 'words',
        type: 'module',
        exports: { './locale/de': './de.js' },
      },
      'main.js': eager('words/locale/*'),
    })
    expect(value).toEqual({ 'words/locale/de': 'node_modules/words/de.js' })
    expect(warnings).toEqual([])
  })

  test('files that a package does not export', async () => {
    const message = await errorOf(host, { ...PACKAGE, 'main.js': eager('@x/i18n/dist/*.js') })
    expect(message).toMatch(/not among the package's exports.*UNRESOLVED_PATTERN/)
  })

  test('the root option', async () => {
    const files = { ...PAGES, 'main.js': eager('/pages/a*') }
    const value = await valueOf(host, files, { options: { root: 'src' } })
    expect(value).toEqual({ '/pages/a.js': 'src/pages/a.js' })
  })
})

test.each(BUNDLERS)('$name: a published package without exports', async (host) => {
  const { value } = await run(host, {
    ...installed('dayjs'),
    'main.js': `const byPath = import.meta.glob('dayjs/locale/de*.js', { eager: true, import: 'default' })
      const byName = import.meta.glob('dayjs/locale/de*.js', { keys: 'name' })
      export default [Object.keys(byPath), Object.keys(byName), byPath['dayjs/locale/de.js'].months[2]]`,
  })
  const names = ['de-at', 'de-ch', 'de']
  expect(value).toEqual([names.map((name) => `dayjs/locale/${name}.js`), names, 'März'])
})
