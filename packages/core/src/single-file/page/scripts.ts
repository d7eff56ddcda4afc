import { isRecord } from '../../base/settings.js'
import { decodeDeclared } from '../../files/text.js'
import { requestOf } from '../../syntax/exports/from-syntax.js'
import { stringOf } from '../../syntax/literal.js'
import { parse, walk } from '../../syntax/parse.js'
import type { Chunk } from '../embed/built.js'
import { ScriptEmbedder, type Embedding } from '../embed/script.js'
import { bytesOf, placeOfText } from '../embed/site.js'
import { mapAfter, mapComment, splitMapComment } from '../embed/source-map.js'
import { isLocalUrl } from '../marks.js'
import { notEmbeddable } from '../problems.js'
import {
  attribute,
  removeAttributes,
  setAttribute,
  setText,
  textOf,
  type Element,
} from './document.js'
import { breaksOutOfScript, escapeForScript } from './escape.js'
import { hashOf } from './policy.js'

/** A script on its way into the page. */
export interface PageScript {
  element: Element
  code: string
  definitions: string
  styles: string[]
  /** The comment that ends it, and the source map that the comment means. */
  map?: { comment: string; fileName: string; json: string; isInline: boolean }
}

/** Nothing for a script that loads no local file. */
export async function embedScript(
  element: Element,
  page: string,
  embedding: Embedding,
  chunkFor: (url: string) => Chunk | undefined,
  toOutput: string,
): Promise<PageScript | undefined> {
  const url = attribute(element, 'src')
  const type = attribute(element, 'type')?.trim().toLowerCase() ?? ''
  if (url === undefined) checkInline(textOf(element), type, page)
  if (url === undefined || !isLocalUrl(url)) return undefined

  const chunk =
    chunkFor(url) ??
    (type === 'module'
      ? await embedding.bundleScript(embedding.site.get(url, page).name)
      : undefined)
  if (!chunk) {
    const source = embedding.site.get(url, page)
    const text = decodeDeclared(bytesOf(source), attribute(element, 'charset'), source.name)
    return {
      element,
      code: escapeForScript(splitMapComment(text).code).toString(),
      definitions: '',
      styles: [],
    }
  }

  if (chunk.format === 'es') setAttribute(element, 'type', 'module')
  const { code, url: mapUrl } = splitMapComment(chunk.code)
  const { edits, definitions, styles } = await new ScriptEmbedder(embedding).embed({
    ...chunk,
    code,
  })
  const escaped = escapeForScript(edits.toString())
  const json = mapAfter(escaped, mapAfter(edits, chunk.map))
  const script = { element, code: escaped.toString(), definitions, styles }
  if (json === undefined) return script

  // Positions in an inline script count from its own start only where it has a name.
  const isInline = mapUrl?.startsWith('data:') ?? false
  const fileName = `${chunk.fileName}.map`

  const comment = `\n//# sourceURL=${encodeURI(toOutput + chunk.fileName)}${mapComment(mapUrl, json)}`
  return { ...script, map: { comment, fileName, json, isInline } }
}

/** Puts the final text into the element, and gives the hash by which a policy allows it. */
export function placeScript(element: Element, text: string): string {
  // An HTML parser makes every line end a line feed, and so does JavaScript in a template.
  const code = text.replaceAll(/\r\n?/g, '\n')
  const isModule = attribute(element, 'type') === 'module'
  const needsSource = ['onload', ...(isModule ? [] : ['defer', 'async'])].some(
    (name) => attribute(element, name) !== undefined,
  )
  removeAttributes(element, 'src', 'integrity', 'crossorigin', 'charset')
  if (needsSource || breaksOutOfScript(code)) {
    setText(element, '')
    setAttribute(
      element,
      'src',
      `data:text/javascript;charset=utf-8;base64,${Buffer.from(code).toString('base64')}`,
    )
    // A policy takes a hash for a script with a source only where it is also the script's integrity.
    setAttribute(element, 'integrity', hashOf(code))
    setAttribute(element, 'crossorigin', '')
  } else {
    setText(element, code)
  }
  return hashOf(code)
}

/** No bundler has seen a script that stands in the page, so it must not need one. */
function checkInline(code: string, type: string, page: string): void {
  const specifiers: string[] = []
  if (type === 'importmap') {
    JSON.parse(code, (_, value: unknown) => {
      if (isRecord(value))
        specifiers.push(...Object.values(value).filter((each) => typeof each === 'string'))
      return value
    })
  } else if (
    /^(?:|module|.*javascript)$/.test(type) &&
    /\b(?:import|export|fetch|Worker)\b/.test(code)
  ) {
    walk(parse(page, code, 'js').program, (node) => {
      const isCall =
        (node.type === 'CallExpression' || node.type === 'NewExpression') &&
        node.callee.type === 'Identifier' &&
        /^(?:fetch|Worker)$/.test(node.callee.name)
      const argument =
        node.type === 'ImportExpression' ? node.source : isCall ? node.arguments[0] : undefined
      const url = requestOf(node)?.specifier ?? (argument && stringOf(argument))
      if (url !== undefined && /\.\w+$/.test(url))
        specifiers.push(isCall && isLocalUrl(url) ? `./${url}` : url)
    })
  }
  const local = specifiers.find((each) => /^\.{0,2}\/(?!\/)/.test(each))
  if (local === undefined) return
  const written = local.replace(/^\.\/(?=\.{0,2}\/)/, '')
  throw notEmbeddable(
    written,
    'a script that stands in the page is not bundled',
    'Move the code to a file, and name that in <script type="module" src>.',
    placeOfText(written, page),
  )
}
