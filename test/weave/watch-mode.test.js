import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync, rmSync } from 'node:fs'
import { rollup as bundle } from 'rollup'
import { describe, expect, onTestFinished, test } from 'vitest'
import { BUNDLERS, esbuild, rolldown, rollup } from '../support/bundlers.js'
import { createProject, defaultExportOf, installed, modules } from '../support/project.js'
import { watching } from '../support/watching.js'

const GLOB = {
  ...modules('m/a.js'),
  'main.js': `export default Object.keys(import.meta.glob('./m/*'))`,
}

describe.each(['rollup', 'rolldown'])('%s, watching in a process of its own', (name) => {
  async function start() {
    const project = createProject({
      ...GLOB,
      ...installed('modweave', name),
      '../tmp/': '',
      'watch.js': `import { watch } from '${name}'; import modweave from 'modweave/${name}'
        watch({ input: 'main.js', plugins: [modweave()], output: { dir: 'dist' } })
          .on('event', ({ code, error }) => code === 'ERROR' && console.error(error))`,
    })
    const temporary = project.path('../tmp')
    const env = { ...process.env, TMPDIR: temporary, TEMP: temporary }
    const child = spawn(process.execPath, ['watch.js'], { cwd: project.root, env })
    onTestFinished(() => void child.kill())
    let errors = ''
    child.stderr.on('data', (data) => (errors += data))
    const expectKeys = (keys) =>
      expect
        .poll(() => errors || defaultExportOf(project.path('dist/main.js')), { interval: 100 })
        .toEqual(keys)
    await expectKeys(['./m/a.js'])
    return { project, temporary, child, expectKeys }
  }

  test.skipIf(process.platform === 'win32')(
    'Ctrl-C ends it, and leaves nothing behind',
    async () => {
      const { temporary, child } = await start()
      child.kill('SIGINT')
      expect(await once(child, 'exit')).toEqual([null, 'SIGINT'])
      expect(readdirSync(temporary)).toEqual([])
    },
  )

  test('goes on after the temporary folder is cleaned', async () => {
    const { project, temporary, expectKeys } = await start()
    for (const each of readdirSync(temporary))
      rmSync(project.path('../tmp', each), { recursive: true })
    project.write(modules('m/b.js'))
    await expectKeys(['./m/a.js', './m/b.js'])
    project.write(modules('m/c.js'))
    await expectKeys(['./m/a.js', './m/b.js', './m/c.js'])
  })
})

test.each([
  { host: rollup, watch: { chokidar: { usePolling: true, interval: 50 } } },
  { host: rolldown, watch: { watcher: { usePolling: true, pollInterval: 50 } } },
])("$host.name: the user's polling follows a folder", async ({ host, watch }) => {
  const project = createProject(GLOB)
  const { expectValue } = await watching(host, project, {}, watch)
  await expectValue(['./m/a.js'])
  project.write(modules('m/b.js'))
  await expectValue(['./m/a.js', './m/b.js'])
})

test("rollup's cache does not keep an import() that matched nothing", async () => {
  const project = createProject({
    'src/other.js': '',
    'main.js':
      "const name = globalThis.name ?? 'de'; export default import(`@/locales/${name}.js`).then((m) => m.default, () => 'none')",
  })
  const { config, file } = rollup.configure(project, {
    alias: { '@': 'src' },
    options: { dynamicImports: true },
  })
  const { output, ...input } = config
  const first = await bundle(input)
  project.write(modules('src/locales/de.js'))
  await (await bundle({ ...input, cache: first.cache })).write(output)
  expect(await defaultExportOf(file)).toBe('src/locales/de.js')
})

test.each(BUNDLERS)('$name: the types of a folder follow it', async (host) => {
  const project = createProject({
    'tsconfig.json': { compilerOptions: { rootDirs: ['.', '.modweave/types'] } },
    'm/a.js': 'export const one = 1',
    'main.js': `export { one as default } from './m/$exports'`,
  })
  await (await watching(host, project)).expectValue(1)
  project.write({ 'm/types.ts': 'export type Added = 1' })
  await expect.poll(() => project.read('.modweave/types/m/$exports.d.ts')).toContain('Added')
})

test("esbuild: watching recovers from a barrel's conflict", async () => {
  const project = createProject({
    'm/index.js': '// modweave:barrel\n// modweave:end\n',
    'm/a.js': 'export const one = 1',
    'm/b.js': 'export const one = 2',
    'main.js': `export { one as default } from './m/index.js'`,
  })
  const { state, expectValue } = await watching(esbuild, project, { options: { barrels: true } })
  await expect.poll(() => state.error).toContain('NAME_CONFLICT')
  project.write({ 'm/b.js': 'export const two = 2' })
  await expectValue(1)
})
