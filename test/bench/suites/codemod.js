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

await compare('5,000 files, to modweave graph', {
  ours() {
    const run = node(root, CLI, 'direct', 'src', '--trust', 'src')
    if (!run.stdout.includes(`'../f48/m98.js'`)) throw new Error('The codemod changed nothing.')
    return run
  },
  peer: () => node(root, CLI, 'graph', 'src/main.js', '--format', 'json'),
  limit: 1.5,
})
