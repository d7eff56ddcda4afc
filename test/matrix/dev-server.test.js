// Each configuration of Vite's dev server runs the program by hand without modweave, which is the
// control, and then with modweave's syntax.
import { describe, expect, test } from 'vitest'
import { openDevServer, pageFor } from '../support/browser.js'
import { valueOf, viteDev } from '../support/bundlers.js'
import { isEveryday } from '../support/everyday.js'
import { createProject, modules } from '../support/project.js'
import { BY_HAND, EXPECTED, WITH_SYNTAX } from './program.js'

const CONFIGS = {
  'the defaults': {},
  'a base': { base: '/app/' },
  'hmr: false': { server: { hmr: false } },
  'no watcher': { server: { watch: null } },
  preserveSymlinks: { resolve: { preserveSymlinks: true } },
  'no pre-bundling': { optimizeDeps: { noDiscovery: true } },
  'a package that is kept from pre-bundling': { optimizeDeps: { exclude: ['dep'] } },
}

describe("Vite's dev server", () => {
  test.each(Object.entries(CONFIGS).slice(0, isEveryday ? 2 : undefined))('%s', async (_, vite) => {
    for (const [files, plugin] of [[BY_HAND, false], [WITH_SYNTAX]]) {
      const project = createProject({ ...files, 'index.html': pageFor('/main.js') })
      const page = await openDevServer(project, { plugin, vite })
      await expect.poll(async () => (await page.result()) ?? page.errors[0]).toEqual(EXPECTED)
      expect(page).toMatchObject({ loads: 1, errors: [], warnings: [] })
    }
  })

  test.each(['the defaults', 'preserveSymlinks'])('SSR with %s', async (name) => {
    const vite = CONFIGS[name]
    expect(await valueOf(viteDev, BY_HAND, { plugin: false, vite })).toEqual(EXPECTED)
    expect(await valueOf(viteDev, WITH_SYNTAX, { vite })).toEqual(EXPECTED)
  })

  test('with hmr: false, the next request is current', async () => {
    const project = createProject({
      ...modules('m/a.js'),
      'lib/index.js': `export { name } from './one.js'`,
      'lib/one.js': `export const name = 'one'`,
      'index.html': pageFor('/main.js'),
      'main.js': `import { name } from './lib/index.js'; import { name as same } from './lib/$exports'
        globalThis.result = [name, same, ...Object.keys(import.meta.glob('./m/*'))]`,
    })
    const { page, result } = await openDevServer(project, {
      options: { direct: ['lib'] },
      vite: CONFIGS['hmr: false'],
    })
    await expect.poll(result).toEqual(['one', 'one', './m/a.js'])
    project.remove('lib/one.js')
    project.write({
      ...modules('m/b.js'),
      'lib/index.js': `export { name } from './two.js'`,
      'lib/two.js': `export const name = 'two'`,
    })
    await expect
      .poll(() => page.reload().then(result), { interval: 200 })
      .toEqual(['two', 'two', './m/a.js', './m/b.js'])
  })
})
