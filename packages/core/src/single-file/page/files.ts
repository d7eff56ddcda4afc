import { isUtf8 } from 'node:buffer'
import { memo } from '../../base/memo.js'
import { contains, relative, resolve } from '../../files/paths.js'
import { findPackage } from '../../resolve/packages.js'
import serveToElements from '../../runtime/browser/serve-elements.js?minified'
import serveToRequests from '../../runtime/browser/serve-requests.js?minified'
import { quote } from '../../syntax/codegen.js'
import type { SingleFileOptions } from '../api.js'
import { formatSize, kindOfType, sizeOf, type Asset } from '../embed/assets.js'
import { filesBelow } from '../embed/contents.js'
import { addAsset } from '../embed/css.js'
import type { Embedding } from '../embed/embedding.js'
import type { Located } from '../embed/site.js'
import { wantedFiles, wantedPackages } from '../embed/wanted.js'
import { builtUrl, splitUrl } from '../marks.js'
import { tooLargeToGuess } from '../problems.js'

/** The files that a page's scripts may ask for at run time, by their paths on the site. */
export class PageFiles {
  readonly #table = new Map<string, Asset>()
  readonly #embedding: Embedding
  readonly #page: string

  constructor(page: string, embedding: Embedding, options: SingleFileOptions) {
    this.#embedding = embedding
    this.#page = page
    const { site, requested } = embedding
    const packages = [...wantedPackages(options, site.root).keys()].flatMap((name) =>
      filesBelow(findPackage(name, site.root)!.folder),
    )
    for (const name of [...wantedFiles(options, site.root), ...packages])
      this.#add({ name, fragment: '', isWanted: true })
    for (const url of requested) {
      const source = site.take(url, page)
      if (source) this.#add(source)
    }
    for (const { name, place } of embedding.guessed) {
      const size = sizeOf({ name })
      if (site.report.isLeftOutside(undefined, name)) continue
      if (embedding.assets.hasRoomFor(size)) this.#add({ name, fragment: '' })
      else site.report.add(tooLargeToGuess(relative(site.root, name), formatSize(size), place))
    }
    this.#guess()
  }

  get isEmpty(): boolean {
    return this.#table.size === 0
  }

  /** Serves the files to the page, and notes for its policy what that takes. */
  script(hasWorkers: boolean): string {
    if (this.isEmpty) return ''
    const { site, fileName, loads, texts } = this.#embedding
    const mentions = (word: string): boolean => texts.some(({ text }) => text.includes(word))
    if (mentions('XMLHttpRequest')) loads.sources.push(['connect', 'data:'])
    for (const { type, bytes } of this.#table.values()) {
      const kind = /javascript/.test(type)
        ? 'script'
        : type.startsWith('text/css')
          ? 'style'
          : kindOfType(type)
      if (kind !== 'connect') loads.sources.push([kind, 'data:'])
      if (type === 'image/svg+xml' && bytes.includes(' id=')) loads.sources.push([kind, 'blob:'])
    }
    const entries = [...this.#table].map(([path, { token }]) => `[${quote(path)},"${token}"]`)
    const forWorkers = hasWorkers ? `,${quote(serveToRequests)}` : ''
    return `;${serveToElements}(${serveToRequests}({files:[${entries.join()}],page:${quote(fileName)},base:${quote(site.base)}}${forWorkers}))`
  }

  #add(source: Located): void {
    const { site } = this.#embedding
    const home = contains(site.publicFolder, source.name) ? site.publicFolder : site.root
    site.use(source)
    this.#table.set(
      source.sitePath ?? relative(home, source.name),
      addAsset(source, undefined, this.#embedding),
    )
  }

  /** A file goes in when its name ends a string in a script or an entry of a `srcset`, or a word in a text file that is inside. */
  #guess(): void {
    const { site, assets, texts } = this.#embedding
    const candidates = new Map<string, string[]>()
    for (const path of [...site.publicFiles, ...site.emitted.keys()])
      if (!/\.(?:html?|map)$/.test(path)) memo(candidates, nameOf(path), () => []).push(path)
    if (candidates.size === 0) return

    const seen = new Set<string>()
    const take = (path: string, file: string): void => {
      const found = site.find(builtUrl(path), this.#page)
      if (!found || this.#table.has(path) || site.beside.has(path) || seen.has(path)) return
      seen.add(path)
      if (site.report.isLeftOutside(`/${path}`, found.name))
        return site.leave(builtUrl(path), this.#page)
      if (assets.hasRoomFor(sizeOf(found))) return this.#add(found)
      site.leave(builtUrl(path), this.#page, () =>
        tooLargeToGuess(relative(site.root, found.name), formatSize(sizeOf(found)), { file }),
      )
    }
    const finder = nameFinder(candidates)
    for (const { text, file } of texts)
      for (const path of finder(text, /[?#'"`\\)]| [\d.]+[wx]/)) take(path, file)

    const read = new Set<Asset>()
    for (let unread; (unread = assets.all.filter((each) => !read.has(each))).length > 0;) {
      for (const asset of unread) {
        read.add(asset)
        if (!isText(asset)) continue
        for (const path of finder(`${asset.bytes.toString()}\n`, /[?#'"`\\)<\s]/))
          take(path, resolve(asset.name))
      }
    }
  }
}

const nameOf = (path: string): string => path.slice(path.lastIndexOf('/') + 1)

/** esbuild writes `é` as `\xE9`. */
function unescape(text: string): string {
  return text.replaceAll(
    /\\(?:x(\w{2})|u(\w{4})|u\{(\w{1,5})\})/g,
    (whole, ...hex: (string | undefined)[]) => {
      const code = Number.parseInt(hex[0] ?? hex[1] ?? hex[2]!, 16)
      return Number.isNaN(code) ? whole : String.fromCodePoint(code)
    },
  )
}

function isText({ type, bytes }: Asset): boolean {
  return !type.startsWith('text/css') && !bytes.subarray(0, 1000).includes(0) && isUtf8(bytes)
}

/** Gives the paths that a text names. Of several files with one name, those whose folders also fit are meant. */
function nameFinder(
  byName: ReadonlyMap<string, string[]>,
): (text: string, after: RegExp) => string[] {
  const endings = new Set(
    [...byName.keys()].map((name) => name.slice(Math.max(0, name.lastIndexOf('.')))),
  )
  const source = [...endings].map((each) => each.replaceAll(/[^\w]/g, '\\$&')).join('|')
  return (text, after) =>
    [...text.matchAll(new RegExp(`(?:${source})(?=${after.source})`, 'g'))].flatMap(
      ({ 0: ending, index }) => {
        const end = index + ending.length
        const [written] = splitUrl(
          /[^'"`\n?#]*$/.exec(unescape(text.slice(Math.max(0, end - 300), end)))![0],
        )
        const last = nameOf(written)
        // In `${folder}a.png`, `url(a.png)` and `mtllib a.mtl`, more stands before the name.
        const starts = [0, ...[...last.matchAll(/[\s(}=,>\\]/g)].map((match) => match.index + 1)]
        const paths = starts.map((start) => byName.get(last.slice(start))).find(Boolean) ?? []
        const tail = written.replace(/^.*(?:[\s(}]|\.\.?\/)|^\//, '')
        const fitting = paths.filter(
          (path) => `/${path}`.endsWith(`/${tail}`) || `/${tail}`.endsWith(`/${path}`),
        )
        return fitting.length > 0 ? fitting : paths
      },
    )
}
