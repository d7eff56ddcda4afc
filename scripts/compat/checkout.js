// Copies of the repository, outside it, whose dependencies have other versions.
import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import * as fs from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'

export const REPOSITORY = join(import.meta.dirname, '../..')

const SOURCES = [
  'package.json',
  'tsconfig.base.json',
  'vitest.config.js',
  'README.md',
  'docs',
  'packages',
  'playground',
  'scripts',
  'test',
]

/** A set's folder. Each checkout has its own, and keeps it so that the next run installs less. */
export function folderOf(set) {
  const checkout = createHash('sha256').update(REPOSITORY).digest('hex').slice(0, 8)
  const folder = join(fs.realpathSync(tmpdir()), `modweave-compat-${checkout}`, set)
  fs.mkdirSync(folder, { recursive: true })
  return folder
}

/** `@scope/name@1.2` gives `['@scope/name', '1.2']`. */
export const splitVersion = (spec) => spec.split(/(?<=.)@/)

/** Installs these packages, whatever their peer ranges say, and gives their `node_modules`. */
export function install(folder, packages, flags = []) {
  fs.mkdirSync(folder, { recursive: true })
  const dependencies = Object.fromEntries(packages.map(splitVersion))
  fs.writeFileSync(join(folder, 'package.json'), JSON.stringify({ dependencies }))
  const quiet = ['--loglevel=error', '--no-audit', '--no-fund']
  const args = ['install', '--no-engine-strict', '--legacy-peer-deps', ...quiet, ...flags]
  execFileSync('npm', args, { cwd: folder, stdio: 'inherit' })
  return join(folder, 'node_modules')
}

/** Puts the repository's sources and built packages into a folder, in place of the last copy. */
export function copySources(copy) {
  for (const each of SOURCES) {
    fs.rmSync(join(copy, each), { recursive: true, force: true })
    fs.cpSync(join(REPOSITORY, each), join(copy, each), {
      recursive: true,
      filter: (path) => !path.endsWith('node_modules'),
    })
  }
}

/** A copy whose `node_modules` has these packages, and links to the repository's for the rest. */
export function checkoutWith(set, packages) {
  const theirs = install(join(folderOf(set), 'versions'), packages)
  const ours = join(REPOSITORY, 'node_modules')
  const copy = join(folderOf(set), 'repository')
  fs.rmSync(copy, { recursive: true, force: true })
  copySources(copy)

  const installed = fs
    .readdirSync(ours)
    .flatMap((name) =>
      name.startsWith('@')
        ? fs.readdirSync(join(ours, name)).map((each) => `${name}/${each}`)
        : name,
    )
  const replaced = packages.map((each) => splitVersion(each)[0])
  for (const name of new Set([...installed, ...replaced])) {
    const target = name.startsWith('@modweave/')
      ? join(copy, 'packages', name.split('/')[1])
      : join(replaced.includes(name) ? theirs : ours, name)
    const link = join(copy, 'node_modules', name)
    fs.mkdirSync(dirname(link), { recursive: true })
    fs.symlinkSync(target, link)
  }
  return copy
}
