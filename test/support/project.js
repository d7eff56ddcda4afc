import { execFile } from 'node:child_process'
import * as fs from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join, sep } from 'node:path'
import { onTestFinished } from 'vitest'

export const REPOSITORY = join(import.meta.dirname, '../..')

/** In a map of files: a symbolic link. */
export const link = (target) => ({ link: target })

/** For a map of files: packages of this repository, linked into `node_modules`. */
export function installed(...names) {
  const home = (name) => (name === 'modweave' ? REPOSITORY : join(REPOSITORY, 'node_modules', name))
  return Object.fromEntries(names.map((name) => [`node_modules/${name}`, link(home(name))]))
}

/** For a map of files: modules that each default-export their own path. */
export function modules(...paths) {
  return Object.fromEntries(paths.map((path) => [path, `export default ${JSON.stringify(path)}`]))
}

/**
 * Writes a map of files to a folder that goes when the test ends. A value is text, bytes, a
 * `link`, or an object to save as JSON; a name that ends in `/` is an empty folder.
 */
export function createProject(files, { folder = 'project' } = {}) {
  const scratch = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'modweave-test-')))
  onTestFinished(() => fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }))
  const root = join(scratch, folder)
  const path = (...names) => join(root, ...names)

  const project = {
    root,
    path,
    written: [],
    read: (name) => fs.readFileSync(path(name), 'utf8'),
    has: (name) => fs.existsSync(path(name)),
    remove: (name) => fs.rmSync(path(name), { recursive: true }),
    rename: (from, to) => fs.renameSync(path(from), path(to)),
    list: (name) =>
      fs
        .readdirSync(path(name), { recursive: true })
        .filter((each) => fs.statSync(path(name, each)).isFile())
        .map((each) => each.replaceAll(sep, '/'))
        .sort(),
    write(more) {
      project.written = project.written.concat(Object.keys(more))
      for (const [name, content] of Object.entries(more)) {
        fs.mkdirSync(name.endsWith('/') ? path(name) : dirname(path(name)), { recursive: true })
        if (name.endsWith('/')) continue
        const isPlain = typeof content === 'string' || content instanceof Uint8Array
        if (isPlain) fs.writeFileSync(path(name), content)
        else if (content.link) fs.symlinkSync(content.link, path(name))
        else fs.writeFileSync(path(name), JSON.stringify(content))
      }
    },
  }
  project.write({ 'package.json': { name: 'project', type: 'module' }, ...files })
  return project
}

/** Runs a program to its end, whatever its exit code. */
export function exec(program, args, { cwd, env, timeout } = {}) {
  return new Promise((resolve) => {
    const options = { cwd, env: { ...process.env, ...env }, timeout, maxBuffer: 2 ** 28 }
    execFile(program, args, options, (error, stdout, stderr) =>
      resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    )
  })
}

/** Reading extra certificates would double the time that Node takes to start. */
export const node = (args, { env, ...options } = {}) =>
  exec(process.execPath, args, { ...options, env: { NODE_EXTRA_CA_CERTS: undefined, ...env } })

/** Imports a file in a new Node process, and gives what its default export settles to. */
export const defaultExportOf = async (...args) => (await outcomeOf(...args)).value

export async function outcomeOf(file, flags = [], cwd) {
  const script = `const loaded = await import((await import('node:url')).pathToFileURL(process.argv[1]))
    console.log(JSON.stringify({ value: await (process.argv[1].endsWith('.cjs') ? loaded.default.default : loaded.default) }))`
  const args = [...flags, '--input-type=module', '-e', script, file]
  const { status, stdout, stderr } = await node(args, { cwd, timeout: 30_000 })
  if (status !== 0) throw new Error(`The output failed to run (${status}):\n${stderr}`)
  return { value: JSON.parse(stdout.trim().split('\n').at(-1)).value, stderr }
}

export async function tsc(project, ...args) {
  const { stdout } = await node([join(REPOSITORY, 'node_modules/typescript/bin/tsc'), ...args], {
    cwd: project.root,
  })
  return stdout
}

export const CLI = join(REPOSITORY, 'packages/cli/dist/bin.js')

/** Runs the `modweave` command in a project. */
export const modweave = (project, ...args) => node([CLI, ...args], { cwd: project.root })
