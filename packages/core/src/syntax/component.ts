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
export function scriptsOf(markup: string): Script[] {
  const scripts: Script[] = []
  let open: { start: number; attributes: Record<string, string> } | undefined
  let lastEnd = 0

  const parser: Parser = new (htmlparser2().Parser)(
    {
      onopentag(name, attributes) {
        if (name === 'script' && !isInExpression(markup.slice(lastEnd, parser.startIndex)))
          open = { start: parser.endIndex + 1, attributes }
      },
      onclosetag(name) {
        if (name !== 'script' || !open) return
        const { start, attributes } = open
        open = undefined
        lastEnd = parser.endIndex
        if (!/^(?:|module|.*(?:java|ecma|type)script)$/.test(attributes.type ?? '')) return
        const blank = markup.slice(0, start).replaceAll(/[^\r\n\uFEFF]/g, ' ')
        const { lang } = attributes
        scripts.push({
          code: blank + markup.slice(start, Math.max(start, parser.startIndex)),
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

/** Whether some markup ends within a string in braces, as in Svelte's ``{@html `<script>…</script>`}``. */
function isInExpression(markup: string): boolean {
  const parts = markup.split('`')
  if (parts.length % 2 === 0 && isOpen(parts.at(-2)!)) return true
  return /['"]$/.test(markup.slice(-1)) && isOpen(markup)
}

const isOpen = (text: string): boolean => text.lastIndexOf('{') > text.lastIndexOf('}')
