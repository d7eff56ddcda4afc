import type { Host } from '../base/host.js'
import { dirname, relativeSpecifier } from '../files/paths.js'
import { addressable } from '../resolve/specifier.js'
import { exportName, property, quote } from '../syntax/codegen.js'
import type { SourceModule } from '../syntax/source-module.js'
import type { GlobOptions } from './options.js'
import type { Match } from './search.js'

export function renderKeys(matches: Map<string, Match>): string {
  return `{${[...matches.keys()].map((key) => property(key, '0')).join(', ')}}`
}

/**
 * The object that stands for a glob. Eager imports are added to the module.
 *
 * @param importOptions The second argument for each `import()`, as source text.
 */
export function renderImports(
  matches: Map<string, Match>,
  { eager, export: name, query }: GlobOptions,
  module: SourceModule,
  host: Host,
  importOptions?: string,
): string {
  const folder = dirname(module.file)

  function queryFor(path: string): string {
    if (!host.restoresGlobExtension || query === '' || query === '?raw') return query
    const extension = /[^./]+$/.exec(path)?.[0]
    return extension === undefined ? query : `${query}&lang.${extension}`
  }

  const functionOf = (parameter: string, result: string): string =>
    host.needsEs5 ? `function (${parameter}) { return ${result} }` : `(${parameter}) => ${result}`

  function valueOf({ path, packageSpecifier }: Match): string {
    const specifier = packageSpecifier ?? relativeSpecifier(folder, path)
    const from = quote(addressable({ specifier, file: path, lazy: !eager }, host) + queryFor(path))
    if (!eager) {
      const pick = name === undefined ? '' : `.then(${functionOf('m', `m[${quote(name)}]`)})`
      return functionOf('', `import(${from}${importOptions ? `, ${importOptions}` : ''})${pick}`)
    }
    const local = module.newName()
    const clause = name === undefined ? `* as ${local}` : `{ ${exportName(name)} as ${local} }`
    module.addImport(`import ${clause} from ${from}`)
    return local
  }

  return `{${Array.from(matches, ([key, match]) => property(key, valueOf(match))).join(', ')}}`
}
