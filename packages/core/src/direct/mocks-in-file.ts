import type { Node } from 'oxc-parser'
import { attempt, ModweaveError, unlessError } from '../base/errors.js'
import { FileCache } from '../files/cache.js'
import { isRelative, withoutExtension } from '../files/paths.js'
import { decode } from '../files/text.js'
import { importSitesOf } from '../syntax/import-sites.js'
import { keyOf, stringOf } from '../syntax/literal.js'
import { mockedSpecifierIn } from '../syntax/mock-calls.js'
import { parse, walk } from '../syntax/parse.js'

const MOCKS = /mock|spyOn/i
export const TEST_NAME = /[._-](?:test|spec)\.\w+$|\/__tests__\//i
const SET_UP_NAME = /set-?up[^/]*$/i
const TEST_CALL = /^[ \t]*(?:describe|it|test)(?:\.\w+)?\(/m
const AUTOMOCK = /\bjest\s*\.(?:enableAutomock|autoMockOn)\(/
/** As in `{ './db.js': stub }`. It starts at the dot, which a search finds faster than the brace. */
const RELATIVE_KEY = /\.\/(?<=[{,]\s*['"]\.?\.\/)[^'"\n]*['"]\s*:/
const MAY_BE_MOCKED = /(?:mock\w*\(|require\w*\(|\*\s*as\s+\w+\s+from)\s*['"]([^'"\n]+)/gi
const SPY = /\b(?:spyOn|replaceProperty)\(\s*([\w$]+)\s*(?:,|as\b)/g
const SPECIFIER = /^[\w@~#$./-]+$/

/** Stands for all specifiers, in a file that turns automatic mocks on. */
export const EVERY_MODULE = '*'

const isTest = (file: string, code: string): boolean =>
  TEST_NAME.test(file) || SET_UP_NAME.test(file) || TEST_CALL.test(code)

/** False where the text alone shows that `mocksIn` has nothing. */
export function mayMock(file: string, code: string): boolean {
  return (
    MOCKS.test(code) ||
    MOCKS.test(file) ||
    RELATIVE_KEY.test(code) ||
    (/\*\s*as\s/.test(code) && isTest(file, code))
  )
}

/** The specifiers of the modules that a file mocks, or takes whole, as it must in order to spy on them. */
export const mocksIn = new FileCache((file, bytes): string[] => {
  // Jest applies `__mocks__/name.js` to a package without being asked.
  const manual = /\/__mocks__\/(.+)/.exec(withoutExtension(file))?.[1]
  const code = unlessError(attempt(() => decode(bytes, file).text)) ?? ''
  const parsed = mayMock(file, code) ? attempt(() => parse(file, code)) : undefined
  const specifiers = [manual, AUTOMOCK.test(code) ? EVERY_MODULE : undefined]
  if (parsed instanceof ModweaveError) {
    // The runner's compiler may know its syntax, such as Flow's.
    for (const [, specifier] of code.matchAll(MAY_BE_MOCKED)) specifiers.push(specifier)
  } else if (parsed) {
    const isSpying = isTest(file, code) || /\bspyOn\b|\breplaceProperty\b/.test(code)
    const spied = Array.from(code.matchAll(SPY), ([, object]) => object!)
    for (const { kind, names, specifier, node } of isSpying
      ? importSitesOf(parsed.program, code)
      : [])
      if (kind !== 'static' || takesWhole(node, names, spied)) specifiers.push(specifier)
    specifiers.push(...namedAsMocks(parsed.program))
  }
  return specifiers.filter((each) => each !== undefined)
})

/** To Babel, the default import of CommonJS may be all of its exports. */
function takesWhole(node: Node, names: readonly string[], spied: readonly string[]): boolean {
  if (node.type !== 'ImportDeclaration') return false
  const main = node.specifiers.find(({ type }) => type === 'ImportDefaultSpecifier')
  return names.includes('*') || (main !== undefined && spied.includes(main.local.name))
}

function namedAsMocks(program: Node): Set<string> {
  const named = new Set<string>()
  const strings = new Set<string>()
  let isComputed = false
  walk(program, (node) => {
    const argument = mockedSpecifierIn(node)
    const specifier = argument && stringOf(argument)
    if (specifier !== undefined) named.add(specifier)
    else isComputed ||= argument !== undefined
    for (const key of stubbedIn(node)) named.add(key)

    const text = stringOf(node)
    if (text !== undefined && SPECIFIER.test(text)) strings.add(text)
    return node.type !== 'ImportDeclaration'
  })
  // With `vi.doMock(path)`, any string of the file may be that path.
  return isComputed ? new Set([...named, ...strings]) : named
}

/** What other tools replace: by `mockModule('./db.js')`, or by `load('./a.js', { './db.js': stub })`. */
function stubbedIn(node: Node): string[] {
  if (node.type !== 'CallExpression') return []
  const [first, table] = node.arguments
  const specifier = first && stringOf(first)
  if (specifier === undefined) return []
  const isMock = node.callee.type === 'Identifier' && /mock/i.test(node.callee.name)
  const stubs = table?.type === 'ObjectExpression' ? table.properties : []
  const keys = stubs.flatMap((each) => (each.type === 'Property' && keyOf(each)) || [])
  return [...(isMock ? [specifier] : []), ...keys].filter(isRelative)
}
