// Yarn's Plug'n'Play has no node_modules: packages stay in zip files, and `require` cannot load an ES module.
import { execSync } from 'node:child_process'
import { copyFileSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, inject, test } from 'vitest'
import { createProject, exec, node } from '../../support/project.js'
import { install } from '../install.js'

const PACKAGES = 'vite rolldown esbuild jest date-fns lodash-es pino pino-pretty'.split(' ')
const EXPECTED = [1, 1, 1, [[1], [2]], ['./m/a.js'], ['date-fns/locale/de-AT']]
const FILES = {
  'm/a.js': 'export const one = 1; let count = 0; export const next = () => ++count',
  'main.js': `import { one, next } from './m/$exports'
    import { next as other } from './m/a.js' with { instance: 'other' }
    import { chunk } from 'lodash-es'
    const keys = [import.meta.glob('./m/[a].{js,ts}'), import.meta.glob('date-fns/locale/de-*')].map(Object.keys)
    console.log(JSON.stringify([one, next(), other(), chunk([1, 2], 1), ...keys]))`,
  'log.js': `import pino from 'pino'
    pino({ base: null, timestamp: false, transport: { target: 'pino-pretty', options: { colorize: false } } }).info('hi')`,
  'required.cjs': `require('./m/$exports')`,
  'build.js': `const [name, entry, outDir] = process.argv.slice(2)
    const { build } = await import(name)
    const plugins = [(await import('modweave/' + name)).default({ direct: true, singleFile: { embed: 'pino-pretty' } })]
    const settings = {
      vite: { build: { ssr: entry, outDir } },
      rolldown: { input: entry, platform: 'node', output: { dir: outDir } },
      esbuild: { entryPoints: [entry], platform: 'node', format: 'esm', outdir: outDir },
    }
    await build({ ...settings[name], plugins })`,
  'transformer.cjs': `exports.createTransformer = async (options) =>
    (await import('modweave/jest')).default.createTransformer(options)`,
  'jest.config.json': JSON.stringify({
    testMatch: ['**/*.test.cjs'],
    transform: { '\\.c?js$': './transformer.cjs' },
  }),
  'glob.test.cjs': `test('glob', () => expect(Object.keys(import.meta.glob('./m/*.js'))).toEqual(['./m/a.js']))`,
}

let cwd, env
const yarn = (...args) => exec('yarn', args, { cwd, env })
async function outputOf(...args) {
  const { status, stdout, stderr } = await yarn(...args)
  expect(status, stdout + stderr).toBe(0)
  return stdout
}

beforeAll(async () => {
  const { PATH } = await install('yarn', { '@yarnpkg/cli-dist': '^4.0.0' }, '24')
  const registry = execSync('npm config get registry', { encoding: 'utf8' }).trim()
  env = {
    PATH,
    YARN_NPM_REGISTRY_SERVER: registry,
    YARN_UNSAFE_HTTP_WHITELIST: new URL(registry).hostname,
    YARN_ENABLE_TELEMETRY: 'false',
    YARN_ENABLE_GLOBAL_CACHE: 'false',
    YARN_ENABLE_IMMUTABLE_INSTALLS: 'false',
  }
  cwd = realpathSync(mkdtempSync(join(tmpdir(), 'modweave-yarn-')))
  mkdirSync(join(cwd, 'm'))
  const all = { ...FILES, 'package.json': '{"type":"module"}', 'yarn.lock': '' }
  for (const [name, text] of Object.entries(all)) writeFileSync(join(cwd, name), text)
  copyFileSync(inject('tarball').path, join(cwd, 'modweave.tgz'))
  await outputOf('add', 'modweave@./modweave.tgz', ...PACKAGES)
})
afterAll(() => rmSync(cwd, { recursive: true, force: true }))

test.each(['vite', 'rolldown', 'esbuild'])('%s makes single files that run alone', async (name) => {
  const alone = createProject({})
  const run = async (entry) => {
    await outputOf('node', 'build.js', name, entry, alone.root)
    return (await node([alone.path(entry)], { env: { XDG_CACHE_HOME: alone.root } })).stdout
  }
  expect(JSON.parse(await run('main.js'))).toEqual(EXPECTED)
  expect(await run('log.js')).toBe(await outputOf('node', 'log.js'))
})

test('modweave/register runs ES modules, and names the cause for CommonJS', async () => {
  const flags = ['node', '--import', 'modweave/register']
  expect(JSON.parse(await outputOf(...flags, 'main.js'))).toEqual(EXPECTED)
  expect((await yarn(...flags, 'required.cjs')).stderr).toContain('[UNSUPPORTED_SET_UP]')
})

test('Jest takes the transformer through a file that imports it', async () => {
  expect((await yarn('jest')).stderr).toMatch(/Tests: +1 passed, 1 total/)
})

test('the command finds packages', async () => {
  expect(await outputOf('modweave', 'direct', 'main.js')).toContain(`from 'lodash-es/chunk.js'`)
})
