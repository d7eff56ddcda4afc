import { decodeDeclared } from '../../files/text.js'
import { matchesInCode } from '../../syntax/outline.js'
import type { Chunk } from '../embed/built.js'
import type { Embedding } from '../embed/embedding.js'
import { ScriptEmbedder } from '../embed/script.js'
import { bytesOf, placeOfText } from '../embed/site.js'
import { mapAfter, mapComment, splitMapComment } from '../embed/source-map.js'
import { isLocalUrl, isTemplate } from '../marks.js'
import { notEmbeddable, OR_LEAVE, serviceWorker } from '../problems.js'
import type { Element } from './document.js'
import { escapeForScript } from './escape.js'

/** A script on its way into the page. */
export interface PageScript {
  element: Element
  code: string
  definitions: string
  styles: string[]
  /** It is a classic script, and must run once the page is parsed. */
  isDeferred: boolean
  /** The comment that ends it, and the source map that the comment means. */
  map?: { comment: string; fileName: string; json: string; isInline: boolean }
}

export const typeOf = (script: Element): string => script.get('type')?.trim().toLowerCase() ?? ''

/** Nothing for a script that loads no local file, or stays outside. */
export async function embedScript(
  element: Element,
  page: string,
  embedding: Embedding,
  chunkFor: (url: string) => Chunk | undefined,
): Promise<PageScript | undefined> {
  const { site, fileName } = embedding
  const url = element.get('src')
  const isModule = typeOf(element) === 'module'
  if (url === undefined) checkInline(element, page, embedding)
  if (url === undefined || !isLocalUrl(url) || isTemplate(url)) return undefined

  const waits = isModule || ['defer', 'async'].some((name) => element.get(name) !== undefined)
  let chunk = chunkFor(url)
  if (!chunk) {
    const source = site.take(url, page)
    if (!source) return undefined
    if (isModule && !source.bytes) {
      chunk = await embedding.bundleScript(source.name)
    } else {
      const text = decodeDeclared(bytesOf(source), element.get('charset'), source.name)
      embedding.texts.push({ text, file: source.name })
      leaveServiceWorkers(text, page, embedding)
      const code = escapeForScript(splitMapComment(text).code).toString()
      return { element, code, definitions: '', styles: [], isDeferred: waits && !isModule }
    }
  }

  if (chunk.format === 'es') element.set('type', 'module')
  else if (isModule) element.remove('type')
  const { code, url: mapUrl } = splitMapComment(chunk.code)
  const { edits, definitions, styles } = await new ScriptEmbedder(embedding).embed({
    ...chunk,
    code,
  })
  const escaped = escapeForScript(edits.toString())
  const json = mapAfter(escaped, mapAfter(edits, chunk.map))
  const script = {
    element,
    code: escaped.toString(),
    definitions,
    styles,
    isDeferred: waits && chunk.format !== 'es',
  }
  if (json === undefined) return script

  // Positions in an inline script count from its own start only where it has a name.
  const toOutput = '../'.repeat(fileName.split('/').length - 1)
  const comment = `\n//# sourceURL=${encodeURI(toOutput + chunk.fileName)}${mapComment(mapUrl, json)}`
  const isInline = mapUrl?.startsWith('data:') ?? false
  return { ...script, map: { comment, fileName: `${chunk.fileName}.map`, json, isInline } }
}

const IMPORTS = /\b(?:from|import|import\s*\(|Worker\s*\()\s*(['"`])(\.{0,2}\/(?!\/)[^'"`]*)\1/g
const FETCHES = /\bfetch\s*\(\s*(['"`])([^'"`]*\.\w+)\1/g
const SERVICE_WORKERS = /serviceWorker\s*\.\s*register\s*\(\s*(['"`])([^'"`]*)\1/g

/** No bundler has seen a script that stands in the page. It may hold a server's template tags, so it is not parsed. */
function checkInline(script: Element, page: string, embedding: Embedding): void {
  const { site } = embedding
  const { text } = script
  const type = typeOf(script)
  const isCode = /^(?:|module|.*javascript)$/.test(type)
  const imports =
    type === 'importmap'
      ? [...text.matchAll(/:\s*(")(\.{0,2}\/(?!\/)[^"]*)"/g)]
      : isCode
        ? matchesInCode(text, IMPORTS)
        : []
  for (const [, , url = ''] of imports.filter(([, , each]) => !isTemplate(each!))) {
    const hint = `Move the code to a file that <script type="module" src> names, ${OR_LEAVE}`
    site.leave(url, page, () =>
      notEmbeddable(
        url,
        'a script that stands in the page is not bundled',
        hint,
        placeOfText(url, page),
      ),
    )
  }
  if (isCode) leaveServiceWorkers(text, page, embedding)
  for (const [, , url = ''] of isCode ? matchesInCode(text, FETCHES) : [])
    if (isLocalUrl(url)) embedding.requested.push(url)
  embedding.texts.push({ text, file: page })
}

function leaveServiceWorkers(code: string, page: string, { site }: Embedding): void {
  for (const [, , url = ''] of code.matchAll(SERVICE_WORKERS))
    if (isLocalUrl(url) && !isTemplate(url))
      site.leave(url, page, () => serviceWorker(url, placeOfText(url, page)))
}
