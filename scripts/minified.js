import { dirname, resolve } from 'node:path'
import { build } from 'esbuild'
import { parseSync, Visitor } from 'oxc-parser'

const QUERY = /\.js\?minified$/

/**
 * This code joins a finished chunk. The bundler has not seen it, and so has not renamed a top-level
 * `class Buffer` or `function process` of the program, which would hide the global.
 */
const AFTER_BUNDLING = /[\\/]runtime[\\/](?:node|browser|cycle-errors|inflate)\b/
const NO_GLOBAL = /^(?:globalThis|undefined|arguments|default|catch|finally|return|throw|delete)$/

/** The minifier would otherwise bring template literals into code that is written for ES5. */
const FOR_ANY_OUTPUT = { target: 'es2020', supported: { 'template-literal': false } }
/** This runtime has a size limit, and the user's bundler lowers it like any other module. */
const FOR_FACTORIES = {
  target: 'es2022',
  // What the linker notes on a module for itself.
  mangleProps:
    /^(?:status|parents|pending|settle|turn|low|root|promise|primed|imported|getNamespace|definition)$/,
}

/**
 * A Rolldown plugin for the code that ships in users' output. `import text from './a.js?minified'`
 * gives one JavaScript expression, whose value is the default export of `a.ts`.
 */
export const minified = {
  name: 'minified',
  resolveId: {
    filter: { id: QUERY },
    handler: (specifier, importer) => resolve(dirname(importer), specifier),
  },
  load: {
    filter: { id: QUERY },
    async handler(id) {
      const file = id.replace(QUERY, '.ts')
      const settings = /[\\/]factory[\\/][^\\/]*$/.test(id) ? FOR_FACTORIES : FOR_ANY_OUTPUT
      const plain = await minify(file, settings)
      const text = AFTER_BUNDLING.test(id)
        ? await minify(file, { ...settings, define: throughGlobalThis(plain) })
        : plain
      const code = `export default ${JSON.stringify(asExpression(text))}`
      return { code, map: { mappings: '' } }
    },
  },
}

async function minify(file, settings) {
  const common = { bundle: true, format: 'esm', minify: true, write: false }
  return (await build({ entryPoints: [file], ...common, ...settings })).outputFiles[0].text
}

/** esbuild's `define` replaces only the names that the code does not declare, so this may list too many. */
function throughGlobalThis(code) {
  const names = []
  // The minifier's own names are shorter.
  const Identifier = ({ name }) => name.length > 2 && !NO_GLOBAL.test(name) && names.push(name)
  new Visitor({ Identifier }).visit(parseSync('minified.js', code).program)
  return Object.fromEntries(names.map((name) => [name, `globalThis.${name}`]))
}

function asExpression(code) {
  const { body } = parseSync('minified.js', code).program
  const { start, specifiers } = body.pop()
  const { local } = specifiers.find(({ exported }) => exported.name === 'default')
  const isOneFunction = body.length === 1 && body[0].type === 'FunctionDeclaration'
  const statements = code.slice(0, start)
  return isOneFunction ? `(${statements})` : `(function(){${statements}return ${local.name}})()`
}
