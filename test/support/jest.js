import { createRequire } from 'node:module'
import { createProject, installed, modules, node } from './project.js'

const require = createRequire(import.meta.url)

/** The least that Babel needs for Jest's CommonJS mode. */
const plugins = ['modules-commonjs', 'dynamic-import'].map((name) =>
  require.resolve(`@babel/plugin-transform-${name}`),
)

export function jestProject(isEsm, files, { options, config } = {}) {
  const transformer = ['babel-jest', { plugins: isEsm ? [] : plugins }]
  const jest = {
    cacheDirectory: '<rootDir>/.cache',
    transform: { '\\.[cm]?jsx?$': ['modweave/jest', { transformer, ...options }] },
    ...config,
  }
  return createProject({
    ...installed('modweave', 'jest'),
    'package.json': { name: 'project', type: isEsm ? 'module' : undefined, jest },
    ...files,
  })
}

export async function runJest(project, ...args) {
  const command = ['--experimental-vm-modules', require.resolve('jest/bin/jest'), '--runInBand']
  const { status, stdout, stderr } = await node([...command, ...args], {
    cwd: project.root,
    env: { NO_COLOR: '1' },
  })
  return { status, output: stdout + stderr }
}

export const JEST_APP = {
  ...modules('routes/a.js', 'routes/b.js'),
  'routes/data.json': { n: 1 },
  'note.txt': 'text',
  'db/query.js': `export const query = () => 'real'`,
  'db/never.js': `export const never = 1; globalThis.neverRan = true`,
  'app.js': `import * as all from './routes/$all'
import { query } from './db/$exports'
import lazy from './routes/$lazy'
import note from './note.txt?raw'
export const eager = import.meta.glob(
  './routes/*.js',
  { eager: true, import: 'default' },
)
export const later = import.meta.glob('/routes/*.json', { import: 'default', keys: 'name' })
export const ask = () => query()
export function uncovered() {
  return 1
}
export { all, lazy, note }`,
}
