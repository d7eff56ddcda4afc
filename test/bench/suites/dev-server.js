// Vite's dev server with 50 importers of a 5,000-file `$exports`, to the same imports written by hand.
// A step's time runs from the write until the server has every importer ready again.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import modweave from 'modweave/vite'
import { createServer } from 'vite'
import { compare, range, scratch } from '../measure.js'

const source = (at, value = at) => `export const name${at} = ${value}\n`
const IMPORTERS = range(50).map((at) => `page${at}.js`)

async function start(specifierOf, plugins) {
  const root = scratch([
    ...range(5000).map((at) => [`lib/m${at}.js`, source(at)]),
    ...IMPORTERS.map((name, at) => [name, `export { name${at} } from '${specifierOf(at)}'`]),
  ])
  const server = await createServer({
    root,
    configFile: false,
    logLevel: 'silent',
    plugins,
    server: { middlewareMode: true, ws: false },
    optimizeDeps: { noDiscovery: true },
  })
  const load = (names) =>
    Promise.all(names.map((name) => server.environments.client.transformRequest(`/${name}`)))
  await load([...IMPORTERS, 'lib/m0.js'])
  await sleep(2000)

  /** Work that the server does a moment later counts too, as the time in which its event loop is busy. */
  async function step(event, change) {
    const reported = new Promise((resolve) => server.watcher.once(event, resolve))
    const before = performance.eventLoopUtilization()
    change()
    await reported
    await sleep(100)
    await load([...IMPORTERS, 'lib/m0.js'])
    return { milliseconds: performance.eventLoopUtilization(before).active }
  }
  let count = 5000
  return {
    close: () => server.close(),
    edit: () => step('change', () => writeFileSync(join(root, 'lib/m0.js'), source(0, ++count))),
    add: () => step('add', () => writeFileSync(join(root, `lib/m${++count}.js`), source(count))),
  }
}

const ours = await start(() => './lib/$exports', [modweave()])
const peer = await start((at) => `./lib/m${at}.js`, [])
await compare('an edit, to imports by hand', {
  ours: ours.edit,
  peer: peer.edit,
  limit: 1.2,
  seconds: 3,
})
await compare('an added file, to imports by hand', {
  ours: ours.add,
  peer: peer.add,
  limit: 1.2,
  seconds: 3,
})
await Promise.all([ours.close(), peer.close()])
