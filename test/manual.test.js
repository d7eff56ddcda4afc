import { chmodSync, existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { build } from 'vite'
import { describe, expect, test } from 'vitest'
import { pageFor } from './support/browser.js'
import { BUNDLERS, esbuild, register, rollup, valueOf, vite } from './support/bundlers.js'
import { exampleIn, withClaims } from './support/manual.js'
import {
  CLI,
  createProject,
  defaultExportOf,
  exec,
  installed,
  link,
  REPOSITORY,
} from './support/project.js'

const shell = (project, command) =>
  exec('sh', ['-c', command], { cwd: project.root, env: { NO_COLOR: '1' } })

function projectWith(files) {
  const project = createProject({
    ...installed('modweave', 'esbuild', 'jest'),
    'node_modules/.bin/modweave': `#!/bin/sh\nexec node '${CLI}' "$@"`,
    'node_modules/.bin/jest': link(join(REPOSITORY, 'node_modules/jest/bin/jest.js')),
    ...files,
  })
  chmodSync(project.path('node_modules/.bin/modweave'), 0o755)
  return project
}

function expectClaimsToHold([got, said]) {
  expect(said).not.toEqual([])
  expect(got).toEqual(said)
}

describe.each([...BUNDLERS, register])('$name', (host) => {
  test.each(['glob.md', 'folders.md', 'instances.md'])('the example in %s', async (page) => {
    const { files } = exampleIn(page)
    expectClaimsToHold(await valueOf(host, { ...files, 'main.js': withClaims(files['main.js']) }))
  })
})

test('the example in loader.md', async () => {
  const { files } = exampleIn('loader.md')
  const project = projectWith({ ...files, 'main.js': withClaims(files['main.js']) })
  expectClaimsToHold(await defaultExportOf(project.path('main.js')))
})

test.each([
  ['barrels.md', ''],
  ['direct.md', ''],
  ['graph.md', ''],
  ['node.md', ''],
  ['single-file.md', ''],
  ['recipes.md', 'Jest'],
  ['recipes.md', 'Plain Node'],
])('the commands in %s %s', async (page, heading) => {
  const { files, commands } = exampleIn(page, heading)
  const project = projectWith(files)
  expect(commands).not.toEqual([])
  for (const { command, prints } of commands) {
    const { status, stdout, stderr } = await shell(project, command)
    expect([status, stdout.trim()], stderr).toEqual([0, prints])
  }
})

test('the pre-commit hook stops a commit with a stale barrel', async () => {
  const project = projectWith({ '.gitignore': 'node_modules', 'lib/a.js': 'export const a = 1' })
  await shell(project, 'git init && npx modweave barrel lib')
  project.write(exampleIn('recipes.md', 'Barrels in a hook and in CI').files)
  chmodSync(project.path('.git/hooks/pre-commit'), 0o755)
  const commit = async (before) => {
    const author = '-c user.name=test -c user.email=test@example.com'
    return (await shell(project, `${before} && git add . && git ${author} commit -m change`)).status
  }
  expect(await commit('true')).toBe(0)
  expect(await commit(`echo 'export const b = 1' > lib/b.js`)).toBe(1)
  expect(await commit('npx modweave barrel')).toBe(0)
  expect(await commit('rm lib/a.js')).toBe(1)
})

test('every link leads to a file, and to a heading that it has', () => {
  const pages = [
    'README.md',
    ...readdirSync(join(REPOSITORY, 'docs')).map((name) => `docs/${name}`),
  ]
  const anchorsIn = (file) =>
    (readFileSync(file, 'utf8').match(/^#+ .*/gm) ?? []).map((heading) =>
      heading
        .toLowerCase()
        .replaceAll(/^#+ |[^\w -]/g, '')
        .replaceAll(' ', '-'),
    )
  const broken = pages.flatMap((page) => {
    const file = join(REPOSITORY, page)
    const prose = readFileSync(file, 'utf8').replaceAll(/^```[^]*?^```/gm, '')
    return [...prose.matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)].flatMap(
      ([whole, path, anchor]) => {
        const target = path ? join(dirname(file), path) : file
        const isThere = existsSync(target) && (!anchor || anchorsIn(target).includes(anchor))
        return isThere ? [] : `${page}: ${whole}`
      },
    )
  })
  expect(broken).toEqual([])
})

describe('the README', () => {
  const blocks = [
    ...readFileSync(`${REPOSITORY}/README.md`, 'utf8').matchAll(/```js\n([^]*?)```/g),
  ].map(([, code]) => code)
  const [configs, examples] = [true, false].map((isConfig) =>
    blocks.filter((code) => code.includes('vite.config.js') === isConfig),
  )
  const AROUND = {
    'commands/greet.js': 'export const run = (name) => `Hello, ${name}!`',
    'lib/clamp.js': 'export const clamp = (n, min, max) => Math.min(max, Math.max(min, n))',
    'counter.js': 'let count = 0; export const next = () => ++count',
  }

  test.each([vite, rollup, esbuild])('examples give what they say on $name', async (host) => {
    expect(examples).toHaveLength(3)
    for (const code of examples) {
      const [got, said] = await valueOf(host, { ...AROUND, 'main.js': withClaims(code) })
      expect([got, said.length > 0]).toEqual([said, true])
    }
  })

  test.each([
    [0, 2],
    [1, 1],
  ])('config %i builds a page into %i files', async (at, count) => {
    const project = createProject({
      'node_modules/modweave': { link: REPOSITORY },
      'vite.config.js': configs[at],
      'index.html': pageFor('/main.js'),
      'main.js': 'console.log(1)',
    })
    await build({ root: project.root, logLevel: 'silent' })
    expect(project.list('dist')).toHaveLength(count)
  })
})

test('the manual lists exactly the error codes that exist', () => {
  const read = (name) => readFileSync(`${REPOSITORY}/${name}`, 'utf8')
  const codes = (text, pattern) => [...text.matchAll(pattern)].map(([, code]) => code).sort()
  expect(codes(read('docs/errors.md'), /^\| `(\w+)`/gm)).toEqual(
    codes(read('packages/core/src/base/errors.ts'), /^ {2}\| '(\w+)'/gm),
  )
})
