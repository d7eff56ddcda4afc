import { dirname, resolve } from 'node:path'
import { build } from 'esbuild'
import { parseSync } from 'oxc-parser'

const QUERY = /\.js\?minified$/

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
      const { outputFiles } = await build({
        entryPoints: [id.replace(QUERY, '.ts')],
        bundle: true,
        format: 'esm',
        minify: true,
        write: false,
        ...(/[\\/]factory[\\/][^\\/]*$/.test(id) ? FOR_FACTORIES : FOR_ANY_OUTPUT),
      })
      const code = `export default ${JSON.stringify(asExpression(outputFiles[0].text))}`
      return { code, map: { mappings: '' } }
    },
  },
}

function asExpression(code) {
  const { body } = parseSync('minified.js', code).program
  const { start, specifiers } = body.pop()
  const { local } = specifiers.find(({ exported }) => exported.name === 'default')
  const isOneFunction = body.length === 1 && body[0].type === 'FunctionDeclaration'
  const statements = code.slice(0, start)
  return isOneFunction ? `(${statements})` : `(function(){${statements}return ${local.name}})()`
}
