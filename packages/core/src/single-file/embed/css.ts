import type { AtRule, ChildNode, Root } from 'postcss'
import type { Node as ValueNode } from 'postcss-value-parser'
import type { Place } from '../../base/errors.js'
import { lazy } from '../../base/lazy.js'
import { decodeDeclared } from '../../files/text.js'
import { editsOn } from '../../syntax/edits.js'
import { BUILT_URL, BUILT_URLS, isLocalUrl } from '../marks.js'
import { STYLESHEET } from '../syntax.js'
import type { Asset, Assets, Source } from './assets.js'
import { bytesOf, type Site } from './site.js'

const postcss = lazy<typeof import('postcss').default>('postcss')
const valueParser = lazy<typeof import('postcss-value-parser')>('postcss-value-parser')

const CSS_TYPE = 'text/css;charset=utf-8'

export interface Embedding {
  site: Site
  assets: Assets
  /** The name of the output that is being made. */
  fileName: string
}

export function readCss(source: Source): string {
  const bytes = bytesOf(source)
  const declared = /^@charset "([^"]+)"/.exec(bytes.toString('latin1', 0, 64))?.[1]
  return decodeDeclared(bytes, declared, source.name)
}

/** A stylesheet with its local imports inside, and a token for each local `url()`. */
export function embedCss(css: string, file: string, embedding: Embedding): string {
  if (!/url\(|image-set\(|@import|@charset/i.test(css)) return css
  const root = parseWithImports(css, [file], embedding)
  if (typeof root === 'string') return root
  // An import of another host counts only before all rules.
  const isImport = (node: ChildNode): boolean =>
    node.type === 'atrule' && /^import$/i.test(node.name)
  const firstRule = root.nodes.find(
    (node) => node.type !== 'comment' && !(node.type === 'atrule' && !node.nodes),
  )
  const late = firstRule ? root.nodes.slice(root.index(firstRule)).filter(isImport) : []
  for (const node of late) firstRule!.before(node)
  return root.toString()
}

/** Any CSS text, such as an attribute's, with a token for each local `url()`. */
export function embedCssUrls(text: string, file: string, embedding: Embedding): string {
  if (!/url\(|image-set\(/i.test(text)) return text
  const edits = editsOn(text)
  valueParser()(text).walk((node) => {
    for (const { value, sourceIndex, sourceEndIndex } of urlsIn(node)) {
      const url = urlFor(unescape(value), file, embedding)
      if (url !== undefined) edits.update(sourceIndex, sourceEndIndex, `"${url}"`)
    }
  })
  return edits.toString()
}

/** Text for what PostCSS cannot read. A browser forgives that, and a server may yet fill it in. */
function parseWithImports(
  css: string,
  trail: readonly string[],
  embedding: Embedding,
): Root | string {
  const file = trail.at(-1)!
  const root = parseCss(css)
  if (!root) return embedCssUrls(css, file, embedding)
  root.walkDecls((declaration) => {
    declaration.value = embedCssUrls(declaration.value, file, embedding)
  })

  for (const rule of root.nodes.filter((node): node is AtRule => node.type === 'atrule')) {
    if (/^charset$/i.test(rule.name)) rule.remove()
    if (!/^import$/i.test(rule.name)) continue
    const [target, ...conditions] = valueParser()(rule.params).nodes.filter(
      ({ type }) => type !== 'comment',
    )
    const url = unescape((target?.type === 'function' ? target.nodes[0] : target)?.value ?? '')
    if (!isLocalUrl(url)) continue
    const { site, fileName } = embedding
    const source = site.take(url, file)
    if (!source) {
      rule.params = rule.params.replace(url, () => site.urlOutside(url, fileName))
      continue
    }
    const inner = trail.includes(source.name)
      ? postcss().root()
      : parseWithImports(readCss(source), [...trail, source.name], embedding)
    const nodes = typeof inner === 'string' ? undefined : underConditions(inner.nodes, conditions)
    // What cannot stand in the outer sheet stays a sheet of its own.
    const sheet = {
      name: source.name,
      bytes: Buffer.from(nodes ? '' : embedding.assets.fill(inner.toString())),
      type: CSS_TYPE,
    }
    if (nodes) rule.replaceWith(nodes)
    else
      rule.params = `"${embedding.assets.add(sheet, { file }).token}"${valueParser().stringify(conditions)}`
  }
  return root
}

/** `@import 'a.css' layer(x) supports(y) print` as the three blocks that mean the same. */
function underConditions(nodes: ChildNode[], conditions: ValueNode[]): ChildNode[] | undefined {
  const blocks: [name: string, params: string][] = []
  const media: ValueNode[] = []
  for (const node of conditions) {
    const inside = node.type === 'function' ? valueParser().stringify(node.nodes) : ''
    if (/^layer$/i.test(node.value)) blocks.push(['layer', inside])
    else if (/^supports$/i.test(node.value)) blocks.push(['supports', `(${inside})`])
    else media.push(node)
  }
  const query = valueParser().stringify(media).trim()
  if (query !== '') blocks.push(['media', query])

  // An import of another host cannot stand in a block.
  if (
    blocks.length > 0 &&
    nodes.some((node) => node.type === 'atrule' && /^import$/i.test(node.name))
  )
    return undefined
  return blocks.reduce(
    (inner, [name, params]) => [postcss().atRule({ name, params }).append(inner)],
    [...nodes],
  )
}

function urlsIn(node: ValueNode): ValueNode[] {
  if (node.type !== 'function') return []
  if (/^url$/i.test(node.value)) return node.nodes.slice(0, 1)
  return /image-set$/i.test(node.value) ? node.nodes.filter(({ type }) => type === 'string') : []
}

/** Nothing for a URL that stays as it is. */
function urlFor(url: string, file: string, embedding: Embedding): string | undefined {
  const { site, assets, fileName } = embedding
  if (isLocalUrl(url)) {
    const source = site.take(url, file)
    if (source) return assets.add(source, { file }).token + source.fragment
    return url.startsWith(BUILT_URL) ? site.urlOutside(url, fileName) : undefined
  }
  // Vite inlines a library's assets by itself. They are taken out again, to be stored once.
  const [, type, base64] = /^data:([\w/+.-]+);base64,([\w+/=]+)$/.exec(url) ?? []
  if (base64 === undefined || /\.html?$/.test(file)) return undefined
  return assets.add(
    { name: `an asset of ${file}`, type, bytes: Buffer.from(base64, 'base64') },
    { file },
  ).token
}

function unescape(text: string): string {
  return text.replaceAll(/\\(?:([\da-f]{1,6})\s?|(.))/gi, (_, hex?: string, other?: string) =>
    hex ? String.fromCodePoint(Number.parseInt(hex, 16)) : other!,
  )
}

function parseCss(css: string): Root | undefined {
  try {
    return postcss().parse(css, { map: false })
  } catch (error) {
    if (error instanceof postcss().CssSyntaxError) return undefined
    throw error
  }
}

/** A file that is loaded by its URL. A stylesheet gets its own files inside first, and so does whatever names emitted ones. */
export function addAsset(source: Source, place: Place | undefined, embedding: Embedding): Asset {
  const { site, assets, fileName } = embedding
  if (STYLESHEET.test(source.name) && (source.bytes || source.name.endsWith('.css'))) {
    const css = assets.fill(embedCss(readCss(source), source.name, embedding))
    return assets.add({ name: source.name, bytes: Buffer.from(css), type: CSS_TYPE }, place)
  }
  if (!source.bytes || !bytesOf(source).includes(BUILT_URL)) return assets.add(source, place)
  const text = bytesOf(source)
    .toString()
    .replaceAll(BUILT_URLS, (url) => {
      const inner = site.take(url, source.name)
      return inner
        ? assets.fill(assets.add(inner, place).token) + inner.fragment
        : site.urlOutside(url, fileName)
    })
  return assets.add({ ...source, bytes: Buffer.from(text) }, place)
}
