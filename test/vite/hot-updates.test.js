import { setTimeout as sleep } from 'node:timers/promises'
import { describe, expect, test } from 'vitest'
import { openDevServer, pageFor } from '../support/browser.js'
import { createProject } from '../support/project.js'

/** A module that accepts its own updates, as a component does. */
const widget = (text) => `export const widget = () => '${text}'
  import.meta.hot?.accept((next) => (globalThis.result = next.widget()))`

const TSCONFIG = { 'tsconfig.json': { compilerOptions: { rootDirs: ['.', '.modweave/types'] } } }

describe.each([
  ['$exports', './ui/$exports', {}],
  ['a barrel', './ui/index.js', { direct: ['ui'], barrels: true }],
])("in Vite's dev server, an importer of %s", (_, specifier, options) => {
  async function open() {
    const project = createProject({
      ...TSCONFIG,
      'index.html': pageFor('/main.js'),
      'ui/index.js': '// modweave:barrel\n// modweave:end\n',
      'ui/widget.js': widget('one'),
      'ui/unused.js': 'export const unused = 1',
      'main.js': `import { widget } from '${specifier}'; globalThis.result = widget()`,
    })
    const page = await openDevServer(project, { options })
    await expect.poll(page.result).toBe('one')
    return { project, page }
  }

  test('updates only when its own names move', async () => {
    const { project, page } = await open()
    project.write({ 'ui/added.js': 'export const added = 1' })
    await sleep(400)
    project.write({
      'ui/widget.js': `import './added.js'; export const extra = 1; ${widget('two')}`,
    })
    await expect.poll(page.result).toBe('two')
    await sleep(400)
    expect(page).toMatchObject({ loads: 1, errors: [], warnings: [] })

    project.write({ 'ui/widget.js': 'export const extra = 1', 'ui/moved.js': widget('three') })
    await expect.poll(page.result).toBe('three')
  })

  test('keeps working beside a half-written file', async () => {
    const { project, page } = await open()
    project.write({ 'ui/unused.js': 'export const unused = {' })
    await sleep(400)
    expect(page.loads).toBe(1)
    project.write({ 'main.js': `${project.read('main.js')} + '!'` })
    await expect.poll(page.result).toBe('one!')
    expect(await page.page.locator('vite-error-overlay').count()).toBe(0)
  })
})

test("in Vite's dev server, types follow the folders that the browser never loads", async () => {
  const project = createProject({
    ...TSCONFIG,
    'index.html': pageFor('/main.ts'),
    'main.ts': `import type { One } from './models/$exports'; (globalThis as any).result = 1 as One`,
    'unvisited.ts': `export * from './pages/$all'`,
    'models/one.ts': 'export type One = 1',
    'pages/home.ts': 'export {}',
    'later/a.ts': 'export const later = 1',
  })
  const page = await openDevServer(project)
  await expect.poll(page.result).toBe(1)
  const declared = (name) => expect.poll(() => project.read(`.modweave/types/${name}.d.ts`))
  project.write({
    'models/two.ts': 'export type Two = 2',
    'pages/about.ts': 'export {}',
    'new.ts': `export { later } from './later/$exports'`,
  })
  await declared('models/$exports').toContain('Two')
  await declared('pages/$all').toContain('about')
  await declared('later/$exports').toContain('later')
  project.remove('new.ts')
  await expect.poll(() => project.has('.modweave/types/later/$exports.d.ts')).toBe(false)
  expect(page).toMatchObject({ loads: 1, warnings: [] })
})
