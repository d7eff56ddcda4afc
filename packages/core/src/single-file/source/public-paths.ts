import type { Node } from 'oxc-parser'
import type { Context } from '../../base/host.js'
import { isFile } from '../../files/disk.js'
import { resolve } from '../../files/paths.js'
import { quote } from '../../syntax/codegen.js'
import { isImportMeta, isMember, walk } from '../../syntax/parse.js'
import type { SourceModule } from '../../syntax/source-module.js'
import { mark, MARK, splitUrl } from '../marks.js'

/** A whole string, or an attribute in the markup that compilers such as Svelte's put in a string. */
const PUBLIC_PATH = /^\/[^/].*$|(?<=\b(?:src|href|poster)=")\/[^/"][^"]*(?=")/g

/** Marks the strings that name a file in `public/`, as in `<img src="/logo.svg" />`. */
export function markPublicPaths(module: SourceModule, { host, root }: Context): void {
  const folder = host.publicFolder ?? resolve(root, 'public')
  const isPublic = (url: string): boolean => {
    const [path] = splitUrl(url)
    return !path.endsWith('.html') && isFile(resolve(folder, `.${path}`))
  }

  /** The text as an expression, or nothing where it names no such file. */
  function expressionFor(text: string): string | undefined {
    const parts: string[] = []
    let done = 0
    for (const { 0: url, index } of text.matchAll(PUBLIC_PATH)) {
      if (!isPublic(url)) continue
      parts.push(quote(text.slice(done, index)), mark({ kind: 'link', url, use: 'public' }))
      done = index + url.length
    }
    if (parts.length === 0) return undefined
    return [...parts, quote(text.slice(done))].filter((part) => part !== '""').join(' + ')
  }

  walk(module.program, (node, parent) => {
    if (node.type === 'CallExpression' && module.textOf(node.callee) === MARK) return false
    // A glob is expanded later, and its patterns must still be literals then.
    if (node.type === 'CallExpression' && isMember(node.callee, 'glob', isImportMeta)) return false
    if (node.type === 'TSLiteralType' || module.wasEdited(node)) return false
    const text = parent && mayBecomeExpression(node, parent) ? textIn(node) : undefined
    const expression = text === undefined ? undefined : expressionFor(text)
    if (expression === undefined) return true
    if (parent?.type === 'JSXAttribute')
      module.edits.overwrite(node.start, node.end, `{${expression}}`)
    else module.replaceExpression(node, expression)
    return false
  })
}

function textIn(node: Node): string | undefined {
  if (node.type === 'Literal') return typeof node.value === 'string' ? node.value : undefined
  const isPlain = node.type === 'TemplateLiteral' && node.expressions.length === 0
  return isPlain ? (node.quasis[0]?.value.cooked ?? undefined) : undefined
}

/** A path that is compared with something, or that names a module or a key, is not being loaded. */
function mayBecomeExpression(node: Node, parent: Node): boolean {
  if (parent.type === 'BinaryExpression') return parent.operator === '+'
  if ('key' in parent && parent.key === node) return false
  return !/^(?:Import|Export(?!Default)|TaggedTemplate|SwitchCase|MemberExpression|TS(?!As|Satisfies))/.test(
    parent.type,
  )
}
