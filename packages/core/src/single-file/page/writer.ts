import runScript from '../../runtime/browser/run-script.js?minified'
import type { Assets } from '../embed/assets.js'
import type { Packer } from './compress.js'
import { escapeAttribute, type Element } from './document.js'
import { breaksOutOfScript, closeHtmlComment } from './escape.js'
import { hashOf, type Need } from './policy.js'
import { typeOf, type PageScript } from './scripts.js'

/** Marks a classic script that waits, under a type that no browser runs. */
const WAITING = 'text/x-deferred'

interface WriterSettings {
  assets: Assets
  packer: Packer | undefined
  /** Collects what the page's policy must allow, where it has one. */
  needs: Need[] | undefined
  /** Whether the page has module scripts, or deferred ones that stay outside. */
  hasDeferredScripts: boolean
}

/** Writes the scripts and styles that go into a page, as markup. Calls must come in the page's order. */
export class Writer {
  readonly #settings: WriterSettings
  #waiting = 0

  constructor(settings: WriterSettings) {
    this.#settings = settings
  }

  allow(kind: 'script' | 'style', text: string): void {
    const { needs, assets } = this.#settings
    needs?.push([kind, `'${hashOf(assets.fill(withLineFeeds(text)))}'`])
  }

  style(css: string, element?: Element): string {
    const text = css.replaceAll(/<(?=\/style)/gi, '<\\').replaceAll('\0', '\uFFFD')
    this.allow('style', text)
    return this.#packed(`${element?.startTag('style') ?? '<style>'}${text}</style>`, element)
  }

  /** A script of ours, which runs at once. */
  bootScript(code: string): string {
    return this.#packed(this.#inline(code))
  }

  script({ element, isDeferred }: PageScript, code: string): string {
    element.remove('src', 'integrity', 'crossorigin', 'charset')
    const isModule = typeOf(element) === 'module'
    if (breaksOutOfScript(code) || (isModule && element.get('onload') !== undefined)) {
      if (isDeferred) element.set('defer', '')
      return this.#packed(this.#byUrl(element, code), element)
    }
    // Only a script with a source has a `load` event, so one that waits for it is run like a deferred one.
    const waits =
      element.isLive &&
      element.get('nomodule') === undefined &&
      (isDeferred || element.get('onload') !== undefined)
    if (!waits) return this.#packed(this.#inline(code, element.startTag()), element)

    // No inline classic script can be deferred. So it is inert, and another runs it in its turn.
    const type = `${WAITING};${this.#waiting++}`
    element.set('type', type)
    const run = `${runScript}("${type}")`
    const nonce = nonceOf(element)
    const starter = !isDeferred
      ? this.#inline(run, `<script${nonce}>`)
      : this.#settings.hasDeferredScripts
        ? this.#inline(run, `<script type="module"${nonce}>`)
        : this.#inline(
            `addEventListener("DOMContentLoaded",function(){${run}},true)`,
            `<script${nonce}>`,
          )
    return this.#packed(this.#inline(code, element.startTag()) + starter, element)
  }

  #inline(code: string, startTag = '<script>'): string {
    const text = closeHtmlComment(code)
    this.allow('script', text)
    return `${startTag}${text}</script>`
  }

  #byUrl(element: Element, code: string): string {
    const text = this.#settings.assets.fill(code)
    element.set(
      'src',
      `data:text/javascript;charset=utf-8;base64,${Buffer.from(text).toString('base64')}`,
    )
    // A policy takes a hash for a script with a source only where it is also the script's integrity.
    element.set('integrity', hashOf(text))
    element.set('crossorigin', '')
    this.#settings.needs?.push(['script', `'${hashOf(text)}'`, 'data:'])
    return `${element.startTag()}</script>`
  }

  #packed(markup: string, element?: Element): string {
    const mayPack = !element || (element.isLive && element.isHtml)
    const code = mayPack ? this.#settings.packer?.pack(markup) : undefined
    return code === undefined ? markup : this.#inline(code, `<script${nonceOf(element)}>`)
  }
}

/** As an HTML parser reads it. */
const withLineFeeds = (text: string): string => text.replaceAll(/\r\n?/g, '\n')

function nonceOf(element: Element | undefined): string {
  const nonce = element?.get('nonce')
  return nonce === undefined ? '' : ` nonce="${escapeAttribute(nonce)}"`
}
