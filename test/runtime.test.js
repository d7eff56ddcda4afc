// The code that ships in users' output, as source. The cross-bundler cases run it minified.
import { deflateRawSync } from 'node:zlib'
import { expect, test } from 'vitest'
import bytesOf from '../packages/core/src/runtime/browser/bytes.ts'
import classicOptions from '../packages/core/src/runtime/browser/classic-options.ts'
import runCommonJs from '../packages/core/src/runtime/commonjs-copy.ts'
import instantiate from '../packages/core/src/runtime/factory/instantiate.ts'
import inflate from '../packages/core/src/runtime/inflate.ts'
import lazyModules from '../packages/core/src/runtime/lazy-modules.ts'
import variableImport from '../packages/core/src/runtime/variable-import.ts'
import { random } from './support/random.js'

test('a variable import knows only its own paths', async () => {
  const load = variableImport({ './a.js': async () => 'a' })
  expect(await load('./a.js')).toBe('a')
  await expect(load('constructor')).rejects.toThrow('Unknown variable dynamic import: constructor')
})

test('lazy modules run once, after their imports, and a cycle shares its error', () => {
  const log = []
  const fail = () => {
    throw new Error('no')
  }
  const run = lazyModules([
    [() => void log.push(0), 1],
    [() => void log.push(1)],
    [fail, 3],
    [() => {}, 2],
  ])
  expect([run(0), run(0)]).toEqual([undefined, undefined])
  expect(log).toEqual([1, 0])
  expect(() => run(2)).toThrow('no')
  expect(() => run(3)).toThrow('no')
})

test('a CommonJS copy gives its exports so far to a cycle', () => {
  const state = {}
  const body = (exports, require) => {
    exports.first = 1
    exports.seen = { ...require('./self') }
    expect(() => require('other')).toThrow('Cannot find module other')
  }
  const load = () => runCommonJs(state, body, [['./self', { default: load }, 'copy']], ['/a', '/'])
  expect(load()).toEqual({ first: 1, seen: { first: 1 } })
})

test('a factory replaces only what it was told is replaceable', async () => {
  const create = instantiate(async () => ({ n: 1 }), 1, [])
  expect((await create()).n).toBe(1)
  await expect(create({ replace: { './db.js': {} } })).rejects.toThrow('not in replaceable')
})

test('workers become classic ones, and keep their name', () => {
  expect(classicOptions({ type: 'module', name: 'a' })).toEqual({ type: 'classic', name: 'a' })
  expect(classicOptions('a')).toBe('a')
})

test('every byte survives a data: URL', () => {
  const bytes = Uint8Array.from({ length: 256 }, (_, at) => at)
  expect(bytesOf(`data:;base64,${Buffer.from(bytes).toString('base64')}`)).toEqual(bytes)
})

test('inflate undoes every kind of block that zlib makes', () => {
  for (let seed = 0; seed < 200; seed++) {
    const { below, pick, times } = random(seed)
    const letters = pick([1, 3, 40, 256])
    const words = times(1, 300, () => times(1, pick([2, 20, 400]), () => below(letters)))
    const bytes = Buffer.from(times(0, pick([3, 500]), () => pick(words)).flat())
    const packed = deflateRawSync(bytes, { level: pick([0, 1, 9]), strategy: pick([0, 0, 2, 4]) })
    expect(bytes.equals(inflate(packed, bytes.length)), `seed ${seed}`).toBe(true)
  }
})
