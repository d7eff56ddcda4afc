// Whether plain npm accepts the packed tarball in projects that have older bundlers.
import { execFileSync, spawnSync } from 'node:child_process'
import * as fs from 'node:fs'
import { join } from 'node:path'
import { folderOf, REPOSITORY, splitVersion } from './checkout.js'

const NEIGHBOURS = [
  'esbuild@~0.25.0',
  'esbuild@~0.27.0',
  'vite@~5.4.0',
  'vite@~7.1.0',
  'vite@~8.0.0',
  'rollup@~4.24.0',
  'rolldown@~1.0.0',
]

export function checkInstalls() {
  const folder = folderOf('install')
  const pack = ['pack', '--ignore-scripts', '--json', '--pack-destination', folder]
  const [{ filename }] = JSON.parse(execFileSync('npm', pack, { cwd: REPOSITORY }))
  return NEIGHBOURS.map((each) => installsBeside(each, folder, filename)).every(Boolean)
}

function installsBeside(neighbour, folder, tarball) {
  const [name, range] = splitVersion(neighbour)
  const cwd = fs.mkdtempSync(join(folder, 'project-'))
  fs.writeFileSync(
    join(cwd, 'package.json'),
    JSON.stringify({ devDependencies: { [name]: range } }),
  )
  // npm finds a conflict while it plans the tree, so nothing needs to be unpacked. The other
  // flags are npm's defaults, which a user's or this repository's configuration may have changed.
  const flags = ['--package-lock-only', '--no-legacy-peer-deps', '--no-force', '--no-engine-strict']
  const install = (...what) =>
    spawnSync('npm', ['install', ...flags, '--prefer-offline', '--no-audit', ...what], {
      cwd,
      encoding: 'utf8',
    })
  const problem = [install(), install('--save-dev', join(folder, tarball))].find(
    ({ status, stderr }) => status !== 0 || stderr.includes('ERESOLVE'),
  )
  console.log(`beside ${neighbour}: ${problem ? `fails\n${problem.stderr}` : 'installs'}`)
  fs.rmSync(cwd, { recursive: true })
  return !problem
}
