import { quote } from '../../syntax/codegen.js'
import { kindOfType } from '../embed/assets.js'
import type { Chunk } from '../embed/built.js'
import { ScriptEmbedder, shareRepeated, type Embedding } from '../embed/script.js'
import { isLocalUrl } from '../marks.js'
import * as dom from './document.js'
import { LateValues } from './late.js'
import { embedElement } from './markup.js'
import { extendPolicy, hashOf } from './policy.js'
import { embedScript, placeScript, type PageScript } from './scripts.js'

export interface Page {
  /** The source file, from which its URLs are found. */
  file: string
  fileName: string
  text: string
  /** The chunk that a script's URL names. */
  chunkFor(url: string): Chunk | undefined
  /** Stylesheets that a plugin emitted beside the scripts, and that the page does not link. */
  extraStyles(): string[]
}

/** The page with everything inside, and the source maps of its scripts by file name. */
export async function embedPage(
  page: Page,
  embedding: Embedding,
): Promise<{ html: string; maps: Map<string, string> }> {
  const { assets, loads, site } = embedding
  const document = dom.parsePage(page.text)
  const head = dom.elementsIn(document).find(({ tagName }) => tagName === 'head')!
  const late = new LateValues()
  const boot = new ScriptEmbedder(embedding)
  const scripts: PageScript[] = []
  const allowed = new Map<dom.Element, string>()

  for (const element of dom.elementsIn(document)) {
    if (dom.declaredCharset(element) !== undefined) dom.remove(element)
    if (element.tagName === 'style') allowed.set(element, dom.textOf(element))
    const href = dom.attribute(element, 'href')
    if (element.tagName === 'use' && href !== undefined && isLocalUrl(href)) {
      dom.removeAttributes(element, 'href')
      late.set(element, 'href', boot.urlOf(site.get(href, page.file), { file: page.file }))
    } else if (element.tagName === 'script') {
      const toOutput = '../'.repeat(page.fileName.split('/').length - 1)
      const script = await embedScript(
        element,
        page.file,
        embedding,
        (url) => page.chunkFor(url),
        toOutput,
      )
      if (script) scripts.push(script)
    } else {
      embedElement(element, page.file, embedding)
    }
  }
  const imported = [...scripts.flatMap(({ styles }) => styles), ...page.extraStyles()]
  // One element each, since an `@import` counts only at the start of a sheet.
  const sheets = imported.some((css) => css.includes('@import')) ? imported : [imported.join('\n')]
  for (const css of sheets.filter(Boolean)) dom.setText(dom.createElement('style', head), css)

  const elements = dom.elementsIn(document)
  const styles = elements.filter(({ tagName }) => tagName === 'style')
  const inMarkup = [
    ...elements.flatMap(({ attrs }) => attrs.map(({ value }) => value)),
    ...styles.map(dom.textOf),
  ]
  const shared = assets.repeatedIn([
    ...inMarkup,
    boot.definitionsFor(),
    ...scripts.map(({ definitions }) => definitions),
  ])
  const isShared = (text: string): boolean => assets.usedIn(text).some((asset) => shared.has(asset))
  const needs = [...loads.sources]
  const allow = (kind: string, hash: string): void => void needs.push([kind, `'${hash}'`])
  for (const css of [
    ...loads.styles,
    ...styles.map(dom.textOf),
    ...elements.map((each) => dom.attribute(each, 'style') ?? ''),
  ]) {
    for (const { type } of assets.usedIn(css))
      needs.push([kindOfType(type) === 'font' ? 'font' : 'image', 'data:'])
  }

  for (const element of elements) {
    const attributes = element.attrs
    const isLate = (text: string): boolean => isShared(text) && dom.isLive(element)
    element.attrs = attributes
      .filter(({ value }) => !isLate(value))
      .map((each) => ({ ...each, value: assets.fill(each.value) }))
    for (const { name, value } of attributes)
      if (isLate(value)) late.set(element, name, quote(value))
    if (element.tagName !== 'style') continue

    const css = dom
      .textOf(element)
      .replaceAll(/\r\n?/g, '\n')
      .replaceAll(/<(?=\/style)/gi, '<\\')
    if (isLate(css)) late.set(element, '', quote(css))
    dom.setText(element, isLate(css) ? '' : assets.fill(css))
    if (isLate(css)) allow('style', hashOf(''))
    if (css !== allowed.get(element)) allow('style', hashOf(assets.fill(css)))
  }
  for (const css of loads.styles) allow('style', hashOf(assets.fill(css)))

  const { finish, declarations } = shareRepeated(assets, shared)
  for (const { element, code, definitions, map } of scripts) {
    // All that is left of a script which only imported styles.
    if (/^[\s0;,]*$/.test(code)) dom.remove(element)
    else
      allow(
        'script',
        placeScript(
          element,
          code + (definitions && `\n;${finish(definitions)}`) + (map?.comment ?? ''),
        ),
      )
  }
  const bootCode = declarations + finish(boot.definitionsFor() + late.script())
  const policies = elements.filter(
    (each) => dom.attribute(each, 'http-equiv')?.toLowerCase() === 'content-security-policy',
  )
  if (bootCode !== '') allow('script', placeScript(dom.createElement('script', head, 0), bootCode))
  for (const meta of policies)
    dom.setAttribute(meta, 'content', extendPolicy(dom.attribute(meta, 'content') ?? '', needs))
  dom.setAttribute(dom.createElement('meta', head, 0), 'charset', 'utf-8')

  const maps = scripts.flatMap(({ map }) =>
    map && !map.isInline ? [[map.fileName, map.json] as const] : [],
  )
  return { html: dom.serializePage(document, page.text), maps: new Map(maps) }
}
