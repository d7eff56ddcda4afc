import { isBuiltin } from 'node:module'
import type { MagicString } from 'magic-string'
import { slash } from '../../files/paths.js'
import { isEsForNode } from '../../resolve/packages.js'
import isMain from '../../runtime/node/is-main.js?minified'
import setMainModule from '../../runtime/node/main-module.js?minified'
import metaOf from '../../runtime/node/meta.js?minified'
import { matchesInCode } from '../../syntax/outline.js'
import { Scanner, stopAt } from '../../syntax/scanner.js'
import { entryIdsOf } from '../lazy/graph.js'
import { DYNAMIC_IMPORT, FILES, type NodeFiles } from '../node/files.js'
import { IMPORT_META, TABLE } from '../syntax.js'
import type { Chunk } from './built.js'

/** Gives Node's own `require`, from the output's place. */
export const REAL_REQUIRE = '__modweave_require__()'

/** The output may run on a Node before 20.11, which lacks that property. */
export const OWN_FILE =
  '(import.meta.filename??globalThis.process.argv[1]??globalThis.process.execPath)'

/** Whether Node started an ES output, as opposed to importing it. */
export const IS_MAIN = `(import.meta.main??${isMain}(import.meta.url))`

/** What CommonJS dependencies expect to find, and an ES module lacks. */
const GLOBALS: Record<string, string> = {
  require: `var require=${REAL_REQUIRE};`,
  __filename: `var __filename=${OWN_FILE};`,
  __dirname: `var __dirname=${OWN_FILE}.replace(/[\\\\/][^\\\\/]*$/,"");`,
}
const NAMES = stopAt(String.raw`\b(?:require|__filename|__dirname)(?![\w$])`)
/** It starts at the name, which a search finds much faster than any word before it. */
const MAY_DECLARE =
  /(?:require|__(?:file|dir)name)\b(?:(?<=\b(?:var|let|const|function|as|import) \w+)|(?= ?=[^=])(?<=,\s*\w+))/g

export function looksLikeNode({ code, graph }: Chunk): boolean {
  return code.startsWith('#!') || [...graph.modules.keys()].some(isBuiltin)
}

/** What a script for Node needs before its code, and after it. */
export function nodeAdditions(
  edits: MagicString,
  { code, format, graph }: Chunk,
  files: NodeFiles,
  { usesRequire, usesMeta }: { usesRequire: boolean; usesMeta: boolean },
): { prelude: string; definitions: string } {
  const isModule = format === 'es'
  const table = files.definition(REAL_REQUIRE)
  // The table wraps `fs` before any module can take functions from it.
  let prelude = table === undefined ? '' : `var ${FILES}=${TABLE}();`
  let definitions = table === undefined ? '' : `\nfunction ${TABLE}(){return ${table}}`

  const hadMainModule = isModule && !isEsForNode(slash(entryIdsOf(graph).at(-1)!))
  if (hadMainModule && (files.hasScripts || /\.main(?:Module)?\b/.test(code)))
    prelude = `${IS_MAIN}&&${setMainModule}(${OWN_FILE});${prelude}`
  if (isModule)
    prelude += missingGlobals(code)
      .map((name) => GLOBALS[name])
      .join('')
  if (usesMeta || code.includes(IMPORT_META))
    prelude += `var ${IMPORT_META}=${isModule ? 'import.meta' : `${metaOf}(require,__filename)`};`
  if (usesMeta && isModule && files.hasPackages) prelude += `${FILES}.resolveFor(import.meta);`
  const imports = files.hasScripts
    ? matchesInCode(
        code,
        /(?<![\w$.])import(?=\s*\((?!\s*["'][^"']*["']\s*[,)])(?![^()]*\)\s*\{))/g,
      )
    : []
  for (const { index } of imports) edits.update(index, index + 'import'.length, DYNAMIC_IMPORT)
  if (imports.length > 0 || files.hasWaitingModules)
    definitions += `\nasync function ${DYNAMIC_IMPORT}(id,options){const from=${FILES}.importer(id);return from?(await import(from)).default(id,options):import(id,options)}`

  if (usesRequire || (prelude + definitions).includes(REAL_REQUIRE)) {
    definitions += isModule
      ? `\nimport{createRequire as __modweave_create__}from"node:module";function ${REAL_REQUIRE}{return __modweave_create__(${OWN_FILE})}`
      : `\nfunction ${REAL_REQUIRE}{return require}`
  }
  return { prelude, definitions }
}

function missingGlobals(code: string): string[] {
  const used = Object.keys(GLOBALS).filter((name) =>
    new RegExp(`(?<![\\w$.])${name}\\s*[^\\w\\s$]`).test(code),
  )
  const last = used.length > 0 ? [...code.matchAll(MAY_DECLARE)].at(-1) : undefined
  if (!last) return used
  const declared = new Set<string>()
  const scanner = new Scanner(code, 'js', NAMES)
  for (let name; scanner.end <= last.index + last[0].length && (name = scanner.next());) {
    const { start, end, depth } = scanner
    const before = code.slice(Math.max(0, start - 12), start)
    const isDeclarator = /,\s*$/.test(before) && /^\s*=[^=]/.test(code.slice(end, end + 4))
    const isDeclared =
      /\b(?:as|import)\s+$/.test(before) ||
      (depth === 0 && (isDeclarator || /\b(?:var|let|const|function)\s+$/.test(before)))
    if (isDeclared) declared.add(name)
  }
  return used.filter((name) => !declared.has(name))
}
