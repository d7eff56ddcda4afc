// npm run test:compat [-- <set>…]: runs the cross-bundler cases on other versions.
// Each set gets a copy of the repository whose node_modules has those versions, and links to the rest.
import { spawnSync } from 'node:child_process'
import * as fs from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'

const REPOSITORY = join(import.meta.dirname, '..')
const SVELTE = '@sveltejs/vite-plugin-svelte@6'
const VITE_CASES = /[vV]ite|vue|svelte/

/** The oldest versions here are the lower ends of the peer ranges. */
const SETS = {
  'vite-6': { packages: ['vite@6.4.1', SVELTE, '@vitejs/plugin-vue@6'], cases: VITE_CASES },
  'vite-7': { packages: ['vite@7.3.1', SVELTE, '@vitejs/plugin-vue@6'], cases: VITE_CASES },
  'vite-8': { packages: ['vite@8.4.0'], cases: VITE_CASES },
  'rollup-4': { packages: ['rollup@4.40.0'], cases: /rollup/ },
  'rollup-5': { packages: ['rollup@5', 'node@24'], cases: /rollup/ },
  rolldown: { packages: ['rolldown@1.5.0'], cases: /rolldown/ },
  esbuild: { packages: ['esbuild@0.28.1'], cases: /esbuild/ },
  'typescript-5': { packages: ['typescript@5'], cases: /\btypes?\b|typed|compiles/ },
  'node-24': { packages: ['node@24'], cases: /./ },
}

function prepare(name, packages) {
  const folder = join(tmpdir(), 'modweave-compat', name)
  const versions = join(folder, 'versions')
  const copy = join(folder, 'repository')
  fs.mkdirSync(versions, { recursive: true })
  fs.writeFileSync(join(versions, 'package.json'), '{}')
  const svelte = packages.includes(SVELTE) ? ['svelte@5', 'vue@3'] : []
  const install = [
    'install',
    '--silent',
    '--no-engine-strict',
    '--legacy-peer-deps',
    ...packages,
    ...svelte,
  ]
  if (spawnSync('npm', install, { cwd: versions, stdio: 'inherit' }).status !== 0) process.exit(1)

  fs.rmSync(copy, { recursive: true, force: true })
  for (const each of [
    'package.json',
    'tsconfig.base.json',
    'vitest.config.js',
    'README.md',
    'docs',
    'packages',
    'playground',
    'scripts',
    'test',
  ]) {
    fs.cpSync(join(REPOSITORY, each), join(copy, each), {
      recursive: true,
      filter: (path) => !path.endsWith('node_modules'),
    })
  }
  const installed = (home) =>
    fs
      .readdirSync(join(home, 'node_modules'))
      .flatMap((each) =>
        each.startsWith('@')
          ? fs.readdirSync(join(home, 'node_modules', each)).map((inner) => `${each}/${inner}`)
          : each,
      )
  const replaced = [...packages, ...svelte].map((each) => each.replace(/@[^@]*$/, ''))
  for (const each of new Set([...installed(REPOSITORY), ...replaced])) {
    const link = join(copy, 'node_modules', each)
    fs.mkdirSync(dirname(link), { recursive: true })
    const home = join(replaced.includes(each) ? versions : REPOSITORY, 'node_modules', each)
    fs.symlinkSync(
      each.startsWith('@modweave/') ? join(copy, 'packages', each.split('/')[1]) : home,
      link,
    )
  }
  return {
    copy,
    node: replaced.includes('node')
      ? join(versions, 'node_modules/node/bin/node')
      : process.execPath,
  }
}

const failed = []
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SETS)) {
  if (!SETS[name])
    throw new Error(`There is no set "${name}". The sets are: ${Object.keys(SETS).join(', ')}.`)
  const { packages, cases } = SETS[name]
  console.log(`\n${name}: ${packages.join(', ')}`)
  const { copy, node } = prepare(name, packages)
  // Packing is not about versions, and the playground's React plugin needs the newest Vite.
  const left = ['package', ...(cases === VITE_CASES ? ['playground'] : [])].flatMap((each) => [
    '--exclude',
    `test/${each}.test.js`,
  ])
  const args = [
    'node_modules/vitest/vitest.mjs',
    'run',
    '--reporter=dot',
    '-t',
    cases.source,
    ...left,
  ]
  if (spawnSync(node, args, { cwd: copy, stdio: 'inherit' }).status !== 0) failed.push(name)
}
console.log(failed.length > 0 ? `\nFailed: ${failed.join(', ')}` : '\nAll sets pass.')
process.exitCode = failed.length > 0 ? 1 : 0
