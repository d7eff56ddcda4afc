// One way to build a project on each bundler. All take the same settings:
//   options    for modweave
//   entry      the entry file, or several; `main.*` by default
//   format     'es' (default), 'cjs' or 'iife'
//   alias      names to folders of the project
//   plugins    other plugins, by the bundler's family, listed after modweave
//   external, sourcemap, minify
//   plugin     a modweave plugin to use instead of a new one, or false for none
import { readdirSync } from 'node:fs'
import { parse, sep } from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import alias from '@rollup/plugin-alias'
import commonjs from '@rollup/plugin-commonjs'
import json from '@rollup/plugin-json'
import nodeResolve from '@rollup/plugin-node-resolve'
import * as esbuildApi from 'esbuild'
import forEsbuild from 'modweave/esbuild'
import forRolldown from 'modweave/rolldown'
import forRollup from 'modweave/rollup'
import forVite from 'modweave/vite'
import * as rolldownApi from 'rolldown'
import * as rollupApi from 'rollup'
import typescript, { minify } from 'rollup-plugin-esbuild'
import * as viteApi from 'vite'
import { TestRunner } from 'vitest'
import { createProject, defaultExportOf, outcomeOf } from './project.js'

export const adapters = {
  vite: forVite,
  rollup: forRollup,
  rolldown: forRolldown,
  esbuild: forEsbuild,
}

/** Keeps a warning, unless it is Rolldown's about a slow build, which depends on the machine's load. */
function record(warnings, message) {
  if (!/\[PLUGIN_TIMINGS\]/.test(message)) warnings.push(stripVTControlCharacters(message))
}

function complete(family, project, settings) {
  const { options, plugin, format = 'es', external = [] } = settings
  const entry = settings.entry ?? readdirSync(project.root).find((name) => name.startsWith('main.'))
  const aliases = Object.entries(settings.alias ?? {}).map(([name, to]) => [name, project.path(to)])
  // Rollup has no root of its own.
  const root = family === 'rollup' ? { root: project.path(options?.root ?? '.') } : {}
  const ours = plugin ?? adapters[family]({ ...options, ...root })
  const extension = format === 'cjs' ? '.cjs' : '.js'
  const input = [entry].flat().map((name) => project.path(name))
  return {
    ...settings,
    format,
    external,
    extension,
    input,
    alias: Object.fromEntries(aliases),
    plugins: [ours, ...(settings.plugins?.[family] ?? [])].filter(Boolean),
    dir: project.path('dist'),
    file: project.path('dist', parse(input[0]).name + extension).replaceAll(sep, '/'),
    warnings: [],
  }
}

function rollupLike(family, api, extras) {
  function configure(project, given) {
    const settings = complete(family, project, given)
    const { input, external, plugins, warnings, dir, format, sourcemap, extension } = settings
    const { output, ...own } = extras(project, settings)
    const config = {
      input,
      external,
      onLog: (level, log) => level === 'warn' && record(warnings, log.message),
      ...own,
      plugins: [...plugins, ...(own.plugins ?? [])],
      output: {
        dir,
        format,
        sourcemap,
        name: 'bundle',
        exports: 'named',
        entryFileNames: `[name]${extension}`,
        chunkFileNames: `[name]-[hash]${extension}`,
        ...output,
      },
    }
    return { ...settings, config }
  }
  return {
    name: family,
    family,
    configure,
    async build(project, given = {}) {
      const settings = configure(project, given)
      const { output, ...input } = settings.config
      const bundle = await api[family](input)
      await bundle.write(output).finally(() => bundle.close())
      return settings
    },
    watch: (project, given = {}, watch = {}) => {
      const settings = configure(project, given)
      return follow(api.watch({ ...settings.config, watch }), settings)
    },
  }
}

/** What `watch` gives: the output file, how many builds have ended, and the last one's error. */
function follow(watcher, { file }) {
  const state = { file, builds: 0, error: undefined, close: () => watcher.close() }
  watcher.on('event', async ({ code, error, result }) => {
    if (code !== 'BUNDLE_END' && code !== 'ERROR') return
    Object.assign(state, { builds: state.builds + 1, error: error?.message })
    await result?.close()
  })
  return state
}

export const rollup = rollupLike('rollup', rollupApi, (project, settings) => ({
  plugins: [
    alias({ entries: settings.alias }),
    typescript({
      target: 'esnext',
      tsconfig: project.has('tsconfig.json') ? 'tsconfig.json' : false,
      include: /\.(?:[cm]?ts|[jt]sx)$/,
      loaders: { '.cts': 'ts', '.mts': 'ts' },
    }),
    nodeResolve({ preferBuiltins: true }),
    json(),
    commonjs(),
    settings.minify && minify(),
  ],
}))

export const rolldown = rollupLike('rolldown', rolldownApi, (project, settings) => ({
  cwd: project.root,
  platform: settings.platform ?? 'node',
  resolve: { alias: settings.alias },
  ...settings.rolldown,
  output: {
    minify: settings.minify ?? false,
    // Older versions tag `exports` in an IIFE that has none, which then throws.
    ...(settings.format === 'iife' && { generatedCode: { symbols: false } }),
  },
}))

export const esbuild = {
  name: 'esbuild',
  family: 'esbuild',
  configure(project, given) {
    const settings = complete('esbuild', project, given)
    const config = {
      absWorkingDir: project.root,
      entryPoints: settings.input,
      entryNames: '[name]',
      outdir: settings.dir,
      outExtension: { '.js': settings.extension },
      bundle: true,
      splitting: settings.format === 'es',
      format: settings.format === 'es' ? 'esm' : settings.format,
      globalName: settings.format === 'iife' ? 'bundle' : undefined,
      platform: settings.platform ?? 'node',
      logLevel: 'silent',
      alias: settings.alias,
      external: settings.external,
      sourcemap: settings.sourcemap,
      minify: settings.minify,
      plugins: settings.plugins,
      ...settings.esbuild,
    }
    return { ...settings, config }
  },
  async build(project, given = {}) {
    const settings = this.configure(project, given)
    const describe = ({ text, location: at }) => {
      if (!at) return text
      const column = Buffer.from(at.lineText).subarray(0, at.column).toString().length + 1
      return `${at.file}:${at.line}:${column}: ${text}`
    }
    const { warnings } = await esbuildApi.build(settings.config).catch((error) => {
      throw error.errors ? new Error(error.errors.map(describe).join('\n')) : error
    })
    return { ...settings, warnings: warnings.map(describe) }
  },
  async watch(project, given = {}) {
    const { config, file } = this.configure(project, given)
    const state = { file, builds: 0, error: undefined, close: () => context.dispose() }
    const onEnd = ({ errors }) =>
      void Object.assign(state, { builds: state.builds + 1, error: errors[0]?.text })
    config.plugins.push({ name: 'count', setup: (build) => build.onEnd(onEnd) })
    const context = await esbuildApi.context(config)
    await context.watch()
    return state
  },
}

export function viteConfig(project, given = {}) {
  const settings = complete('vite', project, given)
  const logger = viteApi.createLogger('silent')
  logger.warn = logger.warnOnce = logger.error = (message) => record(settings.warnings, message)
  const config = {
    root: project.root,
    configFile: false,
    customLogger: logger,
    logLevel: 'warn',
    cacheDir: project.path('node_modules/.vite'),
    plugins: settings.plugins,
    resolve: { alias: settings.alias },
    // Vite 6.0 searches for this config without waiting, and fails once the project is removed.
    css: { postcss: {} },
    build: { target: 'es2022' },
  }
  return { ...settings, config: viteApi.mergeConfig(config, settings.vite ?? {}) }
}

function viteBuild(name, ssr) {
  function configure(project, given, watch) {
    const settings = viteConfig(project, given)
    const { input, format, extension, external, sourcemap, minify: minified = false } = settings
    const output = { format, exports: 'named', entryFileNames: `[name]${extension}` }
    // As for Rolldown, above.
    if (format === 'iife' && viteApi.rolldownVersion) output.generatedCode = { symbols: false }
    const build = {
      ssr,
      ssrEmitAssets: true,
      // For Vite 7 and earlier, which otherwise take CommonJS only from packages.
      commonjsOptions: { include: [/node_modules/, /\.cjs/, /[\\/]own[\\/]/] },
      lib: !ssr && { entry: input, formats: [format], name: 'bundle' },
      rollupOptions: { input, external: [/^node:/, ...external], output },
      sourcemap,
      minify: minified,
      watch,
    }
    const defaults = { build, ssr: { noExternal: true } }
    return { ...settings, config: viteApi.mergeConfig(defaults, settings.config) }
  }
  return {
    name,
    family: 'vite',
    async build(project, given = {}) {
      const settings = configure(project, given)
      await viteApi.build(settings.config)
      return settings
    },
    async watch(project, given = {}, watch = {}) {
      const settings = configure(project, given, watch)
      return follow(await viteApi.build(settings.config), settings)
    },
  }
}

export const vite = viteBuild('vite', false)
export const viteSsr = viteBuild('vite-ssr', true)

/** Vite's dev server, which runs the modules itself. */
export const viteDev = {
  name: 'vite-dev',
  family: 'vite',
  async run(project, given = {}) {
    const { config, input, warnings } = viteConfig(project, given)
    const defaults = {
      server: { middlewareMode: true, ws: false, watch: null },
      optimizeDeps: { noDiscovery: true },
      ssr: { external: given.external },
    }
    const server = await viteApi.createServer(viteApi.mergeConfig(defaults, config))
    try {
      const loaded = await server.ssrLoadModule(input[0])
      const { value } = JSON.parse(JSON.stringify({ value: await loaded.default }))
      return { value, warnings }
    } finally {
      await server.close()
    }
  },
}

/** No bundler: Node runs the source. The project's TypeScript needs tsx. */
export const register = {
  name: 'register',
  family: 'node',
  async run(project, given = {}) {
    const { types: _, ...options } = given.options ?? {}
    if (given.alias || given.external || Object.keys(options).length > 0)
      TestRunner.getCurrentTest().context.skip('modweave/register takes no settings')
    const { input } = complete('node', project, { ...given, plugin: false })
    const hasTypes = project.written.some((name) => /\.(?:[cm]?ts|[jt]sx)$/.test(name))
    const loaders = ['modweave/register', ...(hasTypes ? ['tsx'] : [])]
    const flags = loaders.flatMap((name) => ['--import', import.meta.resolve(name)])
    const { value, stderr } = await outcomeOf(input[0], flags, project.root)
    return { value, warnings: stderr.match(/(?<=ModweaveError: ).*/g) ?? [] }
  },
}

export const BUNDLERS = [vite, rollup, rolldown, esbuild]
export const OTHER_THAN_VITE = [rollup, rolldown, esbuild]
export const EVERY_HOST = [...BUNDLERS, viteSsr, viteDev, register]

/** Builds a map of files, runs the output, and gives the entry's default export as `value`. */
export async function run(host, files, settings = {}) {
  const project = files.root ? files : createProject(files, settings)
  if (host.run) return { project, ...(await host.run(project, settings)) }
  const { file, warnings } = await host.build(project, settings)
  const value = await defaultExportOf(file, settings.nodeFlags)
  return { project, file, warnings, value }
}

export const valueOf = async (...args) => (await run(...args)).value

/** The message of the error that a case must end in. */
export function errorOf(...args) {
  return run(...args).then(
    ({ value }) => Promise.reject(new Error(`No error, but ${JSON.stringify(value)}`)),
    (error) => error.message,
  )
}
