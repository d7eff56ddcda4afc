import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { runInNewContext } from 'node:vm'
import { expect, test } from 'vitest'
import { findGlobCalls } from '../packages/core/src/glob/call.ts'
import { plainGlobCalls } from '../packages/core/src/glob/plain-calls.ts'
import { findInstanceImports } from '../packages/core/src/instance/attributes.ts'
import { plainInstanceImports } from '../packages/core/src/instance/plain-imports.ts'
import { readStatements } from '../packages/core/src/syntax/exports/statements.ts'
import { unescapeString } from '../packages/core/src/syntax/literal.ts'
import { parseAround } from '../packages/core/src/syntax/outline.ts'
import { walk } from '../packages/core/src/syntax/parse.ts'
import { SourceModule } from '../packages/core/src/syntax/source-module.ts'
import { REPOSITORY } from './support/project.js'
import { random } from './support/random.js'
import { compareReaders } from './support/readers.js'

/** `N` and `M` become names that no other statement has. */
const JAVASCRIPT = String.raw`
import N from './a'
import N, { M as as, default as N2 } from "./b"
import * as N from './c'; export { N }
import N, * as M from './c'; export default N
import { N, /* M, */ M2, // }
import './bare'
import type from './type'
import N from './j.json' with { type: 'json' }
import{N}from'./tight';export{N as M}
export * from './star'
export * as N from './star'
export { N, default as M } from './re'
export { N as "a b" } from './re'
export {}
export const N = 1
export const N = 1, M = 2
export let N, M
export const { N, a: M } = {}
export var N = f(1, 2), [M] = []
export const N = (a, b) => a / b / 2
export function N(a, b) { return /[}'/]/.test(a) }
export async function* N() { await 1 }
export class N extends f(1) { import() {} export = 1 }
export default function () {}
export default async function N() {}
export default class extends Object {}
export default { import: 1, a: 2 }
export default null
export default ({ a: 1, b: 2 })
export default ({ a }) => a
export default async () => await 1
const N = 1; export default N
const N = 1; export { N as default, N as M }
if (a) /export const N = '/.test(b)
a.export = a.import / 2 // export const N
x = y++ / 2, z = 'import "./no"' / 3
x = ${'`export const N = ${{ a: `}` }.a} \\` import "./no"`'}
/* export const N = 1 */
await f()
for await (const N of /a/g[b]) {}
f(async () => { await 1 }, function () { import('./lazy') })
a.catch(b)\n{ await 1 }
require('./old')
x = <p>it's {a} export const N</p>
export const N = () => <><a.b c="{'" d='>' {...e} /* / */ f-g:h={<i/>}/>, // import './no'</>
export default <p import="a">{/* } */}{a.map((b) => <i key={b}>"{b}, await {${'`}`'}}</i>)}</p >
x = <a b={await c} />
x = <a>{import('./lazy')} require(b)</a>
x = a ? <b>/*</b> : <b>*/</b>; export const N = 1
x = <a b=<c/> />
x = a < b, y = a << b
export default type({ a: 1 })
export default type
export default type$
export const enum$ = 1
import type$ from './a'
import defer * as N from './a'
export const N = 1.
x = 1.5.export + 1..import
export const N = await (f()) / 2, M = N / 2
export { N } // ${'long '.repeat(30)}\nfrom './re'
import N from './j.json' /* ${'long '.repeat(30)} */ with { type: 'json' }
x = !!/'/.test(a) // '
export const éN = 1
'use strict'
;`
const TYPESCRIPT = String.raw`
import type { N } from './t'; export { N }
import { type N, M } from './t'; export type { M }
import type N from './t'
import N = require('./t')
export type * from './t'
export type * as N from './t'
export { type N, M } from './t'
export interface N<A, B> { a: A }
export type N<A, B = 1> = A | B
export type N = 1; export const N = 1
const N = 1; export type N = typeof N; export const M = 1
export const N: Map<string, number> = f<A, B>(a! / 2)
export const N = <A,>(a: A) => a, M = 1
export const N = <A extends B>(a: A) => { 'it\'s' }
export type N = { f: <A>(a: A) => A; g: '</A>' }
export interface N { <A>(a: A): A }
export const N = <A<B> c="'" />
export enum N { a, b }
export const N = [1] as const
export const enum N { a }
export abstract class N {}
export declare const N: 1
export namespace N { export const M = 1 }
export import N = a.b
export @dec class N {}
@dec export class N {}
export function N(a: 1): void\nexport function N(a) {}
export default interface N {}
interface N {}; export { N }
declare module 'x' { export const N: 1 }
/** @internal */ export const N = 1
async function N(): Promise<void> { await 1 }`

test('on random modules, the quick readers agree with the parser or give way to it', () => {
  const counts = { valid: 0, quick: 0 }
  for (let seed = 0; seed < 4000; seed++) {
    const { times, pick } = random(seed)
    const file = pick(['a.js', 'a.ts', 'a.tsx'])
    const forms = (JAVASCRIPT + (file === 'a.js' ? '' : TYPESCRIPT)).trim().split('\n')
    const lines = times(1, 4, (at) =>
      pick(forms)
        .replaceAll(/[NM]\d?\b/g, (name) => `${name}_${at}`)
        .replace('// }', '// }\n} from "./d"')
        .replace('\\n', '\n'),
    )
    const code =
      pick(['', '\uFEFF', '#!/bin/node\n']) + lines.join(pick([';\n', '\n', '\r\n', ';\n// c\n']))
    let result
    try {
      result = compareReaders(file, code)
    } catch (error) {
      if (error.code === 'SYNTAX_ERROR') continue
      throw error
    }
    expect(result.differing, `${file}\n${code}`).toEqual([])
    counts.valid++
    counts.quick += result.isQuick
  }
  expect(counts.valid).toBeGreaterThan(3000)
  expect(counts.quick).toBeGreaterThan(800)
})

/** `G` becomes a call. */
const AROUND_GLOBS = String.raw`
export default G
const N = G
const N =\n  G
x = { a: G, b: [G] }
x = Object.keys(G)
x = Object.keys((G))
x = Object.keys(/* ( */ G, 1)
x = Object . keys (G)
x = Object.keys<A>(G)
x = Object.keys(<A>G)
x = Object.keys(G as A)
x = Object.keys(G.a)
x = Object.values(G)
x = () => G
x = new G
x = a.G
x = (import.meta as A).glob('./b')
x = a.glob(1)
x = ${'`G ${G}`'}
x = /G/
// G
// x =\nG
f()\nG
if (a) G
label: G
'use strict'`
  .trim()
  .split('\n')
const GLOB_PATTERNS = String.raw`'./*.js' ¦ "./a b/*" ¦ ['./a', "!./b",] ¦ [] ¦ './\\[a]' ¦ './a' as A ¦ './a' + b ¦ './)",]' ¦ ['./a',,'./b']`
const GLOB_OPTIONS = String.raw` ¦ , ¦ ,{} ¦ , { eager: true, import: "default", }, ¦ , { query: '?a, eager: true' } ¦ , { eager: false, eager: true } ¦ , { keys: 'name', base: './b' } ¦ , { as: 'raw' } ¦ , { eager: 'yes' } ¦ , { eagre: true } ¦ , { eager: !0 } ¦ , { eager: truer } ¦ , { query: { a: 1 } } ¦ , {}, 1`

test('on random modules, the quick reader of globs agrees with the parser or gives way to it', () => {
  const describe = ({ node, patterns, options, onlyKeys }) => ({
    span: [node.start, node.end],
    patterns: patterns.map(({ text, node }) => [text, node.start]),
    options,
    onlyKeys,
  })
  let quick = 0
  for (let seed = 0; seed < 6000; seed++) {
    const { times, pick } = random(seed)
    const call = () =>
      `import.meta.glob(${pick(['', '\n  '])}${pick(GLOB_PATTERNS.split(' ¦ '))}${pick(GLOB_OPTIONS.split(' ¦ '))})`
    const lines = times(1, 2, (at) =>
      pick(AROUND_GLOBS).replace('N', `n${at}`).replace('\\n', '\n').replaceAll('G', call),
    )
    const start = pick(['', '\uFEFF', '#!/bin/node\n', '/* @jsx h */ '])
    const module = new SourceModule('a.ts', start + lines.join(pick([';', '\r\n'])))
    const calls = plainGlobCalls(module)
    if (!calls) continue
    let parsed
    try {
      parsed = findGlobCalls(module, (warning) => expect.fail(warning.message))
    } catch (error) {
      // The bundler reports that.
      if (error.code === 'SYNTAX_ERROR') continue
      throw error
    }
    expect(calls.map(describe), module.code).toEqual(parsed.map(describe))
    const starts = new Set()
    walk(module.program, ({ type, start }) => {
      if (type === 'ExpressionStatement') starts.add(start)
    })
    for (const { node } of calls)
      expect(module.startsStatement(node.start), module.code).toBe(starts.has(node.start))
    quick++
  }
  expect(quick).toBeGreaterThan(300)
})

/** `A` becomes the attributes. */
const AROUND_ATTRIBUTES = String.raw`
import N from './a' A
import { N } from "./b"A
import * as N from './c'\n  A
import './d' A
import './e' /* './f' */ A
import './\u0067' A
export * from './h' A
export { N } from './i' A
import type { N } from './j' A
const N = import('./k', { with: { instance: 'k' } })
const N = { with: { instance: 'l' } }
const N = a.with('./m')
const N = ${"`import './n' A`"}
// import './o' A
import N from './p'`
  .trim()
  .split('\n')
const ATTRIBUTES = String.raw`with { instance: 'a' } ¦ with{instance:"b c",} ¦ with { instance: '' } ¦ with { instance: '\x61' } ¦ with { 'instance': 'a' } ¦ with { instance: 'a', copy: 'all' } ¦ with { type: 'json' } ¦ with { /* } */ instance: 'a' } ¦ assert { instance: 'a' }`

test('on random modules, the quick reader of instances agrees with the parser or gives way to it', () => {
  const describe = ({ source: { specifier, node }, ...rest }) => ({
    ...rest,
    // These are taken out only where the clause stays.
    ours: rest.clause ? [] : rest.ours,
    source: [specifier, node.start, node.end],
  })
  let quick = 0
  for (let seed = 0; seed < 4000; seed++) {
    const { times, pick } = random(seed)
    const lines = times(1, 2, (at) =>
      pick(AROUND_ATTRIBUTES)
        .replace('N', `n${at}`)
        .replace('\\n', '\n')
        .replace('A', pick(ATTRIBUTES.split(' ¦ '))),
    )
    const start = pick(['', '\uFEFF', '#!/bin/node\n'])
    const module = new SourceModule('a.ts', start + lines.join(pick([';\n', '\r\n'])))
    const imports = plainInstanceImports(module)
    if (!imports) continue
    expect(imports.map(describe), module.code).toEqual(findInstanceImports(module).map(describe))
    quick += imports.length
  }
  expect(quick).toBeGreaterThan(200)
})

test('a string has the value that JavaScript gives it', () => {
  const parts =
    String.raw`a é 😀 \n \r \t \b \f \v \0. \\ \' \" \$ \q \x41 \u00e9 \ud83d \u{1F600} \😀`.split(
      ' ',
    )
  for (let seed = 0; seed < 500; seed++) {
    const { times, pick } = random(seed)
    const text = times(0, 6, () => pick([...parts, '\n', '\r\n', '\\\n', '\\\r\n', '\\`'])).join('')
    expect(unescapeString(text), text).toBe(runInNewContext(`\`${text}\``))
  }
})

// SWEEP=<folder> runs this on any other folder of packages.
test('on published packages, too', { timeout: 900_000 }, () => {
  const folders = process.env.SWEEP
    ? [process.env.SWEEP]
    : ['svelte/src', 'parse5/dist', 'dayjs/esm', '@jridgewell'].map((name) =>
        join(REPOSITORY, 'node_modules', name),
      )
  const files = folders
    .flatMap((folder) => readdirSync(folder, { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile() && /(?<!\.d)\.(?:m?[jt]s|[jt]sx)$/.test(entry.name))
    .map((entry) => join(entry.parentPath, entry.name))
  const results = files.flatMap((file) => {
    const code = readFileSync(file, 'utf8')
    try {
      return code.length > 300_000 ? [] : { file, ...compareReaders(file, code) }
    } catch (error) {
      if (error.code === 'SYNTAX_ERROR') return []
      throw error
    }
  })
  const quick = results.filter(({ isQuick }) => isQuick).length
  if (process.env.SWEEP) console.log(`${results.length} files, ${quick} without the parser`)
  const wrong = results.filter(({ differing }) => differing.length > 0)
  expect(wrong.map(({ file, differing }) => `${file}: ${differing}`).join('\n')).toBe('')
  expect(quick).toBeGreaterThan(results.length / 4)
})

test.each([
  ['escapes', `x = "${'\\n'.repeat(4_000_000)}"`],
  ['negations', `x = ${'!'.repeat(20_000)}/a/`],
  ['spaces', `export${' '.repeat(400_000)}const b = 1`],
])('the quick reader copes with very many %s', (_, code) => {
  const statements = readStatements(`${code}\nexport const a = 1`, 'js')
  expect(statements === undefined || statements.all.at(-1).name === 'a').toBe(true)
})

test('the quick reader takes the usual clauses, in a row or among other code', () => {
  const clauses = [
    `export type { A } from './a'`,
    `export * from './b'`,
    `import c, { type C } from './c'`,
    `export { default as d } from "./d"`,
    `import './e'`,
  ]
  for (const between of ['\n', ';', ' // f\r\n', '\nimports(exported)\n', `\nimport('./g')\n`]) {
    const code = clauses.join(between)
    const read = readStatements(code, 'ts').all.map(({ source }) => source.value)
    expect(read, code).toEqual(['./a', './b', './c', './d', './e'])
    expect(compareReaders('a.ts', code).differing, code).toEqual([])
  }
})

test('JSX needs no parser', () => {
  const code = `import A from './a'; export const B = () => <A b={<c />}>it's {d}, export {e}</A>`
  expect(compareReaders('a.tsx', code)).toMatchObject({ isQuick: true, differing: [] })
})

test('of a large script, only the functions around the wanted text become a tree', () => {
  const filler = 'function f(a) { return a + 1 }\n'.repeat(1000)
  const code = `${filler}function g() { const h = () => { b }; return wanted }\n${filler}`
  const names = []
  walk(parseAround('a.js', code, /wanted/).program, (node, parent) => {
    if (node.type === 'Identifier' && !parent.type.includes('Function'))
      names.push([node.name, node.start])
  })
  expect(names).toEqual([
    ['h', code.indexOf('h =')],
    ['wanted', code.indexOf('wanted')],
  ])
})
