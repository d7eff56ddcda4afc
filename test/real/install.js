import { createHash } from 'node:crypto'
import * as fs from 'node:fs'
import { homedir } from 'node:os'
import { delimiter, join } from 'node:path'
import { inject } from 'vitest'
import { nodeOf } from '../../scripts/other-node.js'
import { exec, REPOSITORY } from '../support/project.js'

/** Outside the repository, so that an app cannot resolve our development dependencies. */
const CACHE =
  process.env.MODWEAVE_REAL_CACHE ??
  join(homedir(), '.cache/modweave-real', createHash('sha1').update(REPOSITORY).digest('hex'))

/** Installs an app's packages and then modweave's tarball, unless the cache has them. */
export async function install(name, dependencies, nodeVersion) {
  const PATH = folderWithNode(nodeVersion) + delimiter + process.env.PATH
  const root = await installPackages(name, dependencies, { PATH })

  const { path, shasum } = inject('tarball')
  await unlessDone(root, 'modweave', shasum, async () => {
    // npm would keep its copy of a tarball whose name and version it has seen.
    const tarball = `modweave-${shasum}.tgz`
    fs.copyFileSync(path, join(root, tarball))
    await npmInstall(root, { PATH }, '--no-save', `./${tarball}`)
  })
  return { root, PATH: join(root, 'node_modules/.bin') + delimiter + PATH }
}

/** It has nothing else, so that npm stays this machine's. */
function folderWithNode(major) {
  const folder = join(CACHE, `node-${major}`)
  fs.mkdirSync(folder, { recursive: true })
  fs.rmSync(join(folder, 'node'), { force: true })
  fs.symlinkSync(nodeOf(major), join(folder, 'node'))
  return folder
}

async function installPackages(name, dependencies, env) {
  fs.mkdirSync(join(CACHE, name), { recursive: true })
  const root = fs.realpathSync(join(CACHE, name))
  const manifest = { private: true, type: 'module', dependencies }
  fs.writeFileSync(join(root, 'package.json'), JSON.stringify(manifest))
  await unlessDone(root, 'packages', JSON.stringify(dependencies), async () => {
    // This install removes modweave, which the manifest does not list.
    fs.rmSync(stampOf(root, 'modweave'), { force: true })
    await npmInstall(root, env)
  })
  return root
}

const stampOf = (root, step) => join(root, 'node_modules', `.installed-${step}`)

async function unlessDone(root, step, key, work) {
  const stamp = stampOf(root, step)
  if (fs.existsSync(stamp) && fs.readFileSync(stamp, 'utf8') === key) return
  fs.rmSync(stamp, { force: true })
  await work()
  fs.writeFileSync(stamp, key)
}

async function npmInstall(cwd, env, ...what) {
  const flags = ['--prefer-offline', '--no-audit', '--no-fund', '--no-update-notifier']
  const args = ['install', ...flags, '--legacy-peer-deps=false', ...what]
  const { status, stderr } = await exec('npm', args, { cwd, env })
  if (status !== 0) throw new Error(`npm ${args.join(' ')} failed in ${cwd}:\n${stderr}`)
}
