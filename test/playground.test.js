import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { openAlone, openDevServer } from './support/browser.js'
import { createProject, exec, node, REPOSITORY } from './support/project.js'

const playground = (...path) => join(REPOSITORY, 'playground', ...path)
const VITE = join(REPOSITORY, 'node_modules/vite/bin/vite.js')

async function build(name, ...args) {
  const result = await node(args, { cwd: playground(name), env: { NODE_ENV: 'production' } })
  expect(result.status, result.stderr).toBe(0)
  return result
}

test('single-page: lazy routes, a worker, a font and wasm in one file', async () => {
  await build('single-page', VITE, 'build')
  expect(readdirSync(playground('single-page/dist'))).toEqual(['index.html'])
  const { page, expectAlone } = await openAlone(
    readFileSync(playground('single-page/dist/index.html')),
  )
  await expect.poll(() => page.textContent('main')).toBe('This whole app is one file.')
  expect(await page.evaluate(async () => (await document.fonts.load('9px Dots', '.')).length)).toBe(
    1,
  )
  expect(page.workers()).toEqual([])
  await page.click('text=answer')
  await expect.poll(() => page.textContent('.answer')).toBe('WebAssembly in a worker says 42.')
  expect(await page.$eval('.answer', (main) => getComputedStyle(main).color)).toBe(
    'rgb(102, 51, 153)',
  )
  expectAlone()
})

test('single-cli: one executable file with its dependencies', async () => {
  const { stderr } = await build('single-cli', 'build.js')
  expect(stderr).toMatch(/^tool\.mjs +[\d.]+ kB \(largest inside: src\/usage\.txt [\d.]+ kB\)\n$/)
  const tool = createProject({}).path('tool.mjs')
  cpSync(playground('single-cli/dist/tool.mjs'), tool)
  const outputOf = async (...args) => (await exec(tool, args)).stdout
  expect(await outputOf('bump', '1.2.3', 'minor')).toBe('1.3.0\n')
  expect(await outputOf('yaml', '{"a":[1]}')).toBe('a:\n  - 1\n')
  expect(await outputOf()).toContain('Usage: tool')
})

test('two-widgets: each copy has its own count', async () => {
  const { page } = await openDevServer({
    root: playground('two-widgets'),
    path: createProject({}).path,
  })
  for (const id of ['apples', 'apples', 'pears']) await page.click(`#${id}:not(:empty)`)
  expect(await page.locator('button').allTextContents()).toEqual(['2 apples', '1 pears'])
})

test('plugin-host: runs the plugins of a folder, and reloads one that changes', async () => {
  const plugins = createProject({})
  cpSync(playground('plugin-host/plugins'), plugins.root, { recursive: true })
  const host = spawn(process.execPath, [playground('plugin-host/host.js'), plugins.root])
  onTestFinished(() => host.kill())
  let output = ''
  host.stdout.on('data', (chunk) => (output += chunk))
  await expect
    .poll(() => output)
    .toBe('[counter] start number 1 of this copy\n[greeter] hello\nWatching for changes.\n')
  output = ''
  plugins.write({ 'greeter.ts': plugins.read('greeter.ts').replace('hello', 'hi') })
  await expect.poll(() => output).toBe('[greeter] goodbye\n[greeter] hi\n')
})

test('server: run by Node, tested by node --test, and shipped as one file', async () => {
  const cwd = playground('server')
  const register = ['--import', 'modweave/register']
  expect((await node([...register, '--test'], { cwd })).stdout).toMatch(/pass 1/)
  await build('server', 'build.js')
  const alone = createProject({}).path('server.mjs')
  cpSync(playground('server/dist/server.mjs'), alone)

  for (const args of [[...register, 'src/main.js'], [alone]]) {
    const server = spawn(process.execPath, args, { cwd, env: { PORT: '0' } })
    onTestFinished(() => server.kill())
    const origin = String(await once(server.stdout, 'data')).trim()
    const answers = ['/', '/math/sum?n=2&n=3'].map(async (path) =>
      (await fetch(origin + path)).text(),
    )
    expect(await Promise.all(answers)).toEqual([expect.stringContaining('Add a file'), '5'])
  }
})
