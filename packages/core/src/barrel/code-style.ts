import type { Node } from 'oxc-parser'
import { attempt } from '../base/errors.js'
import { isScript } from '../files/languages.js'
import { dirname } from '../files/paths.js'
import { readText } from '../files/text.js'
import { firstModules } from '../folder/index.js'
import { quote } from '../syntax/codegen.js'
import { parse, walk } from '../syntax/parse.js'
import { handWritten, type IndexFile } from './index-file.js'

/** How many of a folder's files have a say. */
const SAMPLE = 9
/** No one writes a larger file by hand. */
const GENERATED_SIZE = 500_000
/** A line that is no comment. A new index has only its markers. */
const HAS_CODE = /^[ \t]*(?!\/\/)\S/m
/** The statements that a formatter ends with a semicolon, where it writes any. */
const SIMPLE = /^(?:ImportDecl|ExportAll|VariableDeclaration|TSTypeAlias|ExpressionSt|Return|Throw)/

export interface CodeStyle {
  quote: (text: string) => string
  semicolon: string
}

/** Above zero for a habit, below zero against it, and zero where the code does not show. */
interface Habits {
  doubleQuotes: number
  semicolons: number
}

const SIGNS: Record<keyof Habits, string> = { doubleQuotes: '"', semicolons: ';' }

/** Some code, which is parsed only if its habits are asked for. */
class Sample {
  readonly file: string
  readonly code: string
  #habits: Habits | undefined

  constructor(file: string, code: string) {
    this.file = file
    this.code = code
  }

  get habits(): Habits {
    return (this.#habits ??= habitsOf(this.file, this.code))
  }
}

/** Quotes and semicolons as the index has them already, or else as most of the folder's code does. */
export function detectStyle(index: IndexFile): CodeStyle {
  // The block's first lines are enough, and a bare `export {}` there shows nothing.
  const own = [handWritten(index), /^[^]*?\bfrom\s*['"].*/.exec(index.block)?.[0] ?? '']
  let sample: Sample[] | undefined
  const shown = own.map((code) => new Sample(index.file, code))

  function has(habit: keyof Habits): boolean {
    const settled = shown.find((each) => each.habits[habit] !== 0)
    if (settled) return settled.habits[habit] > 0
    sample ??= firstModules(
      dirname(index.file),
      SAMPLE,
      (file) => isScript(file) && file !== index.file,
    ).map((file) => new Sample(file, readText(file).text))
    return (
      sample.some(({ code }) => code.includes(SIGNS[habit])) &&
      sample.reduce((sum, each) => sum + Math.sign(each.habits[habit]), 0) > 0
    )
  }

  return {
    quote: has('doubleQuotes') ? quote : singleQuote,
    semicolon: has('semicolons') ? ';' : '',
  }
}

function singleQuote(text: string): string {
  if (/^[\w./-]*$/.test(text)) return `'${text}'`
  return `'${quote(text).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`
}

function habitsOf(file: string, code: string): Habits {
  const habits = { doubleQuotes: 0, semicolons: 0 }
  if (!HAS_CODE.test(code) || code.replaceAll(/ {2,}/g, '').length > GENERATED_SIZE) return habits
  /** JSX attributes and the heads of loops follow rules of their own. */
  const exempt = new Set<Node | null>()
  function count(node: Node): void {
    if (node.type === 'JSXAttribute') exempt.add(node.value)
    if (node.type === 'ForStatement') exempt.add(node.init)
    if (node.type === 'ForOfStatement' || node.type === 'ForInStatement') exempt.add(node.left)
    if (exempt.has(node)) return
    if (node.type === 'Literal' && typeof node.value === 'string') {
      habits.doubleQuotes += code[node.start] === '"' ? 1 : -1
    }
    if (SIMPLE.test(node.type) || (node.type === 'ExportNamedDeclaration' && !node.declaration)) {
      habits.semicolons += code[node.end - 1] === ';' ? 1 : -1
    }
  }
  // A block that a merge has broken has no say.
  attempt(() => walk(parse(file, code).program, count))
  return habits
}
