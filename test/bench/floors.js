// The least that any tool could do for a job. A target that is out of reach is held against these.
import { readdirSync, readFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'

const GLOB = /meta\s*\.\s*glob\b/

const BARRELS = {
  'lucide-react': 'node_modules/lucide-react/dist/esm/lucide-react.mjs',
  'date-fns': 'node_modules/date-fns/index.js',
  'lodash-es': 'node_modules/lodash-es/lodash.js',
}

/** For each name of a barrel, its file and what it is called there. */
function homesIn(barrel) {
  const homes = new Map()
  const lines = readFileSync(barrel, 'utf8').matchAll(/^export (\*|\{.*\}) from ['"](.*)['"]/gm)
  for (const [, clause, specifier] of lines) {
    const file = resolve(barrel, '..', specifier)
    const [text, pattern] =
      clause === '*'
        ? [readFileSync(file, 'utf8'), /export function (\w+)/g]
        : [clause, / as (\w+)/g]
    for (const [, name] of text.matchAll(pattern))
      homes.set(name, [file, clause === '*' ? name : 'default'])
  }
  return homes
}

/** A plugin that edits each script with this text. */
function editing(bundler, text, edit) {
  const load = ({ path }) => {
    const code = readFileSync(path, 'utf8')
    return text.test(code) ? { contents: edit(code) } : undefined
  }
  return bundler === 'esbuild'
    ? { name: 'floor', setup: (build) => build.onLoad({ filter: /\.js$/ }, load) }
    : { name: 'floor', enforce: 'pre', transform: { filter: { code: text }, handler: edit } }
}

/** Plugins that know the benchmark's files, and so need not parse or resolve. */
export const PLUGINS = {
  /** One hook whose filter looks at each module's text, and matches none. */
  hook: (bundler) => editing(bundler, GLOB, (code) => code),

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
    return editing(bundler, GLOB, expand)
  },

  /** The barrel and its stars are read once and searched as text. Nothing is checked for effects or cycles. */
  direct(bundler) {
    const IMPORT =
      /(import|export) \{ (.*) \} from '(lucide-react|date-fns|lodash-es|.*lib\/index\.js)'/
    let homes
    return editing(bundler, IMPORT, (code) =>
      code.replace(IMPORT, (_, keyword, list, specifier) => {
        homes ??= homesIn(BARRELS[specifier] ?? 'lib/index.js')
        const statements = list.split(', ').map((each) => {
          const [name, local = name] = each.split(' as ')
          const [file, imported] = homes.get(name)
          return `${keyword} { ${imported} as ${local} } from ${JSON.stringify(file)}`
        })
        return statements.join(';')
      }),
    )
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
