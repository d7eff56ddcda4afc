import type { Node } from 'oxc-parser'
import { ModweaveError } from '../../base/errors.js'
import { FileCache } from '../../files/cache.js'
import {
  isComponent,
  isDeclaration,
  isSource,
  languageOf,
  type Language,
} from '../../files/languages.js'
import { decode, isAscii, notUtf8, readText, type Text } from '../../files/text.js'
import { scriptsOf } from '../component.js'
import { parseAround } from '../outline.js'
import { isMember, walk } from '../parse.js'
import { shapeFromCommonJs } from './commonjs.js'
import { shapeFromStatements } from './from-statements.js'
import { shapeFromSyntax } from './from-syntax.js'
import type { Shape } from './shape.js'
import { readStatements, type Statements } from './statements.js'

const shapes = new FileCache((file, bytes) => shapeOfText(file, decode(bytes, file)))

const IGNORE = /^\uFEFF?(?:#!.*\s)?\s*(?:\/\/|<!--)[ \t]*modweave:ignore(?![\w-])/
const ignored = new FileCache((_, bytes) => {
  const head = bytes.subarray(0, 512).toString('latin1')
  // Without these, a byte-order mark and UTF-16 are like ASCII.
  return IGNORE.test(head.replaceAll(/[^\t-~]/g, ''))
})

/** Whether a file asks to be no module of its folder. It need not parse. */
export const startsWithIgnore = (file: string): boolean => ignored.get(file)

/** @param statements What the quick reader gave, for a caller that has asked it already: `null` where it declined. */
export function shapeOfText(file: string, text: Text, statements?: Statements | null): Shape {
  const shape = shapeIn(file, text, statements)
  return IGNORE.test(text.text) ? { ...shape, isIgnored: true } : shape
}

function shapeIn(file: string, { text, encoding }: Text, statements?: Statements | null): Shape {
  if (encoding !== 'latin1') return shapeOf(file, text, undefined, statements)
  try {
    const shape = shapeOf(file, text)
    if (isAscii([...shape.exports.keys()].join())) return shape
  } catch (error) {
    // The same text without the bytes that we may have misread.
    shapeOf(file, text.replaceAll(/[\x80-\xff]/g, '_'))
    if (!(error instanceof ModweaveError)) throw error
  }
  throw notUtf8(file, 'its names cannot be read')
}

/**
 * The one export reader. It reads a file again only once that has changed, and runs nothing.
 *
 * @param isOnce The process will not ask again, so the file need not be remembered.
 */
export function readShape(file: string, isOnce = false): Shape {
  if (!isSource(file)) return onlyDefault()
  return isOnce ? shapeOfText(file, readText(file)) : shapes.get(file)
}

export function shapeOf(
  file: string,
  code: string,
  language?: Language,
  known?: Statements | null,
): Shape {
  if (language === undefined && isComponent(file)) return shapeOfComponent(file, code)
  const lang = language ?? languageOf(file)
  const statements =
    lang === 'dts' || known === null ? undefined : (known ?? readStatements(code, lang))
  return (
    (statements && shapeFromStatements(statements, code, lang.startsWith('ts'))) ??
    parseShape(file, code, lang)
  )
}

/** The shape by the full parser, which reads every form. */
export function parseShape(file: string, code: string, language: Language): Shape {
  const parsed = parseAround(file, code, /\bmodule\s*\.\s*exports\b/, language)
  const shape = shapeFromSyntax(parsed, code, isDeclaration(file))
  if (shape.format !== 'script' || !code.includes('exports')) return shape
  return shapeFromCommonJs(code, assignsExports(parsed.program))
}

function onlyDefault(): Shape {
  const exports: Shape['exports'] = new Map([
    ['default', { internal: false, local: undefined, kind: 'value' }],
  ])
  return { format: 'module', exports, requests: [], hasOwnCode: true }
}

function shapeOfComponent(file: string, markup: string): Shape {
  const shape = onlyDefault()
  for (const { code, language, attributes } of scriptsOf(markup, file)) {
    const { exports, requests } = shapeOf(file, code, language)
    shape.requests.push(...requests)
    // What the other kind of script exports belongs to each instance of the component.
    const isModuleScript = file.endsWith('.vue')
      ? attributes.setup === undefined
      : attributes.module !== undefined || attributes.context === 'module'
    if (isModuleScript) shape.exports = new Map([...exports, ...shape.exports])
    // Vue lets `<script setup>` export types, which many components call just `Props`.
    for (const [name, each] of attributes.setup === undefined ? [] : exports)
      if (!shape.exports.has(name)) shape.exports.set(name, { ...each, isWeak: true })
  }
  return shape
}

function assignsExports(program: Node): boolean {
  const isModule = (node: Node): boolean => node.type === 'Identifier' && node.name === 'module'
  let found = false
  walk(program, (node) => {
    found ||= node.type === 'AssignmentExpression' && isMember(node.left, 'exports', isModule)
  })
  return found
}
