import type { CallExpression, Node, Span } from 'oxc-parser'
import { ModweaveError } from '../base/errors.js'
import { show } from '../base/settings.js'
import { readLiteral } from '../syntax/literal.js'
import { isImportMeta, isMember, walk, withoutTypes } from '../syntax/parse.js'
import type { SourceModule } from '../syntax/source-module.js'
import { readGlobOptions, type GlobOptions } from './options.js'

export interface WrittenPattern {
  text: string
  node: Pick<Span, 'start'>
}

export interface GlobCall<Call = Span> {
  node: Call
  patterns: WrittenPattern[]
  options: GlobOptions
  /** The call is the whole argument of `Object.keys`, so nothing need be imported. */
  onlyKeys: boolean
}

const PATTERN_HINT =
  "Write the pattern as a string, with * for the part that varies, as in './*/*.js', and pick from the result at run time."

export function findGlobCalls(
  module: SourceModule,
  warn: (warning: ModweaveError) => void,
): GlobCall<CallExpression>[] {
  const calls: GlobCall<CallExpression>[] = []
  const keysArguments = new Set<Node>()

  walk(module.program, (node) => {
    if (node.type !== 'CallExpression') return
    const [first, second, third] = node.arguments
    if (first && isMember(node.callee, 'keys', isObjectConstructor)) {
      keysArguments.add(withoutTypes(first))
    }
    if (!isMember(node.callee, 'glob', isImportMeta)) return
    if (!first || third) {
      throw new ModweaveError('INVALID_GLOB', {
        reason: `import.meta.glob takes one or two arguments, not ${node.arguments.length}.`,
        hint: "Pass a pattern or an array of them, then the options: import.meta.glob(['./a/*.js', './b/*.js'], { eager: true }).",
        value: module.textOf(node),
        place: module.placeOf(third ?? node),
      })
    }
    calls.push({
      node,
      patterns: readPatterns(module, first),
      options: readGlobOptions(module, second, warn),
      onlyKeys: keysArguments.has(node),
    })
  })
  return calls
}

function isObjectConstructor(node: Node): boolean {
  return node.type === 'Identifier' && node.name === 'Object'
}

function readPatterns(module: SourceModule, argument: Node): WrittenPattern[] {
  const bare = withoutTypes(argument)
  const nodes = bare.type === 'ArrayExpression' ? bare.elements : [bare]
  return nodes
    .filter((node) => node !== null)
    .map((node) => {
      const text = readLiteral(module, node, PATTERN_HINT)
      if (typeof text === 'string') return { text: withGlobEscapes(node) ?? text, node }
      throw new ModweaveError('INVALID_GLOB', {
        reason: `A glob pattern must be a string, not ${show(text)}.`,
        hint: "Write one such as './pages/*.js'.",
        value: text,
        place: module.placeOf(node),
      })
    })
}

/** Vite reads a template's raw text, so in `./\[id\]*.js` single backslashes reach the matcher. */
function withGlobEscapes(wrapped: Node): string | undefined {
  const node = withoutTypes(wrapped)
  if (node.type !== 'TemplateLiteral' || node.expressions.length > 0) return undefined
  const { raw } = node.quasis[0]!.value
  return /\\[\\ux]/.test(raw) ? undefined : raw
}
