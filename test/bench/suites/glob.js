import { builders } from '../builders.js'
import { compare, range, scratch } from '../measure.js'

const source = (at) => `const table${at} = new Map([['id', ${at}]])
export default function describe${at}(key) {
  return table${at}.has(key) ? key + table${at}.get(key) : 'module ${at}'
}
`

function project(count, folder) {
  const names = range(count)
    .map((at) => `./${folder}/${at % 50}/m${at}.js`)
    .sort()
  const imports = names.map((name, at) => `import * as m${at} from '${name}'`).join('\n')
  const entries = names.map((name, at) => `'${name}': m${at}`).join(', ')
  return scratch([
    ...names.map((name, at) => [name, source(at)]),
    ['by-hand.js', `${imports}\nexport default { ${entries} }`],
    ['glob.js', `export default import.meta.glob('./${folder}/**/*.js', { eager: true })`],
  ])
}

const own = project(5000, 'src')
const installed = project(5000, 'node_modules/dependency')

const unused = (label, build, root, options, limit) =>
  compare(label, {
    ours: () => build(root, 'by-hand.js', options),
    peer: () => build(root, 'by-hand.js'),
    limit,
  })

for (const [name, build] of Object.entries(builders)) {
  await unused(`${name}: unused, to no plugin`, build, own, {}, name === 'esbuild' ? 1.5 : 1.05)
  await compare(`${name}: a glob, to imports by hand`, {
    ours: () => build(own, 'glob.js', {}),
    peer: () => build(own, 'by-hand.js', {}),
    limit: 1.1,
  })
}
await unused('esbuild: unused, modules in node_modules', builders.esbuild, installed, {}, 1.1)
await unused(
  'esbuild: unused, modules outside include',
  builders.esbuild,
  own,
  { include: 'app/**' },
  1.1,
)

// The glob's own cost: nothing is bundled, so that the bundler's share stays small.
const { build } = await import('esbuild')
const { default: modweave } = await import('../../../packages/esbuild/dist/index.js')
const expand = (root) => () =>
  build({ absWorkingDir: root, entryPoints: ['glob.js'], write: false, plugins: [modweave()] })
await compare('expanding 50,000 files, to 5,000', {
  ours: expand(project(50_000, 'src')),
  peer: expand(own),
})
