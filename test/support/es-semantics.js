/**
 * Programs that only exact module semantics get right, as maps of files. `app.js` is the entry, and
 * its `result` is compared with what Node itself gives.
 */
export const PROGRAMS = {
  'inner declarations hide an import': {
    'x.js': 'export let x = 1, C = class {}; export const bump = () => x++',
    'app.js': `import { x, bump, C } from './x.js'
      const seen = [{ x }, { x: x }, { [x]: 0 }, { a: { x: 5 } }.a.x, new C() instanceof C]
      seen.push(((x) => x)(7), (({ x }) => x)({ x: 8 }), ((y = x) => { var x = 9; return [x, y] })(), (function x() { return typeof x })())
      seen.push((() => { if (true) { var x = 10 } return x })(), (class x { static n = typeof x }).n, class { x = x; static { const x = 0 } }.name)
      { const x = 11; seen.push(x) }
      try { throw 12 } catch (x) { seen.push(x) }
      for (const x of [13]) seen.push(x)
      for (let x = 14; x < 15; x++) seen.push(x)
      switch (x) { case 1: let x = 15; seen.push(x) }
      x: for (;;) break x
      seen.push(0)
      bump()
      export const result = [...seen, x, \`\${x}\`]`,
  },
  'an import is called without this, and cannot be assigned': {
    'x.js': 'export function self() { return this === undefined }; export let n = 0',
    'app.js': `import { self, n } from './x.js'; import * as ns from './x.js'
      const fails = (work) => { try { work() } catch (error) { return error.name } }
      export const result = [self(), self?.(), self\`\`, (self)(), this === undefined, fails(() => { Object(ns).n = 1 }), fails(() => { delete Object(ns).n })]`,
  },
  'functions are hoisted, and the rest is in its dead zone': {
    'early.js': `import fn, { hoisted, late, Late } from './app.js'
      const read = (get) => { try { return get() } catch (error) { return error.name } }
      export const seen = [hoisted(), fn(), fn.name, read(() => late), read(() => typeof Late)]`,
    'app.js': `import { seen } from './early.js'
      export function hoisted() { return 'up' }
      export default /* ( */ function /* ( */ () { return 'default' }
      export let late = seen.length; export class Late {}
      export const result = seen`,
  },
  'default exports get their names': {
    'a.js': 'export default () => {}',
    'b.js': 'export default class {}\n[1].length',
    'c.js': 'export default (function () {});',
    'd.js': 'export default async function* named() {}',
    'e.js': 'let v = 1; export default (0, v); v = 2 // comment',
    'app.js': `import a from './a.js'; import b from './b.js'; import c from './c.js'; import d from './d.js'; import e from './e.js'
      export const result = [a.name, b.name, c.name, d.name, e]`,
  },
  'namespaces, and stars that agree or disagree': {
    'one.js': `export const twin = 1, z = 1; export { z as 'a b' }; export default 1; export { same } from './base.js'`,
    'two.js': `export const twin = 2; export * from './base.js'; export * as base from './base.js'`,
    'base.js': 'export let same = 0; export const set = (value) => { same = value }',
    'all.js': `export * from './one.js'; export * from './two.js'`,
    'app.js': `import * as all from './all.js'; import * as base from './base.js'
      all.set(3)
      const ns = [all][0]
      export const result = [Object.keys(ns), ns.same, ns.base === base, Object.getPrototypeOf(ns), Object.isExtensible(ns), ns[Symbol.toStringTag],
        Object.getOwnPropertyDescriptor(ns, 'same'), 'twin' in ns, Reflect.defineProperty(ns, 'same', { value: 4 }), ns === (await import('./all.js'))]`,
  },
  'a star barrel inside a cycle has its names before any module runs': {
    'index.js': `export * from './a.js'; export * from './b.js'`,
    'a.js': `import { b } from './index.js'; export const a = b()`,
    'b.js': `export function b() { return 'b' }`,
    'app.js': `export { a as result } from './index.js'`,
  },
  'CommonJS as Node sees it': {
    'old.cjs': `exports.named = 1; exports.self = this === exports; exports.inner = require('./cycle.cjs').saw; exports.data = require('./data.json').n
      try { require('./absent') } catch (error) { exports.code = error.code }`,
    'cycle.cjs': `exports.saw = Object.keys(require('./old.cjs'))`,
    'again.cjs': `module.exports = require('./old.cjs')`,
    'data.json': { n: 4 },
    'app.js': `import old, { named } from './old.cjs'; import { self } from './again.cjs'; export const result = [old, named, self]`,
  },
}
