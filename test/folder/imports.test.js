import { describe, expect, test } from 'vitest'
import { errorOf, EVERY_HOST, valueOf } from '../support/bundlers.js'
import { link, modules } from '../support/project.js'

const LEFT_OUT = Object.fromEntries(
  ['index.js', '_p.js', '.h.js', 't.d.ts', 'a.test.js', 'a.spec.ts', 'a.bench.js', 'a.stories.jsx']
    .concat('_sub/a.js', 'node_modules/p/a.js', 'data.json', 'empty/notes.txt')
    .map((name) => [`m/${name}`, 'throw new Error("left out")']),
)
/** Source for a function that turns namespaces into their default exports. */
const DEFAULTS = `const defaults = (all) => Object.fromEntries(
  Object.entries(all).map(([name, each]) => [name, each.default ?? defaults(each)]))`

describe.each(EVERY_HOST)('$name', (host) => {
  test('$all has a namespace for each module, nested for walked subfolders', async () => {
    const names = [
      'add-user.js',
      'user.model.ts',
      '404.js',
      'Button.jsx',
      'snake_case.mjs',
      'delete.js',
    ]
    const value = await valueOf(host, {
      ...LEFT_OUT,
      ...modules(...names.map((name) => `m/${name}`), 'm/u\u0308ber.js', 'm/admin/deep/ban.js'),
      ...modules('m/with-index/index.ts', 'm/with-index/hidden.js'),
      'm/loop': link('.'),
      'main.js': `import * as all from './m/$all'; ${DEFAULTS}; export default defaults(all)`,
    })
    expect(value).toEqual({
      addUser: 'm/add-user.js',
      userModel: 'm/user.model.ts',
      _404: 'm/404.js',
      Button: 'm/Button.jsx',
      snake_case: 'm/snake_case.mjs',
      delete: 'm/delete.js',
      über: 'm/u\u0308ber.js',
      admin: { deep: { ban: 'm/admin/deep/ban.js' } },
      withIndex: 'm/with-index/index.ts',
    })
  })

  test('a bare import of $all runs every module, in order', async () => {
    const order = ['10.js', '2.js', 'B.js', 'a-b.js', 'a/x.js', 'c.js']
    const logging = (name) => [`m/${name}`, `import { log } from '@/log.js'; log.push('${name}')`]
    const files = {
      ...Object.fromEntries(order.map(logging)),
      'log.js': 'export const log = []',
      'main.js': `import '@/m/$all.js'; export { log as default } from './log.js'`,
    }
    expect(await valueOf(host, files, { alias: { '@': '.' } })).toEqual(order)
  })

  test('$exports has every value by name', async () => {
    const value = await valueOf(host, {
      ...LEFT_OUT,
      'm/clamp.ts': `export const clamp = 1; export interface Range {}
        /** @internal */ export const secret = 2; export { clamp as 'a-b' }`,
      'm/my-button.tsx': `export default function MyButton() {}`,
      'm/other.js': `export default function unrelated() {}; export { clamp } from './clamp.ts'`,
      'm/deep/404.js': `export default 404; export * from '../_helpers.js'`,
      'm/_helpers.js': `export const helper = 3; export default 'not through a star'`,
      'm/sub/index.js': `export * from './$exports'`,
      'm/sub/leaf.js': `export const leaf = 4`,
      'm/script.js': `console.log('no exports')`,
      'main.js': `import * as all from './m/$exports'
        export default Object.fromEntries(Object.entries(all).map(([name, each]) => [name, each.name ? 'function' : each]))`,
    })
    const functions = { MyButton: 'function', other: 'function' }
    expect(value).toEqual({ ...functions, clamp: 1, 'a-b': 1, _404: 404, helper: 3, leaf: 4 })
  })

  test('$lazy is a flat record without a prototype, and runs nothing by itself', async () => {
    const value = await valueOf(host, {
      ...modules('m/index.js', 'm/admin/index.js', 'm/admin/add-user.ts', 'm/[id].js'),
      'm/never.js': 'throw new Error("ran")',
      'main.js': `import pages from './m/$lazy'
        export default pages['admin/add-user']().then((page) => [Object.keys(pages), Object.getPrototypeOf(pages), page.default])`,
    })
    const keys = ['[id]', 'admin/add-user', 'admin/index', 'index', 'never']
    expect(value).toEqual([keys, null, 'm/admin/add-user.ts'])
  })

  test('a real file wins, an empty folder is empty, and tsconfig paths are followed', async () => {
    const value = await valueOf(host, {
      ...modules('real/$all.js', 'real/a.js', 'src/m/b.js'),
      'empty/': '',
      'tsconfig.json': { compilerOptions: { paths: { '~/*': ['./src/*'] } } },
      'main.js': `import real from './real/$all.js'; import * as none from './empty/$exports'
        import { b } from '~/m/$exports'; export default [real, Object.keys(none), b]`,
    })
    expect(value).toEqual(['real/$all.js', [], 'src/m/b.js'])
  })

  test.each([
    ['$all', ['m/a-b.js', 'm/a.b.js'], /m\/a-b\.js and .*m\/a\.b\.js .* 'aB'.*NAME_CONFLICT/],
    ['$all', ['m/a.js', 'm/a/b.js'], /m\/a\.js and .*m\/a\/b\.js .* 'a'.*NAME_CONFLICT/],
    ['$exports', ['m/x.js', 'm/sub/x.js'], /m\/sub\/x\.js and .*m\/x\.js .* 'x'.*NAME_CONFLICT/],
    ['$lazy', ['m/a.js', 'm/a.ts'], /m\/a\.js and .*m\/a\.ts .* 'a'.*NAME_CONFLICT/],
    ['$all', ['m/😀.js'], /m\/😀\.js: .*UNNAMEABLE_MODULE/],
    ['$all', [], /main\.js:2:22: '\.\/m\/\$all' .* does not exist.*FOLDER_NOT_FOUND/],
  ])('%s of %j is an error', async (kind, names, message) => {
    const main = `\nimport * as all from './m/${kind}'; export default all`
    expect(await errorOf(host, { ...modules(...names), 'main.js': main })).toMatch(message)
  })
})
