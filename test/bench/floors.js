// The least that any tool could do for a job. A target that is out of reach is held against these.
import { readdirSync, readFileSync } from 'node:fs'
import { dirname } from 'node:path'

const GLOB = /meta\s*\.\s*glob\b/

/** Plugins that know the benchmark's files, and so need not parse or resolve. */
export const PLUGINS = {
  /** One hook whose filter looks at each module's text, and matches none. */
  hook: () => ({
    name: 'floor',
    transform: { filter: { code: GLOB }, handler() {} },
  }),

  /** The one glob is found by its text, and its folder is listed without a pattern. */
  glob(bundler) {
    const expand = (code) =>
      code.replace(/export default import\.meta\.glob.*/, () => {
        const names = readdirSync('src', { recursive: true })
          .filter((name) => name.endsWith('.js'))
          .map((name) => `./src/${name}`)
          .sort()
        const imports = names.map((name, at) => `import * as m${at} from '${name}'\n`)
        return `${imports.join('')}export default { ${names.map((name, at) => `'${name}': m${at}`)} }`
      })
    const load = ({ path }) => {
      const code = readFileSync(path, 'utf8')
      return GLOB.test(code) ? { contents: expand(code) } : undefined
    }
    return bundler === 'esbuild'
      ? { name: 'floor', setup: (build) => build.onLoad({ filter: /\.js$/ }, load) }
      : { name: 'floor', enforce: 'pre', transform: { filter: { code: GLOB }, handler: expand } }
  },

  /** One chunk whose modules run in order, to which a program's data files are added as base64. */
  program: () => ({
    name: 'floor',
    options: (input) => ({ ...input, experimental: { onDemandWrapping: true } }),
    outputOptions: (output) => ({ ...output, codeSplitting: false, strictExecutionOrder: true }),
    generateBundle(_, bundle) {
      const [chunk] = Object.values(bundle)
      const files = ['yargs/locales', 'mdn-data/css'].flatMap((folder) =>
        readdirSync(`node_modules/${folder}`)
          .filter((name) => name.endsWith('.json'))
          .map((name) => readFileSync(`node_modules/${folder}/${name}`, 'base64')),
      )
      chunk.code += `\n;${JSON.stringify(files)}`
    },
  }),

  /** Each copy is loaded from a cache, and has the query added to its imports after other plugins. */
  copies(bundler) {
    const texts = new Map()
    const read = (file) => texts.get(file) ?? texts.set(file, readFileSync(file, 'utf8')).get(file)
    const declare = (code) => code.replaceAll(/' with \{ instance: '(\w+)' \}/g, "?copy=$1'")
    const redirect = (code, id) => code.replaceAll(".js'", `.js${id.slice(id.indexOf('?'))}'`)
    if (bundler === 'esbuild') {
      const load = ({ path, suffix }) => ({
        contents: suffix ? redirect(read(path), suffix) : declare(read(path)),
        resolveDir: dirname(path),
      })
      return { name: 'floor', setup: (build) => build.onLoad({ filter: /\.js$/ }, load) }
    }
    const filter = { id: /\?copy=/ }
    return [
      {
        name: 'declare',
        enforce: 'pre',
        transform: { filter: { code: /instance:/ }, handler: declare },
      },
      { name: 'load', load: { filter, handler: (id) => read(id.split('?')[0]) } },
      {
        name: 'redirect',
        transform: { filter, handler: (code, id) => ({ code: redirect(code, id), map: null }) },
      },
    ]
  },
}
