import { spawn } from 'node:child_process'
import { once } from 'node:events'
import * as fs from 'node:fs'
import { createServer } from 'node:net'
import { basename, dirname, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { beforeAll, expect, onTestFinished } from 'vitest'
import { install } from './install.js'

/** Commands get no other variables: Vitest's own, such as `NODE_ENV`, would change a build. */
const ENVIRONMENT = {
  HOME: process.env.HOME,
  TMPDIR: process.env.TMPDIR,
  HOST: '127.0.0.1',
  NO_COLOR: '1',
  DO_NOT_TRACK: '1',
  NO_UPDATE_NOTIFIER: '1',
  ASTRO_TELEMETRY_DISABLED: '1',
  ASTRO_DISABLE_UPDATE_CHECK: '1',
  NUXT_TELEMETRY_DISABLED: '1',
  NUXT_IGNORE_UPDATE_CHECK: '1',
}
const INSTALLED = ['node_modules', 'package.json', 'package-lock.json']
const TOOL_CACHES = ['node_modules/.vite', 'node_modules/.cache']

/**
 * Installs the packages of the app that the calling file tests.
 *
 * @returns A function that empties the app's folder, and writes a map of files into it.
 */
export function defineApp(dependencies, { node = '24' } = {}) {
  const name = basename(expect.getState().testPath, '.js')
  let installed
  beforeAll(async () => {
    installed = await install(name, dependencies, node)
  })

  return (files) => {
    const { root, PATH } = installed
    const written = fs.readdirSync(root).filter((each) => !INSTALLED.includes(each))
    for (const each of [...written, ...TOOL_CACHES])
      fs.rmSync(join(root, each), { recursive: true, force: true })
    const app = appIn(root, { ...ENVIRONMENT, PATH })
    app.write({ 'package.json': { private: true, type: 'module', dependencies } })
    app.write(files)
    return app
  }
}

function appIn(root, env) {
  const path = (name) => join(root, name)
  return {
    root,
    path,
    read: (name) => fs.readFileSync(path(name), 'utf8'),
    has: (name) => fs.existsSync(path(name)),
    remove: (name) => fs.rmSync(path(name), { recursive: true }),

    /** A value is text, bytes or an object to save as JSON. `package.json` is added to. */
    write(files) {
      for (const [name, given] of Object.entries(files)) {
        const content =
          name === 'package.json' && !given.dependencies
            ? { ...JSON.parse(this.read(name)), ...given }
            : given
        const isPlain = typeof content === 'string' || content instanceof Uint8Array
        fs.mkdirSync(dirname(path(name)), { recursive: true })
        fs.writeFileSync(path(name), isPlain ? content : JSON.stringify(content))
      }
    },

    /** Runs a shell command that must succeed, and gives all that it printed. */
    async run(command) {
      const { closed, output } = start(command, root, env)
      const [status] = await closed
      if (status !== 0) throw new Error(`${command} exited with ${status}:\n${output()}`)
      return output()
    },

    /** Starts a server on `$HOST` and `$PORT`, which ends with the test. */
    async serve(command) {
      const PORT = await freePort()
      const url = `http://${env.HOST}:${PORT}/`
      const { child, output } = start(command, root, { ...env, PORT })
      // Some dev servers answer 503 while they start.
      const isUp = () =>
        fetch(url).then(
          ({ status }) => status !== 503,
          () => false,
        )
      while (!(await isUp())) {
        if (child.exitCode !== null || child.signalCode !== null)
          throw new Error(`${command} ended:\n${output()}`)
        await sleep(250)
      }
      return { url, output }
    },
  }
}

/** Ctrl+C does not reach a process group of its own, so each running command's `stop` is kept. */
const stops = new Set()
const stopAll = () => stops.forEach((stop) => stop())
process.once('exit', stopAll)
for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, () => {
    stopAll()
    process.kill(process.pid, signal)
  })
}

function start(command, cwd, env) {
  // In a process group of its own, so that the processes that it starts end with it.
  const child = spawn(command, {
    cwd,
    env,
    shell: true,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  })
  const closed = once(child, 'close')
  let text = ''
  let isRunning = true
  child.on('close', () => (isRunning = false))
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding('utf8').on('data', (chunk) => (text += chunk))
  const stop = () => isRunning && process.kill(-Number(child.pid), 'SIGKILL')
  stops.add(stop)
  onTestFinished(async ({ task }) => {
    if (task.result?.state === 'fail') console.error(`$ ${command}\n${text}`)
    stops.delete(stop)
    stop()
    await closed
  })
  return { child, closed, output: () => text }
}

async function freePort() {
  const server = createServer().listen(0, ENVIRONMENT.HOST)
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return String(port)
}
