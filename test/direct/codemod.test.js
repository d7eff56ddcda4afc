import { execFileSync } from 'node:child_process'
import { readFileSync, symlinkSync } from 'node:fs'
import { expect, test } from 'vitest'
import { CLI, createProject, defaultExportOf, modweave } from '../support/project.js'
import { random } from '../support/random.js'

const LIB = {
  'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./src/*'] } } },
  'src/lib/a.ts': 'export const a = 1, a2 = 2; export interface A {}',
  'src/lib/button/index.tsx': 'export default 1; export const size = 1',
  'src/lib/Card.vue': '<template/>',
  'src/lib/ns.ts': 'export const n = 1',
  'src/lib/index.ts': `export * from './a'; export { default as Button, size } from './button'
    export { default as Card } from './Card.vue'; export * as ns from './ns'; export const version = '1'`,
}

const LONG = 'aNameThatMakesItsLineTooLong'

/** Rewrites a project, and checks that a second run has nothing to do. */
async function rewritten(files, ...flags) {
  const project = createProject({ ...LIB, ...files })
  const result = await modweave(project, 'direct', '--trust', 'src', '--write', ...flags)
  expect(result.status, result.stderr).toBe(0)
  expect(await modweave(project, 'direct', '--trust', 'src', '--check', ...flags)).toMatchObject({
    status: 0,
    stdout: '',
  })
  return { ...result, project }
}

test.each([
  [
    `import { Button, a as b, version } from './lib'`,
    `import { version } from './lib'\nimport { a as b } from './lib/a'\nimport Button from './lib/button'`,
  ],
  [
    `import {size, Button, type A} from "@/lib";`,
    `import type {A} from "@/lib/a";\nimport Button, {size} from "@/lib/button";`,
  ],
  [
    `import { a, type A, Card, ns } from './lib/index.js'`,
    `import { a, type A } from './lib/a.js'\nimport Card from './lib/Card.vue'\nimport * as ns from './lib/ns.js'`,
  ],
  [`import type { A } from './lib/index.ts'`, `import type { A } from './lib/a.ts'`],
  [
    `export { Button, ns } from './lib'`,
    `export { default as Button } from './lib/button'\nexport * as ns from './lib/ns'`,
  ],
  [
    `import { a2 } from './lib/a'\nimport { a } from './lib'\nuse()`,
    `import { a2, a } from './lib/a'\nuse()`,
  ],
  [
    `import {\n  a2, // two\n} from './lib/a'\nimport { a } from './lib' // one`,
    `// one\nimport {\n  a2, // two\n  a,\n} from './lib/a'\n`,
  ],
  [
    `import { a2 } from './lib/a'\nimport x from 'x'\n// why\n// a\nimport { a } from './lib'\nimport y from 'y'`,
    `// why\n// a\nimport { a2, a } from './lib/a'\nimport x from 'x'\nimport y from 'y'`,
  ],
  [
    `import { a2 } from './lib/a'\n\n// Others\nimport { a } from './lib'\nimport y from 'y'`,
    `import { a2, a } from './lib/a'\n\n// Others\nimport y from 'y'`,
  ],
  [
    `import Button from './lib/button'\nimport {size} from './lib'\n`,
    `import Button, {size} from './lib/button'\n`,
  ],
  [
    `import Button from './lib/button'\nimport { size } from './lib'\n`,
    `import Button, { size } from './lib/button'\n`,
  ],
  [`import { a } from './lib'\nimport { a2 } from '@/lib'\n`, `import { a, a2 } from './lib/a'\n`],
  [
    `import {\n  // the first\n  a,\n  size, // in px\n} from './lib'`,
    `// the first\nimport { a } from './lib/a'\nimport { size } from './lib/button' // in px`,
  ],
  [
    `import {\n  a2, // two\n  a,\n} from './lib'`,
    `import {\n  a2, // two\n  a,\n} from './lib/a'`,
  ],
  [
    `import { a } from './lib'\nimport './a.css'\nimport { a2 } from './lib/a'`,
    `import { a } from './lib/a'\nimport './a.css'\nimport { a2 } from './lib/a'`,
  ],
  [
    `import { a2 } from './lib/a'\n// prettier-ignore\nimport { a } from './lib'`,
    `import { a2 } from './lib/a'\n// prettier-ignore\nimport { a } from './lib/a'`,
  ],
  [
    `import { a, size } from './lib' // eslint-disable-line`,
    `import { a, size } from './lib' // eslint-disable-line`,
  ],
  [
    `import { a, size } from './lib' /* both */;\nexport let x, y`,
    `import { a } from './lib/a';\nimport { size } from './lib/button'; /* both */\nexport let x, y`,
  ],
  [`import * as all from './lib'`, `import * as all from './lib'`],
  [
    `import {x} from 'x'\nimport {\n\ta as ${LONG}1,\n\ta2 as ${LONG}2,\n\tsize, // px\n} from './lib'`,
    `import {x} from 'x'\nimport {\n\ta as ${LONG}1,\n\ta2 as ${LONG}2,\n} from './lib/a'\nimport {size} from './lib/button' // px`,
  ],
])('%j', async (before, after) => {
  expect((await rewritten({ 'src/main.ts': before })).project.read('src/main.ts')).toBe(after)
})

test('components, encodings and line ends are kept', async () => {
  const vue = (lines) =>
    `<script setup lang="ts">\n  ${lines.join('\n  ')}\n</script>\n<template>é</template>`
  const wide = (lines) => Buffer.from(`\uFEFF${lines.join('\r\n')}\r\n// é\r\n`, 'utf16le')
  const legacy = (lines) => Buffer.from(`${lines.join('\n')} // é`, 'latin1')
  const forms = {
    'src/A.vue': vue,
    'src/B.svelte': vue,
    'src/wide.ts': wide,
    'src/legacy.js': legacy,
  }
  const filesWith = (...lines) =>
    Object.fromEntries(Object.entries(forms).map(([name, form]) => [name, form(lines)]))
  const { project } = await rewritten(filesWith(`import { a, size } from './lib'`))
  for (const [name, content] of Object.entries(
    filesWith(`import { a } from './lib/a'`, `import { size } from './lib/button'`),
  ))
    expect(readFileSync(project.path(name))).toEqual(Buffer.from(content))
})

test("a package's names move only to its public subpaths", async () => {
  const { project, stderr } = await rewritten({
    'node_modules/kit/package.json': {
      name: 'kit',
      type: 'module',
      sideEffects: false,
      exports: {
        '.': './index.js',
        './math/*': './dist/math/*.js',
        './text': './dist/text/index.js',
      },
    },
    'node_modules/kit/index.js': `export * from './dist/math/add.js'; export * from './dist/text/index.js'; export * from './dist/hidden.js'`,
    'node_modules/kit/dist/math/add.js': 'export const add = 1',
    'node_modules/kit/dist/text/index.js': `export * from './trim.js'`,
    'node_modules/kit/dist/text/trim.js': 'export const trim = 1',
    'node_modules/kit/dist/hidden.js': 'export const hidden = 1',
    'src/main.js': `import { add, trim, hidden } from 'kit'`,
  })
  expect(project.read('src/main.js')).toBe(
    `import { hidden } from 'kit'\nimport { add } from 'kit/math/add'\nimport { trim } from 'kit/text'`,
  )
  expect(stderr).toContain("src/main.js:1:1 'kit': its package has no public subpath for hidden")
})

test.each([
  [{ 'src/a.test.ts': `vi.mock('@/lib')` }, /mocked.* in src.a\.test\.ts/],
  [{ 'src/a.test.ts': `vi.mock('~/lib/index.js')` }, /mocked/],
  [{ 'src/a.test.ts': `vi.mock('/src/lib')` }, /mocked/],
  [{ 'src/a.test.ts': `for (const each of ['./lib']) vi.doMock(each)` }, /mocked/],
  [{ 'test/a.js': `test('a', (t) => t.mock.module('../src/lib/index.ts'))` }, /mocked/],
  [{ 'test/a.js': `mockModule('../src/lib')` }, /mocked/],
  [{ 'test/a.js': `import all from '../src/lib'; jest.spyOn(all, 'a')` }, /spied/],
  [
    { 'src/lib/ns.ts': `import '../../polyfill.js'`, 'polyfill.js': 'globalThis.patched = 1' },
    /ns\.ts has a bare import of \.\.\/\.\.\/polyfill\.js/,
  ],
  [
    {
      'src/lib/index.ts': `import { a } from './a'; namespace a { export type B = 1 }; export { a }`,
    },
    /declares a type a of its own/,
  ],
  [
    {
      'src/lib/a.ts': `import b = require('./b'); export const a = () => b.c`,
      'src/lib/b.ts': `import a = require('./a'); export const c = a.a`,
    },
    /order in which the cycle/,
  ],
  [
    {
      'src/lib/index.ts': `export * from './a'; export * from './c'`,
      'src/lib/b.ts': `import { C } from './c'; export class B { c = new C() }`,
      'src/lib/c.ts': `import { B } from './b'; export class C extends B {}`,
      'src/later.ts': `import('./lib/b')`,
    },
    /order in which the cycle/,
  ],
  [{ 'test/a.js': `load('../src/main', { './lib': {} })` }, /mocked/],
  [
    { 'src/other.ts': `import './main' with { instance: 'a', 'replace:./lib': './fake' }` },
    /replaced/,
  ],
  [{ 'src/lib/index.ts': `'use client'; export * from './a'` }, /boundary/],
  [{ 'src/lib/index.ts': `export * from './a'; register()` }, /may have effects/],
  [{ 'src/lib/index.ios.ts': 'export const a = 2' }, /different platforms/],
  [{ 'src/lib/a.web.ts': 'export const a = 2' }, /different platforms/],
  [
    { 'package.json': { browser: { './src/lib/index.ts': './src/web.ts' } } },
    /different platforms/,
  ],
  [
    {
      'package.json': {
        imports: { '#a': { browser: './src/lib/a.ts', default: './src/node.ts' } },
      },
      'src/lib/index.ts': `export { a } from '#a'`,
    },
    /different platforms/,
  ],
  [
    { 'src/lib/index.ts': `import { a } from './a'; type a = typeof a; export { a }` },
    /declares a type a of its own/,
  ],
  [
    {
      'src/lib/index.ts': `export { a } from '../../other/index.js'`,
      'other/package.json': { name: 'other' },
      'other/index.js': 'export const a = 1',
    },
    /in another package/,
  ],
])('what could change behaviour is left, with the reason (%#)', async (files, reason) => {
  const { project, stderr } = await rewritten({
    ...files,
    'src/main.ts': `import { a } from './lib'`,
  })
  expect([project.read('src/main.ts'), stderr]).toEqual([
    `import { a } from './lib'`,
    expect.stringMatching(reason),
  ])
})

test('from an alias that names only the barrel, a relative path ends as those near it do', async () => {
  const { project } = await rewritten({
    'package.json': { type: 'module', imports: { '#ui': './src/ui/index.js' } },
    'src/ui/index.js': `export * from './b.js'`,
    'src/ui/b.js': 'export const b = 1',
    'src/main.js': `import { b } from '#ui'; export default b`,
  })
  expect(project.read('src/main.js')).toContain(`'./ui/b.js'`)
  expect(await defaultExportOf(project.path('src/main.js'))).toBe(1)
})

test("a name stays with a barrel's declarations, and out of a package's internal folder", async () => {
  const main = `import { b, c } from './ui/index.js'\nimport { of } from 'kit'`
  const { project } = await rewritten({
    'src/ui/index.js': `export * from './b.js'; export * from './c.js'`,
    'src/ui/index.d.ts': 'export declare const b: 1, c: 1',
    'src/ui/b.js': 'export const b = 1',
    'src/ui/c.js': 'export const c = 1',
    'src/ui/c.d.ts': 'export declare const c: 1',
    'node_modules/kit/package.json': { name: 'kit', type: 'module', sideEffects: false },
    'node_modules/kit/index.js': `export * from './internal/of.js'`,
    'node_modules/kit/internal/of.js': 'export const of = 1',
    'src/main.ts': main,
  })
  expect(project.read('src/main.ts')).toBe(
    `import { b } from './ui/index.js'\nimport { c } from './ui/c.js'\nimport { of } from 'kit'`,
  )
})

test.each([
  ['./dist/*.js', 'kit/b'],
  ['./dist/*', 'kit'],
])(
  "an alias with a workspace package's name keeps to its exports, such as %s",
  async (target, specifier) => {
    const { project } = await rewritten(
      {
        'tsconfig.json': {
          compilerOptions: { paths: { kit: ['./kit/index.ts'], 'kit/*': ['./kit/*'] } },
        },
        'kit/package.json': { name: 'kit', exports: { '.': './dist/index.js', './*': target } },
        'kit/index.ts': `export * from './b'`,
        'kit/b.ts': 'export const b = 1',
        'src/main.ts': `import { b } from 'kit'`,
      },
      '--trust',
      'kit',
    )
    expect(project.read('src/main.ts')).toBe(`import { b } from '${specifier}'`)
  },
)

test('it ends the cycles that a barrel makes, and keeps the order of one that remains', async () => {
  const { project, stderr } = await rewritten({
    'src/easy/base.js': 'export class Base {}',
    'src/easy/child.js': `import { Base } from './index.js'; export class Child extends Base {}`,
    'src/easy/index.js': `export * from './base.js'; export * from './child.js'`,
    'src/hard/leaf.js': `import { Root } from './root.js'; export class Leaf extends Root {}`,
    'src/hard/root.js': `import { Leaf } from './leaf.js'; export class Root { static make = () => new Leaf() }`,
    'src/hard/index.js': `export * from './leaf.js'; export * from './root.js'`,
    'src/main.js': `import { Child } from './easy/index.js'\nimport { Root } from './hard/index.js'\nexport default [Child.name, Root.make() instanceof Root]`,
  })
  expect(stderr).toMatch(/main\.js:2:1 .*order in which the cycle of[^]*ends 1 of 2 cycles/)
  expect(project.read('src/easy/child.js')).toContain(`from './base.js'`)
  expect(await defaultExportOf(project.path('src/main.js'))).toEqual(['Child', true])
})

test('it prints a diff, which --check fails on, and writes nothing beside a broken file', async () => {
  const before = `import { a } from './lib'\n`
  const project = createProject({ ...LIB, 'src/main.ts': before })
  const stdout = `--- a/src/main.ts\n+++ b/src/main.ts\n@@ -1,1 +1,1 @@\n-${before}+import { a } from './lib/a'\n`
  expect(await modweave(project, 'direct', 'src/main.ts', '--trust', 'src/lib')).toMatchObject({
    status: 0,
    stdout,
  })
  expect(await modweave(project, 'direct', '--trust', 'src/lib', '--check')).toMatchObject({
    status: 1,
    stdout,
  })
  expect((await modweave(project, 'direct')).stderr).toContain('nor --trust says')

  project.write({ 'src/broken.js': 'let a = = 1' })
  expect(await modweave(project, 'direct', '--trust', 'src', '--write')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('broken.js:1:9'),
  })
  expect(project.read('src/main.ts')).toBe(before)
})

test('git apply makes of the diff what --write does, on random files', async () => {
  const statements = [
    `import { a } from './lib'`,
    `import {\n  a2,\n  size,\n} from './lib'`,
    `  import { Button } from './lib'`,
    `import { type A } from './lib'; use()`,
    `import {\n  a as again,\n} from './lib/a'`,
    `export { ns } from './lib'`,
  ]
  const oddNames = process.platform === 'win32' ? ['ä b'] : ['ä b', 'a"b\tc']
  const files = Array.from({ length: 150 }, (_, seed) => {
    const { chance, pick, times } = random(seed)
    const filler = () => (chance(0.5) ? [] : times(0, 8, (at) => pick(['', `use(${at})`])))
    const lines = statements.flatMap((each) => [...filler(), ...(chance(0.6) ? [each] : [])])
    const text = pick(['', '\uFEFF']) + [...lines, ...filler()].join('\n') + pick(['', '\n'])
    return [`src/${oddNames[seed] ?? seed}.ts`, text.replaceAll('\n', pick(['\n', '\r\n']))]
  })
  files.push(['src/legacy.ts', Buffer.from(`// café\nimport { a } from './lib'`, 'latin1')])
  const patched = createProject({ ...LIB, ...Object.fromEntries(files) })
  const diff = execFileSync(process.execPath, [CLI, 'direct', '--trust', 'src'], {
    cwd: patched.root,
    stdio: 'pipe',
  })
  execFileSync('git', ['-c', 'core.autocrlf=false', 'apply', '--whitespace=nowarn'], {
    cwd: patched.root,
    input: diff,
  })

  const { project } = await rewritten(Object.fromEntries(files))
  expect(files.filter(([name, text]) => project.read(name) !== text).length).toBeGreaterThan(140)
  const bytesIn = (each, name) => readFileSync(each.path(name), 'latin1')
  for (const [name] of files) expect(bytesIn(patched, name), name).toBe(bytesIn(project, name))
})

test("a folder is searched under the project's .gitignore, unless that leaves out all of it", async () => {
  const before = `import { a } from '../lib'`
  const files = { '.gitignore': 'made', 'src/made/b.ts': before, 'src/own/c.ts': before }
  const textsAfter = async (folder) => {
    const { project } = await rewritten(files, folder)
    return ['src/made/b.ts', 'src/own/c.ts'].map((name) => project.read(name))
  }
  const after = `import { a } from '../lib/a'`
  expect(await textsAfter('src')).toEqual([before, after])
  expect(await textsAfter('src/made')).toEqual([after, before])
})

test("a .gitignore above the working directory counts up to the repository's root", async () => {
  const before = `import { a } from '../lib'`
  const files = Object.entries({ ...LIB, 'src/made/b.ts': before, 'src/own/c.ts': before })
  async function changedUnder(above) {
    const inApp = files.map(([name, text]) => [`repository/app/${name}`, text])
    const project = createProject({ ...Object.fromEntries(inApp), ...above })
    const diff = execFileSync(process.execPath, [CLI, 'direct', '--trust', 'src'], {
      cwd: project.path('repository/app'),
      encoding: 'utf8',
      stdio: 'pipe',
    })
    return diff.match(/(?<=^\+{3} b\/src\/)\w+/gm)
  }
  const git = { 'repository/.git/HEAD': '' }
  expect(await changedUnder({ ...git, 'repository/.gitignore': '/app/src/made' })).toEqual(['own'])
  expect(await changedUnder({ ...git, 'repository/.gitignore': 'app' })).toEqual(['made', 'own'])
  expect(await changedUnder({ ...git, '.gitignore': 'made' })).toEqual(['made', 'own'])
})

test('a mock of a module with another path leaves its namesake free', async () => {
  const { project } = await rewritten({
    'src/other/lib/index.ts': '',
    'src/a.test.ts': `vi.mock('~/other/lib'); vi.mock('./other/lib'); open('./lib')`,
    'src/main.ts': `import { a } from './lib'`,
  })
  expect(project.read('src/main.ts')).toBe(`import { a } from './lib/a'`)
})

test.each([
  [`export type { a } from './a'`, `import { a }`, `import type { a }`],
  [`export type * from './a'`, `export { a }`, `export type { a }`],
  [`export type * from './a'; export * from './a'`, `import { a }`, `import { a }`],
  [`export * from './a'; register()`, `import type { A }`, `import type { A }`],
])('past %j, %j becomes %j', async (barrel, before, after) => {
  const { project } = await rewritten({
    'src/lib/index.ts': barrel,
    'src/main.ts': `${before} from './lib'`,
  })
  expect(project.read('src/main.ts')).toBe(`${after} from './lib/a'`)
})

test.each([
  [
    {},
    `import { type A } from './lib/a'`,
    `import { type a } from './lib/a'\nimport { type default as Button } from './lib/button'`,
  ],
  [
    { verbatimModuleSyntax: true },
    `import type { A } from './lib/a'`,
    `import type { a } from './lib/a'\nimport type Button from './lib/button'`,
  ],
])(
  'under %j, `type` on each name stays where that loads nothing',
  async (compilerOptions, one, two) => {
    const { project } = await rewritten({
      'tsconfig.json': { compilerOptions },
      'src/one.ts': `import { type A } from './lib'`,
      'src/two.ts': `import { type a, type Button } from './lib'`,
    })
    expect([project.read('src/one.ts'), project.read('src/two.ts')]).toEqual([one, two])
  },
)

test.each([
  ['@mark() post: Post', { emitDecoratorMetadata: true }, true],
  ['@mark() post: Post', { emitDecoratorMetadata: true, verbatimModuleSyntax: true }, true],
  ['constructor(@mark(Post) post) {}', {}, true],
  ['[Post.name] = 1', {}, true],
  ['@mark() post: Post; make = () => new Post()', {}, false],
])('a class with %j under %j needs the order of its cycle: %j', async (member, options, stays) => {
  const { project } = await rewritten({
    'tsconfig.json': { compilerOptions: { experimentalDecorators: true, ...options } },
    'src/lib/index.ts': `export * from './user'; export * from './post'`,
    'src/lib/user.ts': `import { Post } from './post'; export class User { ${member} }`,
    'src/lib/post.ts': `import { User } from './user'; export class Post { user = new User() }`,
    'src/main.ts': `import { Post } from './lib'`,
  })
  expect(project.read('src/main.ts')).toBe(`import { Post } from './lib${stays ? '' : '/post'}'`)
})

test('within a package, its own name is written only without a subpath', async () => {
  const exports = { '.': './dist/index.js', './*': './dist/*' }
  const paths = { core: ['./core/index.ts'], kit: ['./kit/index.ts'], 'kit/*': ['./kit/*'] }
  const { project } = await rewritten(
    {
      'tsconfig.json': { compilerOptions: { paths } },
      'core/package.json': { name: 'core', exports },
      'core/index.ts': `export * from 'kit'; export * from '../kit/c'`,
      'kit/c.ts': 'export const c = 1',
      'kit/package.json': { name: 'kit', exports },
      'kit/index.ts': `export * from './b'`,
      'kit/b.ts': 'export const b = 1',
      'kit/demo.ts': `import { b, c } from 'core'`,
    },
    '--trust',
    'core',
  )
  expect(project.read('kit/demo.ts')).toBe(`import { b } from 'kit'\nimport { c } from './c'`)
})

test.each(['kit', 'kit/events'])(
  "a package's import of its own entry point %s stays",
  async (name) => {
    const { app, before, stderr } = await appAfter({
      'package.json': { name: 'kit', sideEffects: false },
      'tsconfig.json': { compilerOptions: { paths: { [name]: ['./lib/index.js'] } } },
      ...A,
      'lib/index.js': `export * from './a.js'`,
      'app.js': `import { a } from '${name}'`,
    })
    expect([app, stderr]).toEqual([before, expect.stringContaining('names its own package')])
  },
)

test('no relative path leads into a project with another tsconfig', async () => {
  const files = {
    ...A,
    'tsconfig.json': { compilerOptions: { paths: { '@org/ui': ['./lib/index.js'] } } },
    'lib/tsconfig.json': {},
    'lib/a.js': 'export const a = 1, b = 2',
    'lib/index.js': `export * from './a.js'`,
    'app.js': `import { a, b } from '@org/ui'`,
  }
  const { app, before, stderr } = await appAfter(files, '--trust', 'lib')
  expect([app, stderr.match(/^left .*/gm)]).toEqual([before, [expect.stringContaining('a, b')]])
})

const KIT = {
  'node_modules/kit/package.json': {
    name: 'kit',
    type: 'module',
    types: 'dist/index.d.ts',
    sideEffects: false,
    exports: { '.': './dist/index.js', './*': './dist/public/*.js' },
  },
  'node_modules/kit/dist/index.js': `export { a } from './private/a.js'; export { b } from './private/b.js'`,
  'node_modules/kit/dist/index.d.ts': 'export const a: 1, b: 1',
  'node_modules/kit/dist/private/a.js': 'export const a = 1, b = 2',
  'node_modules/kit/dist/private/b.js': 'export const b = 1',
  'node_modules/kit/dist/public/a.js': `export { a } from '../private/a.js'`,
  'node_modules/kit/dist/public/a.d.ts': 'export const a: 1',
  'node_modules/kit/dist/public/b.js': `export { b } from '../private/a.js'`,
  'node_modules/kit/dist/public/b.d.ts': 'export const b: 2',
  'app.ts': `import { a, b } from 'kit'`,
}

test.each([
  [{ moduleResolution: 'bundler' }, `import { b } from 'kit'\nimport { a } from 'kit/a'`],
  [{ moduleResolution: 'node' }, KIT['app.ts']],
  [{ module: 'commonjs' }, KIT['app.ts']],
])('a subpath with the same binding is taken where %j finds it', async (compilerOptions, after) => {
  expect((await appAfter({ ...KIT, 'tsconfig.json': { compilerOptions } })).app).toBe(after)
})

test('typesVersions makes a subpath public to the old moduleResolution', async () => {
  const manifest = 'node_modules/kit/package.json'
  const { app } = await appAfter({
    ...KIT,
    [manifest]: { ...KIT[manifest], typesVersions: { '*': { a: ['dist/public/a.d.ts'] } } },
    'tsconfig.json': { compilerOptions: { moduleResolution: 'node10' } },
  })
  expect(app).toContain(`import { a } from 'kit/a'`)
})

test("a package's imports that stay take one line", async () => {
  const { stderr } = await rewritten({
    'node_modules/kit/package.json': { name: 'kit', sideEffects: false, exports: './index.js' },
    'node_modules/kit/index.js': `export * from './b.js'`,
    'node_modules/kit/b.js': 'export const b = 1, c = 2',
    ...Object.fromEntries([1, 2, 3].map((at) => [`src/m${at}.js`, `import { b, c } from 'kit'`])),
  })
  expect(stderr.match(/^left .*?(?=: its)/gm)).toEqual(["left src/m1.js:1:1 'kit', and 2 more"])
})

test.each([
  ['src/main.ts', `import { a } from './lib'\ndeclare module './lib' {}`, /augments/],
  ['src/main.mts', `import { Button } from './lib/index.js'`, /another package or format/],
  ['src/main.mts', `import { ns } from './lib/index.js'`, /another package or format/],
  ['src/main.js', `import { b } from 'kit'`, /no public subpath/],
  ['src/main.mjs', `import { c } from 'kit/es/operators'`, /no public subpath/],
])('in a CommonJS package, %s keeps %j', async (file, text, reason) => {
  const { project, stderr } = await rewritten({
    'package.json': { type: 'commonjs' },
    'node_modules/kit/package.json': {
      name: 'kit',
      sideEffects: false,
      exports: { '.': { import: './es/index.js', require: './index.js' }, './es/*': './es/*.js' },
    },
    'node_modules/kit/index.js': 'exports.b = 1',
    'node_modules/kit/es/index.js': `export * from './b.js'`,
    'node_modules/kit/es/b.js': 'export const b = 1',
    'node_modules/kit/es/operators.js': `export * from './internal/c.js'`,
    'node_modules/kit/es/internal/c.js': 'export const c = 1',
    [file]: text,
  })
  expect([project.read(file), stderr]).toEqual([text, expect.stringMatching(reason)])
})

/** What becomes of `app.js`, where only what the flags name is trusted. */
async function appAfter(files, ...flags) {
  const project = createProject(files)
  const { status, stderr } = await modweave(project, 'direct', '--write', ...flags)
  expect(status, stderr).toBe(0)
  const name = Object.keys(files).find((each) => each.startsWith('app.'))
  return { app: project.read(name), before: files[name], stderr }
}

const A = { 'lib/a.js': 'export const a = 1', 'app.js': `import { a } from './lib/index.js'` }
const REGISTER = 'globalThis.registered = true; export const r = 1'
const LISTED = {
  'package.json': {
    name: 'app',
    sideEffects: ['./lib/register.js'],
    imports: { '#lib/*': './lib/*' },
  },
  'lib/register.js': REGISTER,
}

test.each([
  ['./register', LISTED, [], 'lists ./register as having effects'],
  ['#lib/register.js', LISTED, [], 'lists #lib/register.js as having effects'],
  [
    './inner.js',
    { ...LISTED, 'lib/inner.js': `export * from './register.js'` },
    [],
    'lists ./register.js as having effects',
  ],
  [
    './inner.js',
    { ...LISTED, 'lib/inner.js': `import './register.js'; export { a as r } from './a.js'` },
    [],
    'lists ./register.js as having effects',
  ],
  [
    "./inner.js'; import './register.js",
    { ...LISTED, 'lib/inner.js': `export { a as r } from './a.js'` },
    [],
    'a bare import of ./register.js',
  ],
  ['../store.js', { 'store.js': REGISTER }, ['--trust', 'lib'], 'store.js, which is not trusted'],
  [
    'fx',
    {
      'node_modules/fx/package.json': { name: 'fx', sideEffects: true },
      'node_modules/fx/index.js': REGISTER,
    },
    ['--trust', 'lib'],
    'it loads fx, which has effects',
  ],
])('a barrel stays that re-exports the effects of %s', async (from, files, flags, reason) => {
  const index = `export { r } from '${from}'; export * from './a.js'`
  const { app, before, stderr } = await appAfter(
    { ...A, ...files, 'lib/index.js': index },
    ...flags,
  )
  expect([app, stderr]).toEqual([before, expect.stringContaining(reason)])
})

test.each([
  [`export * from '../constants.js'`, { 'constants.js': 'export const one = 1' }],
  [`export type * from './types'`, { 'lib/types.d.ts': 'export interface T {}' }],
])('a barrel is passed that has %s', async (line, files) => {
  const barrel = { 'lib/a.js': A['lib/a.js'], 'lib/index.ts': `${line}; export * from './a.js'` }
  const all = { ...barrel, ...files, 'app.ts': `import { a } from './lib/index.js'` }
  expect((await appAfter(all, '--trust', 'lib')).app).toBe(`import { a } from './lib/a.js'`)
})

test.each([
  [`import { type T } from './lib/a'`, `import { a } from './lib'`, false],
  [`import { a } from './lib'`, `import { b } from './lib/a'`, false],
  [`import { type T } from './lib'`, `import { a } from './lib'`, false],
  [`import { b } from './lib/a'`, `import { a } from './lib'`, true],
])('around a module with effects, %s and %s merge: %s', async (first, last, merges) => {
  const files = {
    'env.ts': `process.env.X = 'set'; export const env = 1`,
    'lib/a.ts': 'export const a = process.env.X, b = 1; export interface T {}',
    'lib/index.ts': `export * from './a'`,
    'app.ts': `${first}\nimport { env } from './env'\n${last}\n`,
  }
  const { app } = await appAfter(files, '--trust', 'lib')
  const [a, env] = ['./lib/a', './env']
  expect(app.match(/\.\/[\w/]+/g)).toEqual(merges ? [a, env] : [a, env, a])
})

test.each([
  'function A() {}\nA.prototype.get = function () { return b }\nexport const a = new A().get()',
  'const table = {}\ntable.get = () => b\nexport const a = table.get()',
  'const table = { get b() { return b } }\nexport const a = table.b',
  'class A { static get b() { return b } }\nexport const { b: a } = A',
])('a cycle keeps its order where a method or a getter runs on load: %s', async (code) => {
  const files = {
    'lib/a.js': `import { b } from './b.js'\n${code}`,
    'lib/b.js': `import { a } from './a.js'; export const b = 'b'; export const f = () => a`,
    'lib/index.js': `export * from './a.js'; export * from './b.js'`,
    'app.js': `import { f } from './lib/index.js'`,
  }
  const { app, before, stderr } = await appAfter(files, '--trust', 'lib')
  expect([app, stderr]).toEqual([before, expect.stringContaining('could change the order')])
})

test.each([{}, { exports: { '.': './dist/index.js', './*': './*' } }])(
  "no path leads into a workspace package's unpublished sources, with %j",
  async (fields) => {
    const project = createProject({
      'tsconfig.json': { compilerOptions: { paths: { ui: ['./ui/src'] } } },
      'ui/package.json': { name: 'ui', files: ['dist'], sideEffects: false, ...fields },
      'ui/src/a.ts': 'export const a = 1',
      'ui/src/index.ts': `export * from './a'`,
      'node_modules/': '',
      'app.ts': `import { a } from 'ui'`,
    })
    symlinkSync(project.path('ui'), project.path('node_modules/ui'), 'junction')
    expect(await modweave(project, 'direct', '--check')).toMatchObject({ status: 0, stdout: '' })
  },
)

test("a component keeps a barrel's declarations, and a name that only they have is called that", async () => {
  const files = {
    'lib/a.js': A['lib/a.js'],
    'lib/index.js': `export * from './a.js'`,
    'lib/index.d.ts': 'export const a: number; export interface Props {}',
    'app.vue': `<script setup lang="ts">import { a, Props } from './lib'</script>`,
  }
  const { app, before, stderr } = await appAfter(files, '--trust', 'lib')
  expect([app, stderr]).toEqual([before, expect.stringContaining('Props can only be in its decl')])
})

test.each([
  [
    'app.vue',
    '<docs>\nUse it in `<script setup>`.\n</docs>\n',
    '\n<i18n>"<script>…</script>"</i18n>',
  ],
  ['app.vue', '<template><p/></template><docs>%</docs><route/>', '<docs lang="md">%</docs>'],
  ['app.svelte', '<svelte:head>%</svelte:head>\n', ''],
])('in %s, a script in %j is text', async (name, above, below) => {
  const script = (from) => `<script>import { a } from '${from}'</script>`
  const around = (own) => [above, own, below].join('').replaceAll('%', script('./lib/index.js'))
  const files = {
    [name]: around(script('./lib/index.js')),
    'lib/a.js': A['lib/a.js'],
    'lib/index.js': `export * from './a.js'`,
  }
  expect((await appAfter(files, '--trust', 'lib')).app).toBe(around(script('./lib/a.js')))
})

test('an extension is neither dropped nor added where two scripts share a name', async () => {
  const files = {
    'lib/index.ts': `export { a } from './a.ts'; export { b } from './b'`,
    ...Object.fromEntries(
      ['a.ts', 'a.js', 'b.ts', 'b.js'].map((name) => [
        `lib/${name}`,
        `export const ${name[0]} = 1`,
      ]),
    ),
    'app.ts': `import { a, b } from './lib'`,
  }
  const { app, stderr } = await appAfter(files, '--trust', 'lib')
  expect(app).toBe(`import { a } from './lib'\nimport { b } from './lib/b'`)
  expect(stderr).toContain(`'./lib/a' could mean another file than lib/a.ts`)
})

test.each([
  ['', '', ''],
  ['/index.js', '.js', '/index.js'],
])('declarations are imported as the scripts that they describe', async (index, ending, folder) => {
  const files = {
    'lib/index.ts': `export type { I } from './types${ending}'; export type { K } from './more${folder}'`,
    'lib/types.d.ts': 'export interface I {}; export interface J {}',
    'lib/more/index.d.ts': 'export interface K {}',
    'app.ts': `import type { J } from './lib/types${ending}'\nimport type { I, K } from './lib${index}'`,
  }
  expect((await appAfter(files, '--trust', 'lib')).app).toBe(
    `import type { J, I } from './lib/types${ending}'\nimport type { K } from './lib/more${folder}'`,
  )
})

test('a file can be trusted, and a name that matches nothing gets a warning', async () => {
  const files = {
    ...A,
    'lib/index.js': `export * from './a.js'; export * from '../store.js'`,
    'store.js': REGISTER,
    'node_modules/kit/package.json': { name: 'kit' },
  }
  const trusting = (...names) => appAfter(files, ...names.flatMap((name) => ['--trust', name]))
  const { app, stderr } = await trusting('lib', 'store.js', 'kit', 'lbi', 'lib/**')
  expect(app).toBe(`import { a } from './lib/a.js'`)
  expect(stderr.match(/(?<=--trust ').*(?=' names no.*UNUSED_SETTING)/g)).toEqual(['lbi', 'lib/**'])
})

test("a barrel that passes on a package's names is not listed", async () => {
  const files = {
    'lib/index.js': `export { render } from 'kit'`,
    'node_modules/kit/package.json': { name: 'kit', type: 'module' },
    'node_modules/kit/index.js': 'export const render = 1',
    'app.js': `import { render } from './lib/index.js'`,
  }
  const { app, before, stderr } = await appAfter(files, '--trust', 'lib')
  expect([app, stderr]).toEqual([before, 'No import can go past a barrel.\n'])
})

test('a script within an expression of the markup is text', async () => {
  const script = (from) => `<script>import { a } from '${from}'</script>`
  const markup = `{@html \`<script>\${a}</script>\`}<pre>{\`\n${script('./lib/index.js')}\`}{"<script>a b</script>"}</pre>\n`
  const files = { 'app.svelte': markup + script('./lib/index.js'), 'lib/a.js': A['lib/a.js'] }
  const { app } = await appAfter(
    { ...files, 'lib/index.js': `export * from './a.js'` },
    '--trust',
    'lib',
  )
  expect(app).toBe(markup + script('./lib/a.js'))
})

test('--exclude leaves a file that does not parse, and a missing base of the tsconfig is named', async () => {
  const files = {
    ...A,
    'tsconfig.json': { extends: './.generated/tsconfig.json' },
    'lib/index.js': `export * from './a.js'`,
    'old/proposal.js': `export a from './a.js'`,
  }
  const { app, stderr } = await appAfter(files, '--trust', 'lib', '--exclude', 'old')
  expect(app).toBe(`import { a } from './lib/a.js'`)
  expect(stderr).toMatch(/warning .*\.generated\/tsconfig\.json' not found/)
})

test.each([
  ['app.js', {}, 'kit/Button/Button.js'],
  ['app.ts', { module: 'nodenext' }, 'kit/Button/Button.js'],
  ['app.ts', { moduleResolution: 'bundler' }, 'kit/Button/Button'],
  ['app.jsx', {}, 'kit/Button/Button'],
])('in an ES package, %s under %j gets the subpath %s', async (name, compilerOptions, after) => {
  const { app } = await appAfter({
    'package.json': { type: 'module' },
    'tsconfig.json': { compilerOptions },
    'node_modules/kit/package.json': { name: 'kit', sideEffects: false },
    'node_modules/kit/index.js': `export { Button } from './Button/Button.js'`,
    'node_modules/kit/Button/Button.js': 'export const Button = 1',
    [name]: `import { Button } from 'kit'`,
  })
  expect(app).toBe(`import { Button } from '${after}'`)
})

test.each([{}, { './lib/*': './lib/*' }])(
  "the subpath of a module's folder is taken, also beside %j",
  async (more) => {
    const exports = { '.': './lib/index.js', './*': './lib/*/index.js', ...more }
    const { app } = await appAfter({
      'node_modules/kit/package.json': { name: 'kit', type: 'module', sideEffects: false, exports },
      'node_modules/kit/lib/index.js': `export { Button } from './button/button.js'`,
      'node_modules/kit/lib/button/index.js': `export { Button } from './button.js'`,
      'node_modules/kit/lib/button/button.js': 'export const Button = 1',
      'app.js': `import { Button } from 'kit'`,
    })
    expect(app).toBe(`import { Button } from 'kit/button'`)
  },
)
