import { version } from 'vite'
import { expect, test } from 'vitest'
import { BUNDLERS, valueOf, rolldown, vite, viteDev } from '../support/bundlers.js'
import { seedsUpTo } from '../support/everyday.js'
import { createProject, modules } from '../support/project.js'
import { random } from '../support/random.js'
import { ALIASES, randomGlobs } from './random-globs.js'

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

test.each(seedsUpTo(4).map((seed) => seed + 1))(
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

function keysProject(seed, groups) {
  const withBase = Number.parseInt(version) >= 7
  const { calls, files } = randomGlobs(seed, { count: 100, groups, withBase })
  const texts = calls.map(
    ({ patterns, options }) =>
      `import.meta.glob(${JSON.stringify(patterns)}, ${JSON.stringify(options)})`,
  )
  const main = `export default [${texts.map((text) => `Object.keys(${text})`).join(',\n')}]`
  const project = createProject({ ...modules(...files), 'src/main.js': main })
  const keysOn = (host, plugin) =>
    valueOf(host, project, { entry: 'src/main.js', alias: ALIASES, plugin })
  return { texts, keysOn }
}

test.each([1, 2])(
  'has each file that plain Vite always has, and none that it never has (seed %i)',
  async (seed) => {
    const { texts, keysOn } = keysProject(seed, false)
    const served = await keysOn(viteDev, false)
    const built = await keysOn(vite, false)
    expect(served.filter((keys) => keys.length > 0).length).toBeGreaterThan(20)
    for (const host of [viteDev, rolldown]) {
      const differences = (await keysOn(host)).flatMap((ours, at) =>
        [...new Set([...ours, ...served[at]])]
          .filter((key) => served[at].includes(key) === built[at].includes(key))
          .filter((key) => served[at].includes(key) !== ours.includes(key))
          // A hidden folder that is named right after `**` is searched, as the manual says.
          .filter(
            (key) =>
              !(ours.includes(key) && key.includes('/.dot/') && texts[at].includes('**/.dot/')),
          )
          .map((key) => [texts[at], key]),
      )
      expect(differences, host.name).toEqual([])
    }
  },
)

test.each([false, true])(
  'writes queries as plain Vite does (importGlobRestoreExtension: %s)',
  async (importGlobRestoreExtension) => {
    const signs = Array.from({ length: 95 }, (_, at) => String.fromCharCode(32 + at))
    const queries = [
      { size: '400;800' },
      { a: 0, b: false, c: '', 'd=': 'e=', é: '😀' },
      { all: signs.join('') },
      'w=1;2',
      '?raw',
      '',
    ]
    const calls = queries.map(
      (query) =>
        `import.meta.glob('./m/*', ${JSON.stringify({ query, eager: true, import: 'default' })})`,
    )
    const project = createProject({
      ...modules('m/a.b.js'),
      'main.js': `export default [${calls.join(',\n')}]`,
    })
    const echo = {
      name: 'echo',
      enforce: 'pre',
      load: (id) => (id.includes('/m/') ? `export default ${JSON.stringify(id)}` : undefined),
    }
    const settings = {
      plugins: { vite: [echo] },
      vite: { experimental: { importGlobRestoreExtension } },
    }
    const plain = await valueOf(viteDev, project, { ...settings, plugin: false })
    expect(plain[0]['./m/a.b.js']).toContain('?size=400;800')
    expect(await valueOf(viteDev, project, settings)).toEqual(plain)
  },
)

test("reads groups as plain Vite's dev server does", async () => {
  const { texts, keysOn } = keysProject(1, true)
  // There a wildcard inside a group matches hidden names, which `exhaustive` is for.
  const table = (results) =>
    results.map((keys, at) => [texts[at], keys.filter((key) => !/\/\.\w/.test(key))])
  const served = table(await keysOn(viteDev, false))
  expect(served.filter(([, keys]) => keys.length > 0).length).toBeGreaterThan(20)
  expect(table(await keysOn(viteDev))).toEqual(served)
})
