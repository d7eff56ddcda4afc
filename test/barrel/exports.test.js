import { describe, expect, test } from 'vitest'
import { esbuild, valueOf } from '../support/bundlers.js'
import { defaultExportOf, tsc } from '../support/project.js'
import { barrelOf, marked } from './support.js'

const from = (name, values, types) => [
  ...(values ? [`export { ${values} } from './${name}.js'`] : []),
  ...(types ? [`export type { ${types} } from './${name}.js'`] : []),
]

/** A file's source, and the values and types that the barrel takes from it. */
const FORMS = {
  404: ['export default 1', 'default as _404'],
  both: ['export type K = 1; export const K = 1', 'K'],
  'default-type': ['export default interface Shape {}', '', 'default as defaultType'],
  listed: ['interface P {}; class C {}; export { P, C }', 'C', 'P'],
  spaces: [
    'export namespace Types { export type A = 1; export namespace In { export interface B {} } }\n' +
      'export namespace Values { export const v = 1 }\nexport import Alias = Values.v',
    'Values, Alias',
    'Types',
  ],
  through: [
    `import type { T } from './_far.js'; export type { T }; export * from './_star.js'`,
    '',
    'T, U',
  ],
  patterns: ['export const { a, b: [c], ...rest } = { a: 1, b: [2] }', 'a, c, rest'],
  overloads: [
    'export function f(a: 1): 1\nexport function f(a: 2): 2\nexport function f(a: number) { return a }',
    'f',
  ],
  decorated: [
    'const dec = (it: unknown, _: unknown) => {}\nexport @dec class After {}\n@dec export class Before {}',
    'After, Before',
  ],
  quoted: ['const x = 1; export { x as "a-b" }', "'a-b'"],
  enums: [
    'export enum E { a }; export const enum CE { a }; export declare const ambient: 1',
    'E, CE',
    'ambient',
  ],
  'my-widget': ['export default class MyWidget {}', 'default as MyWidget'],
  twice: ['export const twice = 1; export default twice', 'twice'],
  hidden: [
    '/** @internal */\nexport const gone = 1\n// @internal\nexport type Gone = 1\n' +
      '/** Mentions nothing. */\nexport const kept = "@internal"\n/** @internal */\nconst also = 1\nexport { also }',
    'kept',
  ],
  nothing: ['const script = 1'],
}
const FILES = {
  ...Object.fromEntries(Object.entries(FORMS).map(([name, [source]]) => [`${name}.ts`, source])),
  '_far.ts': 'export type T = 1; export interface U {}',
  '_star.ts': `export type { U } from './_far.js'`,
  'view.tsx': `declare global { namespace JSX { interface IntrinsicElements { p: {} } } }\nexport const View = () => <p>it's</p>`,
  'only.d.ts': 'export declare const no: 1',
}

test('finds every form of export, and tells types from values', async () => {
  const { lines } = await barrelOf({ ...FILES, 'index.ts': `export const own = 'x'\n${marked()}` })
  const expected = Object.keys(FORMS)
    .sort()
    .flatMap((name) => from(name, FORMS[name][1], FORMS[name][2]))
  expect(lines).toEqual([...expected, ...from('view', 'View')])
})

describe.each(['named', 'namespace', 'star'])('style=%s', (style) => {
  test.each(['preserve', 'nodenext'])('compiles with module %s, and runs', async (module) => {
    const compilerOptions = {
      module,
      target: 'es2022',
      jsx: 'preserve',
      noEmit: true,
      isolatedModules: true,
      verbatimModuleSyntax: true,
      moduleDetection: 'legacy',
    }
    const { project } = await barrelOf(
      {
        ...FILES,
        // These two are not allowed in a source under `verbatimModuleSyntax`.
        'listed.ts': 'interface P {}; class C {}; export { type P, C }',
        'default-type.ts': 'export default interface Shape {}',
        'delete/deep/new.ts': 'export const deep = 7',
      },
      { style },
      {
        'tsconfig.json': { compilerOptions },
        'main.ts': `import * as lib from './lib/index.js'
        export default ${style === 'namespace' ? 'lib.delete.deep.new.deep' : 'lib.deep'} satisfies number`,
      },
    )
    expect(await tsc(project)).toBe('')
    const settings = { esbuild: { target: 'es2022', jsx: 'transform', tsconfigRaw: {} } }
    expect(await valueOf(esbuild, project, settings)).toBe(7)
  })
})

test('a type is known through a plain re-export, also from a package', async () => {
  const { lines } = await barrelOf(
    {
      'a.ts': `export { T } from './_t'\nexport { P, v } from 'pkg'\nexport * from 'pkg'`,
      '_t.ts': 'export type T = 1',
    },
    {},
    {
      'node_modules/pkg/package.json': { main: 'main.js', types: 'types.d.ts' },
      'node_modules/pkg/types.d.ts': 'export interface P {}; export declare const v: 1',
    },
  )
  expect(lines).toEqual([...from('a', 'v', 'T, P'), `export * from 'pkg'`])
})

test('components, and CommonJS', async () => {
  const { lines, name } = await barrelOf({
    'my-card.vue': `<script>export const size = 1</script><script setup>import x from 'x'</script>`,
    'tab.svelte': `<script>export let prop</script><script module>export const shared = 1</script>`,
    'old-style.cjs': 'module.exports = function () {}; module.exports.extra = 1',
  })
  expect(name).toBe('lib/index.js')
  expect(lines).toEqual([
    `export { size, default as MyCard } from './my-card.vue'`,
    `export { extra, default as oldStyle } from './old-style.cjs'`,
    `export { shared, default as Tab } from './tab.svelte'`,
  ])
})

test("a folder of components gets index.ts in a project like Vite's templates", async () => {
  const around = {
    'tsconfig.json': { files: [], references: [{ path: './tsconfig.app.json' }] },
    'tsconfig.app.json': { include: ['lib'] },
  }
  expect((await barrelOf({ 'Card.vue': '' }, {}, around)).name).toBe('lib/index.ts')
})

test.each([{}, { 'only.d.ts': 'export {}' }])(
  '%j gives an index that is a module',
  async (files) => {
    expect((await barrelOf(files)).lines).toEqual(['export {}'])
  },
)

test('two files that export one name are an error, with the ways out', async () => {
  const files = { 'a.ts': 'export const x = 1', 'b.ts': 'export const x = 2' }
  const conflict = /lib\/a\.ts and .*lib\/b\.ts .* 'x'.*exclude=.*style=namespace.*hand-written/
  await expect(barrelOf(files)).rejects.toThrow(conflict)
  await expect(barrelOf(files, { style: 'star' })).rejects.toThrow(conflict)
  expect((await barrelOf(files, { exclude: ['b.*'] })).lines).toEqual(from('a', 'x'))
  const chosen = { ...files, 'index.ts': `export { x } from './b.js'\n${marked()}` }
  expect((await barrelOf(chosen)).lines).toEqual(['export {}'])
})

test('stars in a cycle end, and a member may re-export from the barrel', async () => {
  const { lines } = await barrelOf({
    'a.ts': `export * from './b.js'; export const a = 1`,
    'b.ts': `export * from './a.js'; export const b = 1; export { c } from '.'`,
    'c.ts': `export const c = 1`,
  })
  expect(lines.toSorted()).toEqual([...from('a', 'a'), ...from('b', 'b'), ...from('c', 'c')])
})

describe('order', () => {
  const FOO = 'export class Foo {}'
  test.each([
    [
      'directly',
      {
        'bar.js': `import { Foo } from './index.js'; export class Bar extends Foo {}`,
        'foo.js': FOO,
      },
    ],
    [
      'through a helper',
      {
        'bar.js': `import { Base } from './_base.js'; export class Bar extends Base {}`,
        '_base.js': `import * as lib from './index.js'; export class Base extends lib.Foo {}`,
        'foo.js': FOO,
      },
    ],
    [
      'where each uses the other',
      {
        'bar.js': `import { Foo } from './index.js'; export class Bar extends Foo {}`,
        'foo.js': `import { Bar } from './index.js'; export class Foo { make = () => new Bar() }`,
      },
    ],
    [
      'where glob order is right already',
      {
        'a.js': `import { Bar } from './index.js'; export class Foo { make() { return new Bar() } }`,
        'bar.js': `import { Foo } from './index.js'; export class Bar extends Foo {}`,
      },
    ],
  ])('a module comes after what it takes from the barrel: %s', async (_, files) => {
    const main = `import { Foo, Bar } from './lib/index.js'; export default new Bar() instanceof Foo`
    const { project } = await barrelOf(files, {}, { 'main.js': main })
    expect(await defaultExportOf(project.path('main.js'))).toBe(true)
  })

  test.each(['.', '@/lib'])('the barrel may be imported as %j', async (specifier) => {
    const { lines } = await barrelOf(
      {
        'bar.ts': `import { Foo } from '${specifier}'; export class Bar extends Foo {}`,
        'foo.ts': FOO,
        'a.ts': `export { z as a } from './z'`,
        'z.ts': 'export const z = 1',
      },
      { extension: 'js', exclude: ['z.ts'] },
      { 'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./*'] } } } },
    )
    expect(lines).toEqual([...from('a', 'a'), ...from('foo', 'Foo'), ...from('bar', 'Bar')])
  })
})

test.each([
  [{ module: 'nodenext' }, undefined, ['./a.js', './b.mjs', './c.js', './d/index.js']],
  [
    { module: 'nodenext', rewriteRelativeImportExtensions: true },
    undefined,
    ['./a.tsx', './b.mts', './c.js', './d/index.ts'],
  ],
  [{ moduleResolution: 'bundler' }, undefined, ['./a', './b.mjs', './c.js', './d']],
  [{ module: 'nodenext' }, 'none', ['./a', './b.mjs', './c', './d']],
  [{ moduleResolution: 'bundler' }, 'ts', ['./a.tsx', './b.mts', './c.js', './d/index.ts']],
])(
  'under %j and extension=%s, specifiers are %j',
  async (compilerOptions, extension, specifiers) => {
    const files = Object.fromEntries(
      ['a.tsx', 'b.mts', 'c.js', 'd/index.ts'].map((name) => [name, 'export {}']),
    )
    const around = {
      'tsconfig.json': { extends: './base.json' },
      'base.json': `// comment\n${JSON.stringify({ compilerOptions })}`,
    }
    const { lines } = await barrelOf(files, { style: 'star', extension }, around)
    expect(lines).toEqual(specifiers.map((each) => `export * from '${each}'`))
  },
)
