import { version } from 'vite'
import { expect, test } from 'vitest'
import { BUNDLERS, valueOf, vite, viteDev } from '../support/bundlers.js'
import { createProject, modules } from '../support/project.js'
import { random } from '../support/random.js'

const FOLDERS = ['a', 'b', 'ab', 'Cap', 'x.y', '.dot', 'node_modules']
const FILES = ['a.js', 'b.js', 'C.js', 'ab.mjs', 'a.test.js', '1.js', '10.js', '.h.js', 'é.js']
const FOLDER_GLOBS = ['a', 'b', '*', '*', '**', '**', '{a,ab}', 'a*', '[a-c]', '?', 'x.y']
const FILE_GLOBS = ['*', '*.js', '*.js', '*.{js,mjs}', 'a.js', '[ab].js', '?.js', '*.test.js', 'a*']

function randomCase(seed) {
  const { pick, times, chance } = random(seed)
  const path = (folders, files) => [...times(0, 2, () => pick(folders)), pick(files)].join('/')
  const call = () => {
    // Vite has had `base` since version 7.
    const base =
      chance(0.15) && Number.parseInt(version) >= 7 ? pick(['./', '../src', '/src']) : undefined
    const start = base ? './' : pick(['./', '../src/', '/src/'])
    const pattern = () => `${start}t/${path(FOLDER_GLOBS, FILE_GLOBS)}`
    const patterns = [...times(1, 2, pattern), ...times(0, 1, () => `!${pattern()}`)]
    const options = { eager: true, import: 'default', base, exhaustive: chance(0.2) }
    return `import.meta.glob(${JSON.stringify(patterns)}, ${JSON.stringify(options)})`
  }
  const calls = times(60, 60, call)
  const files = modules(...times(60, 60, () => `src/t/${path(FOLDERS, FILES)}`))
  return {
    calls,
    project: createProject({ ...files, 'src/main.js': `export default [${calls.join(',\n')}]` }),
  }
}

test.each([1, 2, 3, 4])(
  'agrees with plain Vite where its dev server and build agree (seed %i)',
  async (seed) => {
    const { calls, project } = randomCase(seed)
    const entry = 'src/main.js'
    const served = await valueOf(viteDev, project, { entry, plugin: false })
    const built = await valueOf(vite, project, { entry, plugin: false })
    // They order differently, so the dev server's order is the one compared.
    const sorted = (result) => JSON.stringify(Object.entries(result).sort())
    const agreed = [...calls.keys()].filter((at) => sorted(served[at]) === sorted(built[at]))
    expect(agreed.filter((at) => Object.keys(served[at]).length > 0).length).toBeGreaterThan(20)

    const table = (results) => agreed.map((at) => [calls[at], Object.entries(results[at])])
    for (const host of [...BUNDLERS, viteDev]) {
      expect(table(await valueOf(host, project, { entry })), host.name).toEqual(table(served))
    }
  },
)
