import { setTimeout as sleep } from 'node:timers/promises'
import { describe, expect, test } from 'vitest'
import { openDevServer, pageFor } from '../support/browser.js'
import { BUNDLERS, rolldown, rollup, vite } from '../support/bundlers.js'
import { createProject, modules } from '../support/project.js'
import { watching } from '../support/watching.js'

const glob = (pattern, more = '') =>
  `Object.keys({ ...import.meta.glob('${pattern}', { eager: true, ${more} }) })`

/** Adds, renames and deletes files below a folder, checking the keys after each step. */
async function exercise(project, folder, expectKeys) {
  const expectNames = (...names) => expectKeys(names.map((name) => `${folder}/${name}`))
  await expectNames('a.js')
  project.write(modules(`${folder}/b.js`))
  await expectNames('a.js', 'b.js')
  project.write(modules(`${folder}/new/deep/c.js`))
  await expectNames('a.js', 'b.js', 'new/deep/c.js')
  project.rename(`${folder}/b.js`, `${folder}/new/d.js`)
  await expectNames('a.js', 'new/d.js', 'new/deep/c.js')
  project.remove(`${folder}/new`)
  await expectNames('a.js')
}

describe.each(BUNDLERS)('$name in watch mode', (host) => {
  test('follows added, renamed and deleted files', async () => {
    const project = createProject({
      ...modules('m/a.js'),
      'main.js': `export default ${glob('./m/**/*.js')}`,
    })
    const { expectValue } = await watching(host, project)
    await exercise(project, './m', expectValue)
  })

  test('sees a folder that is made later, and recovers from two files with one key', async () => {
    const project = createProject({
      'main.js': `export default ${glob('./x/y/*', "keys: 'name'")}`,
    })
    const { expectValue, state } = await watching(host, project)
    await expectValue([])
    project.write(modules('x/y/a.js'))
    await expectValue(['a'])
    project.write(modules('x/y/a.mjs'))
    await expect.poll(() => state.error).toContain('DUPLICATE_KEY')
    project.rename('x/y/a.mjs', 'x/y/b.mjs')
    await expectValue(['a', 'b'])
  })
})

// esbuild looks at whole folders, and rebuilds when any entry of one changes.
describe.each([vite, rollup, rolldown])('$name in watch mode', (host) => {
  test('rebuilds for neither another file nor its own output', async () => {
    const project = createProject({
      ...modules('a.page.js'),
      'main.js': `export default ${glob('./**/*.page.js')}`,
    })
    const { expectValue, state } = await watching(host, project)
    await expectValue(['./a.page.js'])
    project.write({ 'notes.txt': '', 'sub/other.js': '' })
    await sleep(600)
    expect(state.builds).toBe(1)
  })
})

test("rollup: follows a folder under the user's watch.include", async () => {
  const project = createProject({
    ...modules('m/a.js'),
    'main.js': `export default ${glob('./m/*')}`,
  })
  const { expectValue } = await watching(rollup, project, {}, { include: project.path('**') })
  await expectValue(['./m/a.js'])
  project.write(modules('m/b.js'))
  await expectValue(['./m/a.js', './m/b.js'])
})

describe("Vite's dev server", () => {
  test.each(['./m', '../outside'])('follows the files in %s', async (folder) => {
    const project = createProject({
      ...modules(`${folder}/a.js`),
      'index.html': pageFor('/main.js'),
      'main.js': `globalThis.result = ${glob(`${folder}/**/*.js`)}`,
    })
    const vite = { server: { fs: { allow: ['..'] } } }
    const page = await openDevServer(project, { vite })
    await expect.poll(page.result).toBeDefined()

    project.write({ [`${folder}/notes.txt`]: '', 'other/b.js': '' })
    await sleep(600)
    expect(page.loads).toBe(1)
    await exercise(project, folder, (keys) => expect.poll(page.result).toEqual(keys))
  })
})
