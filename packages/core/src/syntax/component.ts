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

  const parser: Parser = new (htmlparser2().Parser)(
    {
      onopentag(name, attributes) {
        if (name === 'script') open = { start: parser.endIndex + 1, attributes }
      },
      onclosetag(name) {
        if (name !== 'script' || !open) return
        const { start, attributes } = open
        open = undefined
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
