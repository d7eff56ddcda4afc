// Runs the cross-bundler cases on other versions:
//   npm run test:compat [-- <set>… <arguments for Vitest>…]
//   npm run test:compat -- rollup-4 test/glob -t alias --maxWorkers=1
import { spawnSync } from 'node:child_process'
import { checkoutWith } from './compat/checkout.js'
import { checkInstalls } from './compat/installs.js'
import { vitestArguments } from './compat/vitest.js'
import { WINDOWS_SAMPLE } from './compat/windows-sample.js'
import { runOnWindows } from './compat/windows.js'
import { nodeOf } from './other-node.js'

function versions(packages, { node, ...selection }) {
  return (name, extra) => {
    console.log([...packages, ...(node ? [`Node ${node}`] : [])].join(', '))
    const executable = node ? nodeOf(node) : process.execPath
    const cwd = checkoutWith(name, packages)
    const args = vitestArguments(selection, extra)
    return spawnSync(executable, args, { cwd, stdio: 'inherit' }).status === 0
  }
}

/** A Vite, with the versions of the Svelte and Vue plugins that support it. */
function vite(version, { svelte, vue }, selection) {
  const plugins = [`@sveltejs/vite-plugin-svelte@${svelte}`, `@vitejs/plugin-vue@${vue}`]
  return versions([`vite@${version}`, ...plugins, 'svelte@5', 'vue@3'], {
    cases: /[vV]ite|vue|svelte/,
    // The playground's React plugin needs the newest Vite.
    without: ['test/playground.test.js'],
    ...selection,
  })
}

const VITE_5 = {
  files: [
    'test/glob/',
    'test/folder/',
    'test/barrel/',
    'test/vite/server-fs',
    'test/vite/hot-updates',
  ],
  // Its own globs come from another library than those of Vite 8, which ours follow.
  without: ['test/glob/like-vite.test.js'],
  // Its SSR runner takes neither a shebang nor a string as an export's name, and it hides its scan.
  cases:
    /^(?!.*(?:vite-dev.*(?:only real calls|every value by name)|scan expands)).*(?:[vV]ite|vue|svelte)/,
}

const BEFORE_VITE_8 = {
  // Vite's own globs read `[!a]` in other ways, as the manual says, and its HTML parser refuses an image in a head's `<noscript>`.
  cases:
    /^(?!.*(?:that plain Vite always has|reads groups|need no change|after a <noscript>)).*(?:[vV]ite|vue|svelte)/,
}

const VITE_6 = {
  // Its CommonJS plugin also leaves a missing dependency outside without a word.
  cases: new RegExp(`^(?!.*passed over in silence)${BEFORE_VITE_8.cases.source}`),
}

const VITE_8 = {
  without: ['test/playground.test.js', 'test/single-file/**'],
  // Its Rolldown is too old for single files, and breaks on a line break in a file's name.
  cases:
    /^(?!.*(?:single file: true|keeps the CSS of what is used|loads "a\\nb)).*(?:[vV]ite|vue|svelte)/,
}

/** Each bundler's oldest supported version is here. A set answers whether it passed. */
const SETS = {
  install: checkInstalls,
  'vite-5': vite('5.4.21', { svelte: 4, vue: 5 }, VITE_5),
  'vite-6': vite('6.0.0', { svelte: 5, vue: 5 }, VITE_6),
  'vite-7': vite('7.0.0', { svelte: 6, vue: 6 }, BEFORE_VITE_8),
  'vite-7.1': vite('7.1', { svelte: 6, vue: 6 }, BEFORE_VITE_8),
  'vite-8': vite('8.0.0', { svelte: 7, vue: 6 }, VITE_8),
  'vite-8-single-file': vite(
    '8.3.0',
    { svelte: 7, vue: 6 },
    { files: ['test/single-file/', 'test/together'] },
  ),
  'rollup-4': versions(['rollup@4.24.0'], { cases: /[rR]ollup/ }),
  'rollup-5': versions(['rollup@5'], { node: 24, cases: /[rR]ollup/ }),
  rolldown: versions(['rolldown@1.0.0'], {
    // Too old for single files, and its ordinary build gives a JSON module a `default` property.
    cases:
      /^(?!.*(?:single file: true|keeps the CSS of what is used|is like the ordinary build)).*[rR]olldown/,
    without: ['test/single-file/**'],
  }),
  'rolldown-single-file': versions(['rolldown@1.2.1'], {
    cases: /[rR]olldown/,
    files: ['test/single-file/', 'test/together'],
  }),
  esbuild: versions(['esbuild@0.21.0'], { cases: /esbuild/ }),
  'typescript-5': versions(['typescript@5'], { cases: /\btypes?\b|typed|compiles/ }),
  'node-24': versions([], { node: 24 }),
  windows: (_, extra) => runOnWindows(vitestArguments(WINDOWS_SAMPLE, extra)),
}

const given = process.argv.slice(2)
const firstForVitest = given.findIndex((argument) => /^-|\/|\.test\b/.test(argument))
const extra = firstForVitest === -1 ? [] : given.splice(firstForVitest)
const unknown = given.find((name) => !Object.hasOwn(SETS, name))
if (unknown !== undefined) {
  console.error(`There is no set "${unknown}". The sets are: ${Object.keys(SETS).join(', ')}.`)
  process.exit(1)
}

const failed = []
for (const name of given.length > 0 ? given : Object.keys(SETS)) {
  console.log(`\n${name}`)
  try {
    if (!SETS[name](name, extra)) failed.push(name)
  } catch (error) {
    console.error(error.message)
    failed.push(name)
  }
}
console.log(failed.length > 0 ? `\nFailed: ${failed.join(', ')}` : '\nAll sets pass.')
process.exitCode = failed.length > 0 ? 1 : 0
