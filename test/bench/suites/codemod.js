import { cpSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { CLI, compare, node, range, scratch } from '../measure.js'

/** Fifty folders with a barrel each. Every module takes two names from earlier folders' barrels. */
function moduleAt(folder, at) {
  const sources = folder === 0 ? [] : [...new Set([folder - 1, folder >> 1])]
  const imports = sources.map((each) => `import { run${each}_${at} } from '../f${each}/index.js'\n`)
  const calls = sources.map((each) => `run${each}_${at}(value)`)
  return `${imports.join('')}export function run${folder}_${at}(value) {\n  return [${calls}]\n}\n`
}

const lines = (count, lineAt) => range(count).map(lineAt).join('\n')
const root = scratch([
  ...range(50).flatMap((folder) => [
    ...range(99).map((at) => [`src/f${folder}/m${at}.js`, moduleAt(folder, at)]),
    [`src/f${folder}/index.js`, lines(99, (at) => `export * from './m${at}.js'`)],
  ]),
  ['src/main.js', lines(50, (folder) => `import './f${folder}/index.js'`)],
])

/** @param expected A specifier that the diff must have. */
const toGraph = (label, project, entry, expected) =>
  compare(`${label}, to modweave graph`, {
    ours() {
      const run = node(project, CLI, 'direct', 'src', '--trust', 'src')
      if (!run.stdout.includes(expected)) throw new Error('The codemod changed nothing.')
      return run
    },
    peer: () => node(project, CLI, 'graph', entry, '--format', 'json'),
    limit: 1.5,
  })

await toGraph('5,000 short files', root, 'src/main.js', `'../f48/m98.js'`)

// antd has nearly a thousand modules, which import each other through the indexes of their folders.
const installed = join(import.meta.dirname, '../node_modules')
const real = scratch([])
symlinkSync(installed, join(real, 'node_modules'))
for (const copy of range(5)) {
  cpSync(join(installed, 'antd/es'), join(real, `src/copy${copy}`), {
    recursive: true,
    filter: (path) => !path.endsWith('.d.ts'),
  })
}
await toGraph("five copies of antd's modules", real, 'src', `'../_util/hooks/useZIndex'`)
