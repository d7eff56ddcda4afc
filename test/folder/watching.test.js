import { setTimeout as sleep } from 'node:timers/promises'
import { describe, expect, test } from 'vitest'
import { openDevServer, pageFor } from '../support/browser.js'
import { BUNDLERS, valueOf } from '../support/bundlers.js'
import { createProject, installed } from '../support/project.js'
import { watching } from '../support/watching.js'

const MARKERS = '// modweave:barrel\n// modweave:end\n'
const IMPORTS = `import * as all from './m/$all'; import * as named from './m/$exports'; import lazy from './m/$lazy'
  const result = [all, named, lazy].map((each) => Object.keys(each).sort().join())`

async function exercise(project, expectValue) {
  await expectValue(['a', 'one', 'a'])
  project.write({ 'm/sub/b.js': 'export const two = 2' })
  await expectValue(['a,sub', 'one,two', 'a,sub/b'])
  project.write({ 'm/a.js': `export const uno = 1; export * from '../far.js'`, 'far.js': '' })
  await expectValue(['a,sub', 'two,uno', 'a,sub/b'])
  project.write({ 'far.js': 'export const far = 3' })
  await expectValue(['a,sub', 'far,two,uno', 'a,sub/b'])
  project.remove('m/sub')
  await expectValue(['a', 'far,uno', 'a'])
}

const BARREL = {
  'm/index.js': MARKERS,
  'm/a.js': 'export const one = 1',
  'main.js': `import * as all from './m/index.js'; export default globalThis.result = Object.keys(all).sort()`,
}

async function exerciseBarrel(project, expectValue) {
  await expectValue(['one'])
  project.write({ 'm/b.js': 'export const two = 2' })
  await expectValue(['one', 'two'])
  project.write({ 'm/a.js': 'export const uno = 1' })
  await expectValue(['two', 'uno'])
  project.remove('m/b.js')
  await expectValue(['uno'])
}

describe.each(BUNDLERS)('$name', (host) => {
  test('folder imports follow added, edited and removed files', async () => {
    const project = createProject({
      'm/a.js': 'export const one = 1',
      'main.js': `${IMPORTS}; export default result`,
    })
    await exercise(project, (await watching(host, project)).expectValue)
  })

  test('the barrels option updates the listed folders before a build', async () => {
    const project = createProject({ ...BARREL, 'other/index.js': MARKERS })
    expect(await valueOf(host, project, { options: { barrels: ['m'] } })).toEqual(['one'])
    expect(project.read('other/index.js')).toBe(MARKERS)
    project.write({ 'm/twin.js': 'export const one = 2' })
    await expect(host.build(project, { options: { barrels: true } })).rejects.toThrow(
      'NAME_CONFLICT',
    )
  })

  test('the barrels option keeps an index current while watching, and then rests', async () => {
    const project = createProject(BARREL)
    const { expectValue, state } = await watching(host, project, { options: { barrels: true } })
    await exerciseBarrel(project, expectValue)
    await sleep(300)
    const { builds } = state
    await sleep(600)
    expect(state.builds).toBe(builds)
  })
})

describe("Vite's dev server", () => {
  const html = { 'index.html': pageFor('/main.js') }

  test('folder imports follow files and types, and pass the dependency scan', async () => {
    const project = createProject({
      ...html,
      ...installed('dayjs'),
      'tsconfig.json': { compilerOptions: { rootDirs: ['.', '.modweave/types'] } },
      'm/a.js': `export { default as one } from 'dayjs'`,
      'main.js': `${IMPORTS}; globalThis.result = result`,
    })
    const page = await openDevServer(project)
    await expect.poll(page.result).toBeDefined()
    expect(page).toMatchObject({ loads: 1, warnings: [] })
    await exercise(project, (value) => expect.poll(page.result).toEqual(value))
    project.write({ 'm/types.ts': 'export type Added = 1' })
    await expect.poll(() => project.read('.modweave/types/m/$exports.d.ts')).toContain('Added')
  })

  test('serves a folder outside the root', async () => {
    const project = createProject({
      ...html,
      '../m/a.js': 'export const one = 1',
      'main.js': `import * as all from '../m/$exports'; globalThis.result = Object.keys(all)`,
    })
    const page = await openDevServer(project, { vite: { server: { fs: { allow: ['..'] } } } })
    await expect.poll(page.result).toEqual(['one'])
    project.write({ '../m/b.js': 'export const two = 2' })
    await expect.poll(page.result).toEqual(['one', 'two'])
  })

  test('the barrels option', async () => {
    const project = createProject({ ...html, ...BARREL })
    const page = await openDevServer(project, { options: { barrels: true } })
    await exerciseBarrel(project, (value) => expect.poll(page.result).toEqual(value))
  })
})
