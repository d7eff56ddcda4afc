import { isBuiltin } from 'node:module'
import { Scanner, stopAt } from '../../syntax/scanner.js'
import type { Chunk } from './built.js'

/** A thread that starts from a `data:` URL has no file of its own. */
const OWN_FILE = '(import.meta.filename??process.argv[1]??process.execPath)'

const DEFINITIONS: Record<string, string> = {
  require: `import{createRequire as __modweave_require__}from"node:module";var require=__modweave_require__(${OWN_FILE});`,
  __filename: `var __filename=${OWN_FILE};`,
  __dirname: 'var __dirname=import.meta.dirname;',
}

const NAMES = stopAt(String.raw`\b(?:require|__filename|__dirname)\b`)

/** What CommonJS dependencies expect to find, and an ES module for Node lacks. */
export function commonJsGlobals(
  { code, format, graph }: Chunk,
  isForNode: boolean | undefined,
): string {
  const looksLikeNode = (): boolean =>
    code.startsWith('#!') || [...graph.modules.keys()].some(isBuiltin)
  if (format !== 'es' || !(isForNode ?? looksLikeNode())) return ''
  if (!/\b(?:require|__filename|__dirname)\b/.test(code)) return ''

  const [used, declared] = [new Set<string>(), new Set<string>()]
  const scanner = new Scanner(code, 'js', NAMES)
  for (let name; (name = scanner.next()) !== undefined;) {
    const { start, end, depth } = scanner
    const before = code.slice(Math.max(0, start - 12), start)
    const isDeclared =
      /\b(?:as|import)\s+$/.test(before) ||
      (depth === 0 &&
        (/\b(?:var|let|const|function)\s+$/.test(before) ||
          /^\s*=[^=]/.test(code.slice(end, end + 4))))
    if (Object.hasOwn(DEFINITIONS, name)) (isDeclared ? declared : used).add(name)
  }
  return [...used].flatMap((name) => (declared.has(name) ? [] : DEFINITIONS[name])).join('')
}
