import type { AtRule, ChildNode, Root } from 'postcss'
import type { Node as ValueNode } from 'postcss-value-parser'
import { ModweaveError } from '../../base/errors.js'
import { lazy } from '../../base/lazy.js'
import { decodeDeclared } from '../../files/text.js'
import { isLocalUrl } from '../marks.js'
import { notEmbeddable } from '../problems.js'
import type { Assets, Source } from './assets.js'
import { bytesOf, placeOfText, type Site } from './site.js'

const postcss = lazy<typeof import('postcss').default>('postcss')
const valueParser = lazy<typeof import('postcss-value-parser')>('postcss-value-parser')

export interface Embedding {
  site: Site
  assets: Assets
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

function parseWithImports(css: string, trail: readonly string[], embedding: Embedding): Root {
  const file = trail.at(-1)!
  const root = parseCss(css, file)
  root.walkDecls((declaration) => {
    if (!/url\(|image-set\(/i.test(declaration.value)) return
    const value = valueParser()(declaration.value)
    value.walk((node) => {
      for (const target of urlsIn(node)) {
        const token = tokenFor(unescape(target.value), file, embedding)
        if (token !== undefined) Object.assign(target, { type: 'string', quote: '"', value: token })
      }
    })
    declaration.value = valueParser().stringify(value.nodes)
  })

  for (const rule of root.nodes.filter((node): node is AtRule => node.type === 'atrule')) {
    if (/^charset$/i.test(rule.name)) rule.remove()
    if (!/^import$/i.test(rule.name)) continue
    const [target, ...conditions] = valueParser()(rule.params).nodes.filter(
      ({ type }) => type !== 'comment',
    )
    const url = unescape((target?.type === 'function' ? target.nodes[0] : target)?.value ?? '')
    if (!isLocalUrl(url)) continue
    const source = embedding.site.get(url, file)
    const nodes = trail.includes(source.name)
      ? []
      : parseWithImports(readCss(source), [...trail, source.name], embedding).nodes
    rule.replaceWith(underConditions(nodes, conditions, url, file))
  }
  return root
}

/** `@import 'a.css' layer(x) supports(y) print` as the three blocks that mean the same. */
function underConditions(
  nodes: ChildNode[],
  conditions: ValueNode[],
  url: string,
  file: string,
): ChildNode[] {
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

  if (
    blocks.length > 0 &&
    nodes.some((node) => node.type === 'atrule' && /^import$/i.test(node.name))
  ) {
    const hint = 'Move that import to the outer stylesheet.'
    throw notEmbeddable(
      url,
      'it is imported under a condition, and itself imports from another host',
      hint,
      placeOfText(url, file),
    )
  }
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

function tokenFor(url: string, file: string, { site, assets }: Embedding): string | undefined {
  if (isLocalUrl(url)) {
    const source = site.get(url, file)
    return assets.add(source, { file }).token + source.fragment
  }
  // Vite inlines a library's assets by itself. They are taken out again, to be stored once.
  const [, type, base64] = /^data:([\w/+.-]+);base64,([\w+/=]+)$/.exec(url) ?? []
  if (base64 === undefined) return undefined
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

function parseCss(css: string, file: string): Root {
  try {
    return postcss().parse(css, { map: false })
  } catch (error) {
    if (!(error instanceof postcss().CssSyntaxError)) throw error
    throw new ModweaveError('SYNTAX_ERROR', {
      reason: `${error.reason}.`,
      hint: 'Correct the CSS.',
      place: { file, line: error.line, column: error.column },
    })
  }
}
