// node host.js [folder]: runs every plugin in a folder, and runs one again when its file changes.
import { watch } from 'node:fs'
import { join, resolve } from 'node:path'
import { listModules, load } from 'modweave/node'

const folder = resolve(process.argv[2] ?? join(import.meta.dirname, 'plugins'))
const running = new Map()

async function start({ name, path }) {
  // Each plugin sees an `api` of its own, as if it were a global.
  const api = { say: (text) => console.log(`[${name}] ${text}`) }
  try {
    const plugin = await load(path, { globals: { api } })
    running.get(path)?.stop?.()
    running.set(path, plugin)
    plugin.start()
  } catch (error) {
    console.error(`[${name}] ${error.message}`)
  }
}

for (const module of listModules(folder)) await start(module)

// An editor's save is often several events.
const timers = new Map()
watch(folder, (_, file) => {
  const module = listModules(folder).find(({ path }) => path === join(folder, file))
  clearTimeout(timers.get(file))
  if (module) timers.set(file, setTimeout(start, 50, module))
})
console.log('Watching for changes.')
