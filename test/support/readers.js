// Holds the quick readers of syntax against the full parser.
import { isDeepStrictEqual } from 'node:util'
import { languageOf } from '../../packages/core/src/files/languages.ts'
import { hasTopLevelAwait } from '../../packages/core/src/syntax/bindings.ts'
import { shapeFromStatements } from '../../packages/core/src/syntax/exports/from-statements.ts'
import { shapeFromSyntax } from '../../packages/core/src/syntax/exports/from-syntax.ts'
import { readStatements } from '../../packages/core/src/syntax/exports/statements.ts'
import { importSitesOf } from '../../packages/core/src/syntax/import-sites.ts'
import { awaitsAtTopLevel } from '../../packages/core/src/syntax/outline.ts'
import { parse, walk } from '../../packages/core/src/syntax/parse.ts'
import { Scanner } from '../../packages/core/src/syntax/scanner.ts'

/** Which readers differ from the parser on a valid script, and whether its shape needed no parser. */
export function compareReaders(file, code) {
  const language = languageOf(file)
  const parsed = parse(file, code)
  const statements = readStatements(code, language)
  const shape = statements && shapeFromStatements(statements, code, language.startsWith('ts'))
  const listed = (each) => ({ ...each, exports: [...each.exports] })
  const hasCalls = importSitesOf(parsed.program, code).some(({ kind }) => kind !== 'static')
  const agrees = {
    shape: !shape || isDeepStrictEqual(listed(shape), listed(shapeFromSyntax(parsed, code, false))),
    calls: !statements || statements.hasCalls || !hasCalls,
    await: awaitsAtTopLevel(file, code) === hasTopLevelAwait(parsed.program),
    literals: findsLiterals(code, language, parsed),
  }
  return { differing: Object.keys(agrees).filter((name) => !agrees[name]), isQuick: Boolean(shape) }
}

function findsLiterals(code, language, { program }) {
  const scanned = new Set()
  const isJsx = new Uint8Array(code.length)
  function literal(kind, start, end) {
    if (kind === 'jsx') isJsx.fill(1, start, end)
    else if (/string|regexp/.test(kind)) scanned.add(start)
  }
  if (!new Scanner(code, language, undefined, { literal }).finish()) return true
  const expected = new Set()
  let agreesOnJsx = true
  walk(program, (node, parent) => {
    const isMarkup = node.type.startsWith('JSX') || parent?.type === 'JSXAttribute'
    if (/^(?:Identifier|Literal|JSXIdentifier|JSXText)$/.test(node.type))
      agreesOnJsx &&= isMarkup === Boolean(isJsx[node.start])
    if (!isMarkup && node.type === 'Literal' && (node.regex || typeof node.value === 'string'))
      expected.add(node.start)
  })
  return agreesOnJsx && isDeepStrictEqual(scanned, expected)
}
