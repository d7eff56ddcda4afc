// One build in memory, as a whole process that imports only what it needs, and prints the code:
//   build.js <bundler> <entry> <settings as JSON>
// With `options`, modweave is in the build. With `floor`, that plugin of floors.js is. `input` is Rolldown's, and `output` Rollup's.
const [bundler, entry, json] = process.argv.slice(2)
const { options, floor, input = {}, output = {} } = JSON.parse(json)
const [api, adapter] = await Promise.all([
  import(bundler),
  options && import(`modweave/${bundler}`),
])
const plugins = options ? [adapter.default(options)] : []
if (floor) plugins.push((await import('./floors.js')).PLUGINS[floor](bundler))
const codeOf = (result) => result.output.map((file) => file.code ?? '').join('')

const BUILDS = {
  async vite() {
    const build = { write: false, minify: false, lib: { entry, formats: ['es'] } }
    return codeOf((await api.build({ configFile: false, logLevel: 'silent', plugins, build }))[0])
  },
  async rollup() {
    const { nodeResolve } = await import('@rollup/plugin-node-resolve')
    const bundle = await api.rollup({
      input: entry,
      logLevel: 'silent',
      plugins: [plugins, nodeResolve()],
    })
    return codeOf(await bundle.generate(output))
  },
  async rolldown() {
    return codeOf(
      await api.build({ ...input, input: entry, logLevel: 'silent', plugins, write: false }),
    )
  },
  async esbuild() {
    const settings = { bundle: true, write: false, format: 'esm', logLevel: 'silent', ...output }
    return (await api.build({ entryPoints: [entry], plugins, ...settings })).outputFiles[0].text
  },
}
process.stdout.write(await BUILDS[bundler]())
