import { execFileSync } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { createJiti } from 'jiti'
import { load } from 'modweave/node'
import { nodeOf } from '../../../scripts/other-node.js'
import { build, compare, range, report, scratch } from '../measure.js'

// import-fresh needs Node 22 or later, so on an older one this suite runs on Node 24.
if (Number.parseInt(process.versions.node) < 22 && !process.env.THIS_NODE) {
  const args = ['--expose-gc', '--no-warnings', import.meta.filename]
  execFileSync(nodeOf(24), args, { stdio: 'inherit' })
  process.exit()
}
console.log(`  on Node ${process.version}`)

const source = (at, extension, edit = 0) => {
  const children = [2 * at + 1, 2 * at + 2].filter((child) => child < 20)
  const type = (name) => (extension === 'ts' ? `: ${name}` : '')
  return `${children.map((child) => `import { visit as visit${child} } from './m${child}.${extension}'\n`).join('')}
const seen = new Map([['edit', ${edit}]])
export function visit(key${type('string')})${type('unknown[]')} {
  seen.set(key, (seen.get(key) ?? 0) + 1)
  return [seen.size, ${children.map((child) => `visit${child}(key)`)}]
}`
}
const root = scratch([
  ...['js', 'ts'].flatMap((extension) =>
    range(20).map((at) => [`m${at}.${extension}`, source(at, extension)]),
  ),
  [
    'main.js',
    `import { factory } from 'modweave/runtime'; export default factory(() => import('./m0.js'))`,
  ],
])
const [js, ts] = ['m0.js', 'm0.ts'].map((name) => join(root, name))
const tenTimes = (work) => async () => {
  for (let count = 0; count < 10; count++) await work()
}
const seconds = 5

async function growth(label, before) {
  const heap = () => (globalThis.gc(), globalThis.gc(), process.memoryUsage().heapUsed)
  await load(js)
  const start = heap()
  for (const count of range(2000)) {
    before(count)
    await load(js)
  }
  report(label, (heap() - start) / 1e6, 5, '', ' MB')
}
await growth('heap after 2,000 loads', () => {})
await growth('heap after 2,000 loads, each after an edit', (count) =>
  writeFileSync(js, source(0, 'js', count)),
)

writeFileSync(join(root, 'built.js'), build('esbuild', root, 'main.js', { options: {} }).stdout)
const { default: create } = await import(pathToFileURL(join(root, 'built.js')))
await compare('10 factory calls, to 10 loads', {
  ours: tenTimes(create),
  peer: tenTimes(() => load(js)),
  limit: 0.2,
  seconds,
})

await compare('10 loads, to reading the files', {
  ours: tenTimes(() => load(js)),
  peer: tenTimes(() => range(20).map((at) => readFileSync(join(root, `m${at}.js`), 'utf8'))),
  seconds,
})

const jiti = createJiti(import.meta.url, { moduleCache: false })
await compare('10 loads of TypeScript, to jiti', {
  ours: tenTimes(() => load(ts)),
  peer: tenTimes(() => jiti.import(ts)),
  limit: 1,
  seconds,
})

if (Number.parseInt(process.versions.node) >= 22) {
  const { default: createImportFresh } = await import('import-fresh')
  const importFresh = createImportFresh(import.meta.url)
  await compare('10 loads, to import-fresh', {
    ours: tenTimes(() => load(js)),
    peer: tenTimes(() => importFresh(js)),
    limit: 0.1,
    seconds,
  })
}
