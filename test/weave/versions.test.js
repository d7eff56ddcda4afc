import { VERSION } from 'rolldown'
import { gte } from 'semver'
import { expect, test } from 'vitest'
import { adapters, errorOf, rolldown, rollup, valueOf } from '../support/bundlers.js'

test.each([
  ['rollup', { rollupVersion: '3.29.5' }, 'Rollup 4.24 or later, and this is Rollup 3.29.5'],
  ['rollup', { rollupVersion: '4.9.6' }, 'Rollup 4.24 or later, and this is Rollup 4.9.6'],
  ['rolldown', { rolldownVersion: '0.15.1' }, 'Rolldown 1.0 or later, and this is Rolldown 0.15.1'],
])('%s: %j is refused before the build starts', async (name, meta, text) => {
  await expect(adapters[name]().options.handler.call({ meta }, {})).rejects.toMatchObject({
    code: 'UNSUPPORTED_VERSION',
    message: expect.stringContaining(`modweave needs ${text}.`),
  })
})

test('rolldown: the singleFile option works, or names the version that it needs', async () => {
  const files = {
    'lazy.js': `export default 'lazy'`,
    'main.js': `export default import('./lazy.js').then((loaded) => loaded.default)`,
  }
  const settings = { options: { singleFile: true } }
  if (gte(VERSION, '1.2.1')) expect(await valueOf(rolldown, files, settings)).toBe('lazy')
  else expect(await errorOf(rolldown, files, settings)).toContain('needs Rolldown 1.2.1 or later')
})

test.each([
  ['rollup', rolldown],
  ['rolldown', rollup],
])("the plugin for %s is not refused for the other one's version", async (name, host) => {
  const files = { 'm/a.js': '', 'main.js': `export default Object.keys(import.meta.glob('./m/*'))` }
  expect(await valueOf(host, files, { plugin: adapters[name]() })).toEqual(['./m/a.js'])
})
