import { execFileSync } from 'node:child_process'
import { nodeOf } from '../../../scripts/other-node.js'
import { compare, node, range, scratch } from '../measure.js'

// Hooks are synchronous, and much cheaper, from Node 22.15.
if (Number.parseInt(process.versions.node) < 22 && !process.env.THIS_NODE) {
  execFileSync(nodeOf(24), [import.meta.filename], { stdio: 'inherit' })
  process.exit()
}
console.log(`  on Node ${process.version}`)

const root = scratch([
  ['empty.js', ''],
  ...range(500).map((at) => [
    `m/m${at}.js`,
    `export function helper${at}(value) {\n  return [value, ${at}].join()\n}\n`,
  ]),
  [
    'many.js',
    range(500)
      .map((at) => `import './m/m${at}.js'\n`)
      .join(''),
  ],
  ['glob.js', `import.meta.glob('./m/*.js', { eager: true })`],
])
const register = ['--import', import.meta.resolve('modweave/register')]

for (const [label, ours, peer, limit] of [
  ['an empty program, to bare Node', 'empty.js', 'empty.js', 1.4],
  ['500 modules without our syntax, to bare Node', 'many.js', 'many.js', 1.25],
  ['500 modules through a glob, to imports in bare Node', 'glob.js', 'many.js'],
]) {
  await compare(label, {
    ours: () => node(root, ...register, ours),
    peer: () => node(root, peer),
    limit,
    seconds: 4,
  })
}
