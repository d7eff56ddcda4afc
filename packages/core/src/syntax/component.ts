import type { Parser } from 'htmlparser2'
import { lazy } from '../base/lazy.js'
import type { Language } from '../files/languages.js'

const htmlparser2 = lazy<typeof import('htmlparser2')>('htmlparser2')

export interface Script {
  /** The script behind as much blank text as precedes it, so that positions are the file's. */
  code: string
  language: Language
  attributes: Readonly<Record<string, string>>
}

/** The scripts of a Vue or Svelte component, or of a page. */
export function scriptsOf(given: string, file: string): Script[] {
  const markup = file.endsWith('.vue') ? withoutCustomBlocks(given) : given
  const scripts: Script[] = []
  let open: { start: number; attributes: Record<string, string> } | undefined
  let lastEnd = 0
  /** A script there goes into the page as it is. */
  let isInHead = false

  const parser: Parser = new (htmlparser2().Parser)(
    {
      onopentag(name, attributes) {
        if (name !== 'script' && name !== 'svelte:head') return
        if (isInHead || isInExpression(markup.slice(lastEnd, parser.startIndex))) return
        if (name === 'script') open = { start: parser.endIndex + 1, attributes }
        else isInHead = true
      },
      onclosetag(name) {
        if (name === 'svelte:head') isInHead = false
        if (name !== 'script' || !open) return
        const { start, attributes } = open
        open = undefined
        lastEnd = parser.endIndex
        if (!/^(?:|module|.*(?:java|ecma|type)script)$/.test(attributes.type ?? '')) return
        const { lang } = attributes
        scripts.push({
          code:
            blank(markup.slice(0, start)) + markup.slice(start, Math.max(start, parser.startIndex)),
          language: lang === 'ts' || lang === 'tsx' ? lang : 'jsx',
          attributes,
        })
      },
    },
    { recognizeSelfClosing: true },
  )
  parser.end(markup)
  return scripts
}

const blank = (text: string): string => text.replaceAll(/[^\r\n\uFEFF]/g, ' ')

const MAY_HAVE_CUSTOM_BLOCK =
  /(?:^\uFEFF?|(?:\/(?:template|script|style)?|--)>\s*)<(?![/!]|template|script|style)/m

/** To Vue, a block such as `<docs>` is text up to its closing tag, whatever tags it seems to hold. */
function withoutCustomBlocks(markup: string): string {
  let done = ''
  let rest = markup
  for (let block; MAY_HAVE_CUSTOM_BLOCK.test(rest) && (block = firstCustomBlock(rest));) {
    done += rest.slice(0, block.start) + blank(rest.slice(block.start, block.end))
    rest = rest.slice(block.end)
  }
  return done + rest
}

/** What lies between its tags. */
function firstCustomBlock(markup: string): { start: number; end: number } | undefined {
  let block: { start: number; end: number } | undefined
  let templates = 0
  const parser: Parser = new (htmlparser2().Parser)(
    {
      onopentag(name) {
        if (name === 'template') templates++
        if (block || templates > 0 || name === 'script' || name === 'style') return
        const start = parser.endIndex + 1
        const end = markup[start - 2] === '/' ? -1 : markup.indexOf(`</${name}`, start)
        if (end === -1) return
        block = { start, end }
        parser.pause()
      },
      onclosetag(name) {
        if (name === 'template') templates--
      },
    },
    { recognizeSelfClosing: true, lowerCaseTags: false },
  )
  parser.end(markup)
  return block
}

/** Whether some markup ends within a string in braces, as in Svelte's ``{@html `<script>…</script>`}``. */
function isInExpression(markup: string): boolean {
  const parts = markup.split('`')
  if (parts.length % 2 === 0 && isOpen(parts.at(-2)!)) return true
  return /['"]$/.test(markup.slice(-1)) && isOpen(markup)
}

const isOpen = (text: string): boolean => text.lastIndexOf('{') > text.lastIndexOf('}')
