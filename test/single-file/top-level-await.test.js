import { readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { BUNDLERS, errorOf, esbuild, run, valueOf, viteSsr } from '../support/bundlers.js'
import { createProject, defaultExportOf, node } from '../support/project.js'

const options = { singleFile: true }

/** The single file must give what Node gives for the sources. */
async function expectAsInNode(host, files, settings) {
  const { value, project, file } = await run(host, files, { options, ...settings })
  expect(value).toEqual(await defaultExportOf(project.path('main.js')))
  return readFileSync(file, 'utf8')
}

describe.each([...BUNDLERS, viteSsr])('$name', (host) => {
  test('a module may await what a later sibling provides', async () => {
    await expectAsInNode(host, {
      'gate.js': `export let open; export const gate = new Promise((resolve) => (open = resolve))`,
      'a.js': `import { gate } from './gate.js'; export const a = await gate`,
      'b.js': `import { open } from './gate.js'; open('opened')`,
      'main.js': `import { a } from './a.js'; import './b.js'; export default a`,
    })
  })

  test.each([false, true])('every form of declaration (minified: %s)', async (minify) => {
    const files = {
      'base.js': `export const Base = await class { kind = 'base' }; export default class extends Base { static own = 1 }`,
      'early.js': `import { hoisted } from './forms.js'; export const early = hoisted()`,
      'forms.js': `#!/usr/bin/env node
        'use strict'
        import Anonymous, { Base } from './base.js'
        import { early } from './early.js'
        const f = async (value) => value
        export const { n, rest: [m = 2] } = await f({ n: 1, rest: [] }), sum = n + m, plain = 4
        export class Derived extends Base { static made = new Derived() }
        export class Unused extends Base {}
        export let count = 0, unset
        export const table = new Map([[1, n]]), arrow = sum && (() => {})
        for await (var last of [1, 2]) count += last
        ;[count] = [count + 1]
        label: { if (count) { var inner = 'inner'; break label } }
        export function hoisted() { return 'hoisted' }
        export const bump = () => count++
        export { last, inner, early, Anonymous as "odd name" }
        export default (await f(typeof this))// no line break`,
      'main.js': `import * as forms from './forms.js'
        forms.bump()
        const { Derived, 'odd name': Anonymous } = forms
        export default [Object.keys(forms).sort(), { ...forms }, Derived.made.kind, forms.table.get(1), new Anonymous().kind]`,
    }
    await expectAsInNode(host, files, { minify })
  })

  test("TypeScript's own declarations", async () => {
    const files = {
      'tsconfig.json': { compilerOptions: { experimentalDecorators: true } },
      'n.ts': `export const n: number = await 5; export type N = typeof n`,
      'forms.ts': `import { n, type N } from './n'
        export interface Shape { n: N }
        declare const absent: 1
        export enum Fixed { a, b }
        export enum Computed { a = n + 1 }
        export namespace Space { export const twice = n * 2 }
        export abstract class Abstract { abstract f(): void; static n = n }
        const mark = (target: any) => void (target.marked = n)
        @mark export class Marked {}
        export function over(a: 1): void
        export function over(a: number) {}
        export let late!: number; late = n as N
        export const { x }: { x: number } = { x: await n }
        export default { n } satisfies Shape`,
      'main.ts': `import shape, { Fixed, Computed, Space, Abstract, Marked, late, x } from './forms'
        export default [shape.n, Fixed.b, Computed.a, Space.twice, Abstract.n, (Marked as any).marked, late, x]`,
    }
    // Rollup's plugin for TypeScript would read the tsconfig of the working directory.
    const plain = {
      'forms.ts': files['forms.ts'].replace(
        '@mark export class Marked {}',
        'export class Marked {}; mark(Marked)',
      ),
    }
    const value = await valueOf(
      host,
      { ...files, ...(host.name === 'rollup' && plain) },
      { options },
    )
    expect(value).toEqual([5, 1, 6, 10, 5, 5, 5, 5])
  })

  test.runIf(host.name !== 'rollup')('`await using` lasts to the end of its module', async () => {
    const files = {
      'log.js': `Symbol.asyncDispose ??= Symbol.for('Symbol.asyncDispose'); export const log = []`,
      'a.js': `import { log } from './log.js'
        await using file = { name: 'file', [Symbol.asyncDispose]: async () => log.push('closed') }
        log.push('open')
        export const name = () => file.name`,
      'main.js': `import { name } from './a.js'; import { log } from './log.js'; export default [...log, name()]`,
    }
    const target = { esbuild: { target: 'es2022' }, rolldown: { transform: { target: 'es2022' } } }
    expect(await valueOf(host, files, { options, ...target })).toEqual(['open', 'closed', 'file'])
  })

  test('a lazy cycle that awaits, through a barrel that is free of side effects', async () => {
    await expectAsInNode(host, {
      'node_modules/kit/package.json': { type: 'module', main: 'index.js', sideEffects: false },
      'node_modules/kit/index.js': `export * from './world.js'; export * from './unused.js'`,
      'node_modules/kit/unused.js': `export const unused = await 1`,
      'node_modules/kit/world.js': `import { speed } from './wasm.js'; export const fall = speed * 2; export function gravity() { return 10 }`,
      'node_modules/kit/wasm.js': `import { gravity } from './world.js'; export const speed = (await 0) + gravity()`,
      'game.js': `import { fall } from 'kit'; export const fallen = fall`,
      'old.cjs': `module.exports = () => import('./game.js')`,
      'main.js': `import load from './old.cjs'
        export default Promise.all([load(), import('./game.js')]).then((all) => all.map((each) => each.fallen))`,
    })
  })

  test('unused exports are dropped, and a module that does not wait is left alone', async () => {
    const code = await expectAsInNode(host, {
      'plain.js': `export const plain = process.argv.slice(9)`,
      'a.js': `import { plain } from './plain.js'
        export const used = await plain
        export const text = 'DROP' + 1, alias = [used, 'DROP'], made = /* @__PURE__ */ String('DROP')
        export function f() { return 'DROP' }
        export class A { m() { return 'DROP' } }
        export class B extends A { m() { return 'DROP' } }`,
      'sibling.js': 'globalThis.ran = true',
      'main.js': `import { used } from './a.js'; import './sibling.js'; export default used`,
    })
    expect(code).not.toContain('DROP')
    expect(code).toMatch(/^(?:var|const) plain = process\.argv/m)
  })

  test('and so are those of a lazy module, where the bundler drops them', async () => {
    const files = {
      'a.js': `export const one = await 1, two = 2; export const unused = () => 'DROP'`,
      'main.js': `export default (async () => {
        const { one } = await import('./a.js')
        return [one, await import('./a.js').then((m) => m.two)]
      })()`,
    }
    const withoutAwait = await run(
      host,
      { ...files, 'a.js': files['a.js'].replace('await', '') },
      { options },
    )
    const code = await expectAsInNode(host, files)
    expect(code.includes('DROP')).toBe(readFileSync(withoutAwait.file, 'utf8').includes('DROP'))
  })

  test.each([false, true])('source maps stay right (minified: %s)', async (minify) => {
    const line = `export const { stack } = [await 0, Error('here')][1]`
    const files = {
      'a.js': `export function f() {}\n\n${line}`,
      'main.js': `export default import('./a.js').then(({ stack }) => stack)`,
    }
    const settings = { options, minify, sourcemap: true, nodeFlags: ['--enable-source-maps'] }
    expect(await valueOf(host, files, settings)).toContain(`/a.js:3:${line.indexOf('Error') + 1}`)
  })

  test.each(['es', 'cjs', 'iife'])(
    'an entry awaits, and its rejection ends the program (%s)',
    async (format) => {
      const main = `console.log(await 'ran'); if (process.argv[2]) throw new Error('rejected')`
      for (const files of [{ 'main.js': main }, { 'main.js': `import './a.js'`, 'a.js': main }]) {
        const { file } = await host.build(createProject(files), { options, format })
        expect(await node([file])).toEqual({ status: 0, stdout: 'ran\n', stderr: '' })
        expect(await node([file, 'fail'])).toMatchObject({
          status: 1,
          stderr: expect.stringContaining('Error: rejected'),
        })
      }
    },
  )

  test('a CommonJS entry may export what needs no waiting, and nothing else', async () => {
    const settings = { options, format: 'cjs' }
    const early = { 'main.js': `await 0; export default function () {}; export const n = 1` }
    const { file } = await host.build(createProject(early), settings)
    expect((await node(['-p', `require(${JSON.stringify(file)}).n`])).stdout).toBe('1\n')
    for (const main of [
      `export const n = await 1`,
      `export default await 1`,
      `export * from './a.js'`,
    ]) {
      const message = await errorOf(
        host,
        { 'main.js': main, 'a.js': 'export const n = await 1' },
        settings,
      )
      expect(message).toMatch(
        /main\.js.*exports are set only after a top-level await.*NOT_EMBEDDABLE/,
      )
    }
  })

  test('an await in the entry alone takes one build and no runtime', async () => {
    const builds = []
    const counter = {
      name: 'counter',
      [host === esbuild ? 'setup' : 'buildStart']: () => void builds.push(1),
    }
    const files = { 'main.js': `export default await 1` }
    const code = await expectAsInNode(host, files, { plugins: { [host.family]: [counter] } })
    expect([builds.length, code.length < 400]).toEqual([1, true])
  })
})

test("esbuild: an await in another plugin's module is ordered too", async () => {
  const virtual = {
    name: 'virtual',
    setup(build) {
      build.onResolve({ filter: /^wasm$/ }, () => ({ path: 'wasm', namespace: 'made' }))
      build.onLoad({ filter: /./, namespace: 'made' }, () => ({
        contents: `await 0; console.log('wasm')`,
      }))
    },
  }
  const project = createProject({
    'b.js': `console.log('b')`,
    'main.js': `import 'wasm'; import './b.js'; console.log('main')`,
  })
  const { file } = await esbuild.build(project, { options, plugins: { esbuild: [virtual] } })
  expect((await node([file])).stdout).toBe('b\nwasm\nmain\n')
})
