// One program, written twice: by hand, and with modweave's syntax. Both give `EXPECTED`.
import { link } from '../support/project.js'

const counter = (from) =>
  `import { step } from '${from}'; let count = 0; export const next = () => (count += step)`

const COMMON = {
  'log.js': 'export const log = []',
  'lib/add.ts': `import { log } from '../log.js'; log.push('add'); export const add = (a: number, b: number) => a + b`,
  'lib/name.js': `import { log } from '../log.js'; log.push('name'); export default 'name'`,
  'pages/about.js': `import { log } from '../log.js'; log.push('about'); export default 'About'`,
  'pages/home.js': `import { log } from '../log.js'; log.push('home'); export default 'Home'`,
  'elsewhere/state.js': 'export const state = {}',
  linked: link('elsewhere'),
  'node_modules/dep/package.json': { name: 'dep', type: 'module', main: 'index.js' },
  'node_modules/dep/index.js': `export const dep = 'dep'`,
  'step.js': 'export const step = 1',
  'counter.js': counter('./step.js'),
}

const REST = `
  import { dep } from 'dep'
  import { state } from './linked/state.js'
  import { log } from './log.js'
  async function main() {
    const home = await pages['./pages/home.js']()
    const counts = [a(), a(), b()]
    return { keys: Object.keys(pages), home, eager, sum: add(1, 2), isOnce: linked.state === state, counts, dep, log }
  }
  export default main().then((value) => (globalThis.result = value))`

export const BY_HAND = {
  ...COMMON,
  'counter-b.js': counter('./step.js'),
  'main.js': `import name from './lib/name.js'
    import { add } from './lib/add.ts'
    import * as linked from './linked/state.js'
    import { next as a } from './counter.js'
    import { next as b } from './counter-b.js'
    const eager = { name }
    const pages = {
      './pages/about.js': () => import('./pages/about.js').then((page) => page.default),
      './pages/home.js': () => import('./pages/home.js').then((page) => page.default),
    }${REST}`,
}

export const WITH_SYNTAX = {
  ...COMMON,
  'main.js': `import { add } from './lib/$exports'
    import { state as linked } from './linked/$all'
    import { next as a } from './counter.js' with { instance: 'a' }
    import { next as b } from './counter.js' with { instance: 'b' }
    const eager = import.meta.glob('./lib/*.js', { eager: true, import: 'default', keys: 'name' })
    const pages = import.meta.glob('./pages/*.js', { import: 'default' })${REST}`,
}

export const EXPECTED = {
  keys: ['./pages/about.js', './pages/home.js'],
  home: 'Home',
  eager: { name: 'name' },
  sum: 3,
  isOnce: true,
  counts: [1, 2, 1],
  dep: 'dep',
  log: ['name', 'add', 'home'],
}

/** Where a bundler inlines `import()` by running the module at the start, only the log differs. */
export const withoutLog = (result) => ({ ...result, log: undefined })
