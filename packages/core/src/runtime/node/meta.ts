/** The `import.meta` of a file, for CommonJS output and for a module's place inside. */
export default function metaOf(require: NodeJS.Require, filename: string) {
  const { pathToFileURL } = require('url') as typeof import('node:url')
  const path = require('path') as typeof import('node:path')
  const url = pathToFileURL(filename).href

  function resolve(specifier: string): string {
    if (/^(?:\.{0,2}\/|\w+:)/.test(specifier)) return new URL(specifier, url).href
    const found = require.resolve(specifier)
    return path.isAbsolute(found) ? pathToFileURL(found).href : `node:${found}`
  }
  return { url, filename, dirname: path.dirname(filename), resolve }
}
