import type { Node, ParseResult } from 'oxc-parser'
import { attempt, ModweaveError, placeIn, systemCode, unlessError } from '../base/errors.js'
import { lazy } from '../base/lazy.js'
import { isScript, isTypeScript, languageOf, type Language } from '../files/languages.js'

const oxc = lazy<typeof import('oxc-parser')>('oxc-parser')

/** Callers often ask about one text twice in a row: for its language, and then for its tree. */
let last: { code: string; key: string; result: ParseResult } | undefined

/** @param isStrict Also finds what needs scopes, such as a name that is declared twice. */
export function parse(
  file: string,
  code: string,
  lang: Language = languageOf(file),
  isStrict = false,
): ParseResult {
  const key = `${lang} ${isStrict} ${file}`
  const known = last?.key === key && last.code === code ? last.result : undefined
  const result = known ?? parseAnew(file, code, lang, isStrict)
  last = code.length < 200_000 ? { code, key, result } : undefined
  return result
}

function parseAnew(file: string, code: string, lang: Language, isStrict: boolean): ParseResult {
  // A shebang must come first. Behind a byte-order mark it becomes a comment of the same length.
  const text = code.startsWith('\uFEFF#!') ? ` //${code.slice(3)}` : code
  function parseAs(sourceType: 'module' | 'commonjs'): ParseResult {
    const options = { lang, sourceType, preserveParens: false, showSemanticErrors: isStrict }
    try {
      return oxc().parseSync(file, text, options)
    } catch (cause) {
      // The tree reaches JavaScript as one string of JSON.
      if (systemCode(cause) !== 'GenericFailure') throw cause
      throw new ModweaveError('LIMIT_EXCEEDED', {
        reason: 'The syntax tree of this file passes 512 MB.',
        hint: 'Exclude it, or move its data to a JSON file.',
        place: { file },
        cause,
      })
    }
  }

  const asModule = parseAs('module')
  const [error] = asModule.errors
  // Published declarations often break rules that only a type checker cares about.
  if (!error || (lang === 'dts' && asModule.program.body.length > 0)) return asModule
  const asCommonJs = parseAs('commonjs')
  if (asCommonJs.errors.length === 0) return asCommonJs

  throw new ModweaveError('SYNTAX_ERROR', {
    reason: `${error.message.replace(/\.$/, '')}.`,
    hint: 'Correct the syntax, or exclude the file.',
    place: placeIn(file, code, error.labels[0]?.start ?? 0),
  })
}

export function childrenOf(node: Node): Node[] {
  const fields = node as unknown as Record<string, Node | (Node | null)[] | null | undefined>
  const children: Node[] = []
  for (const key of oxc().visitorKeys[node.type] ?? []) {
    const field = fields[key]
    if (!Array.isArray(field)) {
      if (field) children.push(field)
    } else {
      for (const each of field) if (each) children.push(each)
    }
  }
  return children
}

/**
 * Visits every node in source order, parents first; `false` skips a node's children. oxc's own `Visitor` keeps its handlers alive,
 * and recursion would overflow on a long chain of operators.
 */
export function walk(
  root: Node,
  visit: (node: Node, parent: Node | undefined) => boolean | void,
): void {
  const nodes = [root]
  const parents: Node[] = []
  for (let node = nodes.pop(); node; node = nodes.pop()) {
    if (visit(node, parents.pop()) === false) continue
    const children = childrenOf(node)
    for (let at = children.length - 1; at >= 0; at--) {
      nodes.push(children[at]!)
      parents.push(node)
    }
  }
}

/** The expression inside `as`, `satisfies`, `!` and `<T>`, which mean nothing at run time. */
export function withoutTypes(node: Node): Node {
  switch (node.type) {
    case 'TSAsExpression':
    case 'TSSatisfiesExpression':
    case 'TSNonNullExpression':
    case 'TSTypeAssertion':
      return withoutTypes(node.expression)
    default:
      return node
  }
}

/** Whether the node is `<object>.<name>`. */
export function isMember(
  node: Node,
  name: string,
  isObject: (object: Node) => boolean = () => true,
): boolean {
  const member = withoutTypes(node)
  return (
    member.type === 'MemberExpression' &&
    !member.computed &&
    member.property.name === name &&
    isObject(withoutTypes(member.object))
  )
}

export function isImportMeta(node: Node): boolean {
  return node.type === 'MetaProperty' && node.meta.name === 'import'
}

/** The language of a file, which its syntax tells where its extension does not. */
export function languageFor(file: string, source: string): Language {
  const candidates: Language[] = isTypeScript(file)
    ? [languageOf(file)]
    : isScript(file)
      ? ['js', 'jsx']
      : ['js', 'jsx', 'ts', 'tsx']
  const reads = (language: Language): boolean =>
    unlessError(attempt(() => parse(file, source, language))) !== undefined
  return candidates.length === 1 ? candidates[0]! : (candidates.find(reads) ?? 'jsx')
}
