import { expect, test } from 'vitest'
import { openPage } from '../support/browser.js'
import { exampleIn } from '../support/manual.js'
import { hintedOptions, TEXT, withModweave, withoutModweave } from './sources.js'

/** Our error codes end each message. */
const PROBLEM = /\. \[[A-Z_]+\]|Failed to (?:run dependency scan|scan)/

/**
 * The cases for a framework on Vite. Each element of class `result` on the home page must show `TEXT`.
 *
 * @param create From `defineApp`.
 * @param app.files Makes the files from `script` (see `withModweave`), `imports` and `plugins` for
 *   the config file, and the `compilerOptions` that the user adds.
 * @param app.recipe Its heading in the manual's recipes.
 * @param app.results How many such elements there are.
 * @param app.prepare The command that generates the framework's own types, if there is one.
 * @param app.settingsFile The file that the hint about types must name.
 * @param app.declaration One of the declarations that modweave must write.
 */
export function testFramework(create, app) {
  const { files, build, start, dev, prepare, check, results = 1 } = app
  const { settingsFile = 'tsconfig.json', declaration } = app
  const plugin = { imports: `import modweave from 'modweave/vite'`, plugins: 'modweave()' }
  const woven = (compilerOptions = {}) =>
    files({ ...plugin, script: withModweave, compilerOptions })

  async function expectPage({ url }) {
    const { page, errors } = await openPage(url)
    const texts = () =>
      page
        .locator('.result')
        .allTextContents()
        .catch(() => [])
    await expect.poll(texts).toEqual(Array(results).fill(TEXT))
    await page.waitForLoadState('networkidle')
    expect(await texts()).toEqual(Array(results).fill(TEXT))
    expect(errors).toEqual([])
  }

  /** The project as it is once the user has done what `modweave types` asks for. */
  async function createAndFollowHints() {
    const project = create(woven())
    if (prepare) await project.run(prepare)
    const output = await project.run('modweave types')
    expect(output).toMatch(new RegExp(`(?<![/\\w.])${settingsFile}\\b`))
    project.write(woven(hintedOptions(output)))
    if (prepare) await project.run(prepare)
    project.remove('.modweave')
    return project
  }

  /** `modweave types` neither adds to what a bundler wrote, nor removes any of it. */
  async function expectTypesWritten(project) {
    expect(project.has(declaration)).toBe(true)
    expect(await project.run('modweave types')).toMatch(/^\d+ declarations? \w+ up to date\.\n$/)
  }

  test('control: builds without modweave', async () => {
    const control = { imports: '', plugins: '', script: withoutModweave, compilerOptions: {} }
    const project = create(files(control))
    if (prepare) await project.run(prepare)
    await project.run(build)
    await expectPage(await project.serve(start))
  })

  test('build', async () => {
    const project = await createAndFollowHints()
    expect(await project.run(build)).not.toMatch(PROBLEM)
    await expectTypesWritten(project)
    await expectPage(await project.serve(start))
  })

  test.runIf(app.recipe)('the recipe in the manual', async () => {
    const { files: recipe, text } = exampleIn('recipes.md', app.recipe)
    const { 'tsconfig.json': tsconfig = '{}', ...configs } = recipe
    const project = create({ ...woven(JSON.parse(tsconfig).compilerOptions), ...configs })
    // The manual leaves the entry for an alias to this hint.
    if (prepare) await project.run(prepare)
    const { paths } = hintedOptions(await project.run('modweave types'))
    const more = woven({ ...JSON.parse(tsconfig).compilerOptions, paths })
    project.write({ ...more, ...configs })
    expect(await project.run(/Check with `(.*?)`/.exec(text)[1])).not.toMatch(PROBLEM)
    expect(await project.run(build)).not.toMatch(PROBLEM)
    await expectPage(await project.serve(start))
  })

  test('dev server', async () => {
    const project = await createAndFollowHints()
    const server = await project.serve(dev)
    await expectPage(server)
    expect(server.output()).not.toMatch(PROBLEM)
    await expectTypesWritten(project)
  })

  test('type check', async () => {
    const unset = create(woven())
    if (prepare) await unset.run(prepare)
    await expect(unset.run(check)).rejects.toThrow(/Cannot find module '.*\$exports'/)
    const project = await createAndFollowHints()
    expect(await project.run('modweave types')).not.toMatch(PROBLEM)
    await project.run(check)
  })
}
