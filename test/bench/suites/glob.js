import { build, BUNDLERS, compare, isWanted, range, scratch } from '../measure.js'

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

const small = project(50, 'src')
const own = project(5000, 'src')
const installed = project(5000, 'node_modules/dependency')

/** To the same imports written by hand, in a build without the plugin. */
const toPlain = (label, bundler, root, entry, options, limit) =>
  compare(`${bundler}: ${label}`, {
    ours: () => build(bundler, root, entry, { options }),
    peer: () => build(bundler, root, 'by-hand.js'),
    limit,
  })

for (const bundler of BUNDLERS) {
  await toPlain(
    '50 modules through a glob',
    bundler,
    small,
    'glob.js',
    {},
    bundler === 'vite' ? 1.1 : 1.25,
  )
  await compare(`${bundler}: 50 modules, to the floor`, {
    ours: () => build(bundler, small, 'glob.js', { options: {} }),
    peer: () => build(bundler, small, 'glob.js', { floor: 'glob' }),
    limit: 1.15,
  })
  await toPlain('5,000 modules through a glob', bundler, own, 'glob.js', {})
  await toPlain(
    'unused, 5,000 modules',
    bundler,
    own,
    'by-hand.js',
    {},
    bundler === 'esbuild' ? 1.3 : 1.05,
  )
  if (bundler !== 'rollup')
    await compare(`${bundler}: unused, to the floor`, {
      ours: () => build(bundler, own, 'by-hand.js', { options: {} }),
      peer: () => build(bundler, own, 'by-hand.js', { floor: 'hook' }),
      limit: 1.15,
    })
}
await toPlain('unused, modules in node_modules', 'esbuild', installed, 'by-hand.js', {})
await toPlain('unused, modules outside include', 'esbuild', own, 'by-hand.js', {
  include: 'app/**',
})

// The glob's own cost: nothing is bundled, so that the bundler's share stays small.
const expand = (root) => () =>
  build('esbuild', root, 'glob.js', { options: {}, output: { bundle: false } })
if (isWanted('expanding 50,000'))
  await compare('expanding 50,000 files, to 5,000', {
    ours: expand(project(50_000, 'src')),
    peer: expand(own),
  })
