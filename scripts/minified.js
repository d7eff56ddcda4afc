import { dirname, resolve } from 'node:path'
import { build } from 'esbuild'
import { parseSync } from 'oxc-parser'

const QUERY = /\.js\?minified$/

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
        target: 'es2020',
        // The minifier would otherwise bring these into code that is written for ES5.
        supported: { 'template-literal': false },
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
