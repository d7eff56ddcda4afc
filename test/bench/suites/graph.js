import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { CLI, compare, isWanted, node, range, scratch } from '../measure.js'

const MADGE = join(import.meta.dirname, '../node_modules/madge/bin/cli.js')
const ours = (cwd, entry) => () => node(cwd, CLI, 'graph', entry, '--format', 'json')
const madge = (cwd, entry) => () => node(cwd, MADGE, entry, '--json')

/** A tree in which every module also imports one of a few shared ones. */
const project = (count) =>
  scratch(
    range(count).map((at) => {
      const imported = [
        ...new Set([4 * at + 1, 4 * at + 2, 4 * at + 3, 4 * at + 4, count - 1 - (at % 50)]),
      ].filter((each) => each > at && each < count)
      const lines = imported.map(
        (each) => `import { run${each} } from '../${each % 100}/m${each}.js'\n`,
      )
      return [
        `${at % 100}/m${at}.js`,
        `${lines.join('')}export function run${at}(value) {\n  return [${imported.map((each) => `run${each}(value)`)}]\n}\n`,
      ]
    }),
  )

const rxjs = join(import.meta.dirname, '../node_modules/rxjs/src')
const copy = scratch([])
cpSync(rxjs, copy, { recursive: true, filter: (path) => !path.endsWith('.json') })
const small = project(5000)
await compare("rxjs's src, to madge", {
  ours: ours(copy, 'index.ts'),
  peer: madge(copy, 'index.ts'),
})
await compare('5,000 modules, to madge', {
  ours: ours(small, '0/m0.js'),
  peer: madge(small, '0/m0.js'),
  limit: 0.25,
})
if (isWanted('50,000 modules'))
  await compare('50,000 modules, to 5,000', {
    ours: ours(project(50_000), '0/m0.js'),
    peer: ours(small, '0/m0.js'),
    limit: 11,
    pairs: 3,
  })
