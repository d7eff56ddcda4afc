// Bundles the workspace in the working directory into its `dist`. Node takes about a millisecond for
// each file that it imports and ten for each package, so every entry point loads a few chunks.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join, relative, resolve, sep } from 'node:path'
import { build } from 'rolldown'
import { builtins } from './builtins.js'
import { minified } from './minified.js'

const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
const packageFolderOf = (id) => /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(id)?.[0]
const { name, exports = {}, bin = {}, dependencies = {}, peerDependencies = {} } = manifestOf('.')
const isCore = name.endsWith('/core')

const entries = Object.values({ ...exports, ...bin })
  .filter((target) => typeof target === 'string')
  .map((target) => target.replace(/^\.\/dist\/(.*)\.js$/, '$1'))
/** What is not among these is bundled: the workspace's `devDependencies`. */
const installed = Object.keys({ ...dependencies, ...peerDependencies })

/** Core's chunks, by the first pattern that matches a module. Every other folder is a chunk of its own. */
const CHUNKS = {
  adapter:
    /^(?:base|files|resolve|asset|weave(?!\/(?:editing|unbundled|to-commonjs)))\/|^(?:adapter|[\w-]+\/syntax|syntax\/codegen|hooks\/nested)\./,
  pages: /^single-file\/page\//,
  'single-file': /^hooks\/(?:absent|bundle|embed|entries|lazy|nested-builds|order|single-file)/,
  hooks: /^hooks\./,
  editing:
    /^glob\/|^weave\/editing|^syntax\/(?:bindings|changes|edits|jsx|literal|outline|parse|scanner|source-module)\./,
  modules: /^(?:syntax|linker|weave)\//,
}
const PACKAGE_CHUNKS = {
  unplugin: 'hooks',
  parse5: 'pages',
  entities: 'pages',
  srcset: 'pages',
  '@jridgewell/sourcemap-codec': 'loader',
}

/**
 * The chunks that core imports on demand, each with the module that it is entered by. As entries they
 * export their names themselves, and need no further chunk with Rolldown's helper for namespaces.
 */
const ON_DEMAND = {
  ...Object.fromEntries(
    ['folder', 'barrel', 'direct', 'instance', 'factory'].map((each) => [each, `${each}/index`]),
  ),
  editing: 'weave/editing',
  modules: 'syntax/exports/index',
}

function chunkOf(id, context) {
  if (!isCore) return null
  if (id === '\0picomatch') return 'hooks'
  const folder = packageFolderOf(id)
  if (folder) return PACKAGE_CHUNKS[manifestOf(folder).name] ?? 'adapter'
  const path = relative('src', id).replaceAll(sep, '/')
  // Shipped code goes with the feature that ships it.
  if (id.endsWith('?minified')) return chunkOf(context.getModuleInfo(id).importers[0], context)
  const chunk = Object.keys(CHUNKS).find((each) => CHUNKS[each].test(path))
  const isEntry = entries.includes(path.replace(/\.ts$/, ''))
  return chunk ?? (isEntry || !path.includes('/') ? null : path.split('/')[0])
}

/** unplugin imports picomatch for filters with globs. Ours have none, so it need not be loaded. */
const lazyPicomatch = {
  name: 'lazy-picomatch',
  resolveId: (id) => (id === 'picomatch' ? '\0picomatch' : null),
  load: (id) =>
    id === '\0picomatch'
      ? `import { picomatch } from ${JSON.stringify(resolve('src/files/glob-matcher.ts'))}
        export default (...args) => picomatch()(...args)`
      : null,
}

const optionsFor = (inputs, codeSplitting) => ({
  input: Object.fromEntries(inputs),
  platform: 'node',
  preserveEntrySignatures: 'allow-extension',
  external: (id) =>
    id.startsWith('#') ||
    (id !== 'picomatch' && installed.some((each) => `${id}/`.startsWith(`${each}/`))),
  // No module here does anything on import, so a chunk holds only those that it uses.
  treeshake: { moduleSideEffects: false },
  plugins: [minified, lazyPicomatch, builtins],
  output: {
    dir: 'dist',
    chunkFileNames: 'chunks/[name].js',
    codeSplitting,
    sourcemap: true,
    comments: false,
    // Node prints the line of an uncaught error, which must not be a whole chunk.
    // One letter outside ASCII would double the size of its whole chunk in memory.
    minify: {
      compress: false,
      mangle: false,
      codegen: { removeWhitespace: false, asciiOnly: true },
    },
    minifyInternalExports: false,
  },
})

// `modweave/register` starts with the patterns alone, and `require` must not meet a chunk that is
// being imported. Neither has state, so they get their own copies of what they import.
const isStandalone = (entry) => entry === 'patterns' || entry === 'magic-string'

const inputOf = (entry) => [entry, `src/${entry}.ts`]
const lazyInputs = Object.entries(isCore ? ON_DEMAND : {}).map(([chunk, path]) => [
  `chunks/${chunk}`,
  `src/${path}.ts`,
])

rmSync('dist', { recursive: true, force: true })
const builds = await build([
  optionsFor([...entries.filter((entry) => !isStandalone(entry)).map(inputOf), ...lazyInputs], {
    includeDependenciesRecursively: false,
    groups: [{ name: chunkOf, debugName: 'features' }],
  }),
  ...entries.filter(isStandalone).map((entry) => optionsFor([inputOf(entry)])),
])
writeLicences(builds.flatMap(({ output }) => output))

function writeLicences(chunks) {
  const ids = chunks.flatMap(({ moduleIds = [] }) => moduleIds)
  const folders = new Set(ids.flatMap((id) => packageFolderOf(id) ?? []))
  const notices = [...folders].sort().map((folder) => {
    const { name, version, license } = manifestOf(folder)
    const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each))
    return `## ${name} ${version}\n\n${file ? readFileSync(join(folder, file), 'utf8') : license}\n`
  })
  if (notices.length > 0)
    writeFileSync('dist/LICENCES.md', `# Bundled packages\n\n${notices.join('\n')}`)
}
