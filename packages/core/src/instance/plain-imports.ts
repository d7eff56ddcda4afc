import { isScript } from '../files/languages.js'
import { Scanner, stopAt, type Literal } from '../syntax/scanner.js'
import type { SourceModule } from '../syntax/source-module.js'
import type { InstanceImport } from './attributes.js'

const WITH = stopAt(String.raw`\bwith\b`)
const CLAUSE = /\s*with\s*\{\s*instance\s*:\s*(?:'([^'\\\n\r]+)'|"([^"\\\n\r]+)")\s*(?:,\s*)?\}/y
/** Attributes may also stand in an `import()`, or behind the older keyword. */
const OTHER_FORMS = /\bimport\s*[(/]|\bassert\b/

/**
 * Reads the usual imports, `from './a.js' with { instance: 'a' }`, without a tree, and so without
 * loading the parser. It gives nothing for a module with any other attribute or form, which
 * `findInstanceImports` then reads.
 */
export function plainInstanceImports({
  file,
  code,
  language,
}: SourceModule): InstanceImport[] | undefined {
  if (!isScript(file) || OTHER_FORMS.test(code)) return undefined
  let node = { start: 0, end: 0 }
  function literal(kind: Literal, start: number, end: number): void {
    if (kind === 'string') node = { start, end }
  }
  const scanner = new Scanner(code, language, WITH, { literal })
  const found: InstanceImport[] = []
  while (scanner.next() !== undefined) {
    // In a module, only attributes have this keyword behind a string.
    CLAUSE.lastIndex = node.end
    const match = scanner.depth === 0 && node.end === scanner.previous + 1 && CLAUSE.exec(code)
    const specifier = code.slice(node.start + 1, node.end - 1)
    if (!match || node.end === 0 || specifier.includes('\\')) return undefined
    found.push({
      source: { specifier, node },
      name: match[1] ?? match[2]!,
      copy: 'package',
      share: [],
      replace: [],
      ours: [],
      clause: { start: node.end, end: CLAUSE.lastIndex },
    })
  }
  return scanner.hasFailed ? undefined : found
}
