// Other releases of Node, for the checks that are not part of CI. They are conda-forge's builds.
import { spawnSync } from 'node:child_process'
import * as fs from 'node:fs'
import { homedir } from 'node:os'
import { join } from 'node:path'

const CACHE = join(homedir(), '.cache/modweave-node')

/** The executable of a major release: the one that `NODE_<major>` names, this one, or one that is installed now. */
export function nodeOf(major) {
  const variable = `NODE_${major}`
  if (process.env[variable]) return process.env[variable]
  if (Number.parseInt(process.versions.node) === Number(major)) return process.execPath
  const prefix = installed(String(major), [`nodejs=${major}`], variable)
  return join(prefix, process.platform === 'win32' ? 'node.exe' : 'bin/node')
}

export function windowsNodeOf(major) {
  const variable = `NODE_${major}_WINDOWS`
  const request = ['--platform', 'win-64', `nodejs=${major}`]
  return process.env[variable] || join(installed(`${major}-windows`, request, variable), 'node.exe')
}

function installed(name, request, variable) {
  const prefix = join(CACHE, name)
  const stamp = join(prefix, 'installed')
  if (fs.existsSync(stamp)) return prefix
  fs.rmSync(prefix, { recursive: true, force: true })
  const args = ['create', '-y', '-q', '-p', prefix, '--override-channels', '-c', 'conda-forge']
  const { status } = spawnSync('micromamba', [...args, ...request], { stdio: ['ignore', 2, 2] })
  if (status !== 0) {
    throw new Error(
      `micromamba is missing, or could not install ${request.at(-1)}. ` +
        `Install micromamba, or set ${variable} to the path of that Node.`,
    )
  }
  fs.writeFileSync(stamp, '')
  return prefix
}
