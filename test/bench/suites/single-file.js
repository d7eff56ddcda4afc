import { cpSync, readdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { transformSync } from 'esbuild'
import { build as bundle, compare, isWanted, node, range, report, scratch } from '../measure.js'

const REPOSITORY = join(import.meta.dirname, '../../..')

const component = (at) => `import './c${at}.css'
export default function C${at}({ label }) {
  return <section className="c${at}"><h2>Part ${at}</h2><p>{label}</p></section>
}`
const route = (at) => {
  const parts = range(10).map((each) => at * 10 + each)
  return `${parts.map((each) => `import C${each} from './c${each}.jsx'`).join('\n')}
export default () => <>${parts.map((each) => `<C${each} label="${each}" />`).join('')}</>`
}
const app = scratch([
  [
    'index.html',
    '<!doctype html><html><head></head><body><div id="root"></div><script type="module" src="./main.jsx"></script></body></html>',
  ],
  ...range(50).map((at) => [`c${at}.jsx`, component(at)]),
  ...range(50).map((at) => [`c${at}.css`, `.c${at} { margin: ${at}px; color: #${100 + at} }`]),
  ...range(5).map((at) => [`route${at}.jsx`, route(at)]),
  ['style.css', '@font-face { font-family: Dots; src: url(./dots.ttf) }'],
  [
    'main.jsx',
    `import { lazy } from 'react'; import { createRoot } from 'react-dom/client'; import './style.css'
    const routes = [${range(5).map((at) => `lazy(() => import('./route${at}.jsx'))`)}]
    const Page = routes[location.hash.length]
    createRoot(document.getElementById('root')).render(<Page />)`,
  ],
])
cpSync(join(REPOSITORY, 'playground/single-page/src/dots.ttf'), join(app, 'dots.ttf'))
symlinkSync(join(REPOSITORY, 'node_modules'), join(app, 'node_modules'))

async function comparePages(label, root, ...args) {
  const sizes = []
  const [ours, peer, floor] = ['modweave', 'peer', 'floor'].map((which, side) => () => {
    const run = node(root, join(import.meta.dirname, '../page.js'), which, ...args)
    sizes[side] = Number(run.stdout)
    return run
  })
  const more = () =>
    `size ${(sizes[0] / sizes[1]).toFixed(3)}×, ${sizes.slice(0, 2).join(' / ')} bytes`
  await compare(`${label}, to vite-plugin-singlefile`, {
    ours,
    peer,
    limit: 1.15,
    more,
  })
  await compare(`${label}, to the floor`, { ours, peer: floor, limit: 1.15 })
}

function pageWith(main) {
  const root = scratch([
    ['index.html', '<!doctype html><body><script type="module" src="./main.js"></script>'],
    ['main.js', main],
  ])
  symlinkSync(join(import.meta.dirname, '../node_modules'), join(root, 'node_modules'))
  return root
}

await comparePages('React app', app, 'react')
await comparePages(
  'mermaid',
  pageWith(
    `import mermaid from 'mermaid'; mermaid.render('a', 'graph TD; a-->b').then(console.log)`,
  ),
)
// The peer has its workers inside only with `&inline`.
const WORKERS = ['editor/editor', 'language/json/json', 'language/typescript/ts']
await comparePages(
  'monaco-editor',
  pageWith(`import * as monaco from 'monaco-editor'
    ${WORKERS.map((name, at) => `import Worker${at} from 'monaco-editor/${name}.worker.js?worker&inline'`).join('\n')}
    self.MonacoEnvironment = { getWorker: (_, label) => new ({ json: Worker1, typescript: Worker2 }[label] ?? Worker0)() }
    monaco.editor.create(document.body, { language: 'typescript' })`),
)

// Programs for Node, whose packages find files at run time.
const program = scratch([
  [
    'main.js',
    `import pino from 'pino'; import yargs from 'yargs'; import { optimize } from 'svgo'
  import fastify from 'fastify'; console.log(pino, yargs, optimize, fastify)`,
  ],
])
symlinkSync(join(import.meta.dirname, '../node_modules'), join(program, 'node_modules'))
const forNode = (settings) => () =>
  bundle('rolldown', program, 'main.js', { ...settings, input: { platform: 'node' } })
await compare('a Node program on Rolldown, to no plugin', {
  ours: forNode({ options: { singleFile: true } }),
  peer: forNode(),
  limit: 1.3,
})
await compare("a Node program's floor, to no plugin", {
  ours: forNode({ floor: 'program' }),
  peer: forNode(),
})
await compare('that floor beside an idle modweave, to no plugin', {
  ours: forNode({ floor: 'program', options: {} }),
  peer: forNode(),
})

// Real code in many small modules: every function of lodash-es that starts with a to f is its own import().
const lodash = join(import.meta.dirname, '../node_modules/lodash-es')
const names = readdirSync(lodash).filter(
  (name) => /^[a-f]\w+\.js$/.test(name) && !/^(?:array|collection|date|function)\./.test(name),
)
const small = scratch([
  ['lodash.js', `export default [${names.map((name) => `() => import('${join(lodash, name)}')`)}]`],
  ['main.js', `export default [${range(30).map((at) => `() => import('./m${at * 10}.js')`)}]`],
  ...range(300).map((at) => [
    `m${at}.js`,
    `${at % 10 < 9 ? `import { value as next } from './m${at + 1}.js'` : 'const next = 0'}
    const table = new Map([['id', ${at}]])
    export const value = table.get('id') + next
    export function describe(key) { return key + ' of module ${at} is ' + table.get(key) }`,
  ]),
])
for (const [label, entry] of [
  ['lodash-es', 'lodash.js'],
  ['300 tiny modules', 'main.js'],
]) {
  if (!isWanted(`rollup, ${label}`)) continue
  const gzipped = (code) =>
    gzipSync(transformSync(code, { minify: true, format: 'esm' }).code).length
  const lazy = gzipped(bundle('rollup', small, entry, { options: { singleFile: true } }).stdout)
  const inlined = gzipped(
    bundle('rollup', small, entry, { output: { inlineDynamicImports: true } }).stdout,
  )
  report(`rollup, ${label}: gzip, to inlined`, lazy / inlined, 1.2, `${lazy} / ${inlined} bytes`)
}
