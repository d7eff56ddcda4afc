export const STATE = 'export const state = {}'

/** Source for a function that gives each value the index of the first one that is the same object. */
export const IDENTITIES =
  'const identities = (...values) => values.map((value) => values.indexOf(value ?? NaN))'

/** `esm` and `cjs` keep their state in an inner file, and both use `dep`. */
export const PACKAGES = {
  'node_modules/dep/package.json': { name: 'dep', main: 'index.js' },
  'node_modules/dep/index.js': 'exports.dep = {}',
  'node_modules/esm/package.json': { name: 'esm', type: 'module', main: 'index.js' },
  'node_modules/esm/index.js': `export { state } from './inner.js'; export { dep } from 'dep'`,
  'node_modules/esm/inner.js': `export { state } from './dist/state.js'`,
  'node_modules/esm/dist/package.json': { type: 'module' },
  'node_modules/esm/dist/state.js': STATE,
  'node_modules/cjs/package.json': { name: 'cjs', main: 'index.js' },
  'node_modules/cjs/index.js': `exports.early = true
    if (process.env.NODE_ENV === 'never') require('./never')
    exports.state = require('./inner').state; exports.dep = require('dep').dep`,
  'node_modules/cjs/never.js': `throw new Error('ran')`,
  'node_modules/cjs/inner.js': `exports.state = require('./state.json')`,
  'node_modules/cjs/state.json': { list: [] },
}
