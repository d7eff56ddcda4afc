import type { Place } from '../../base/errors.js'
import { isFile, stat } from '../../files/disk.js'
import { child, contains, dirname, relative, selfAndParents } from '../../files/paths.js'
import { isInstalled, readManifest } from '../../resolve/packages.js'
import embeddedFiles from '../../runtime/node/embedded-files.js?minified'
import { quote } from '../../syntax/codegen.js'
import { digest, type Asset, type Assets } from '../embed/assets.js'
import type { Site } from '../embed/site.js'
import { homeOf } from './packages.js'

/** What Node needs of a manifest for loading, and what a program says of itself. */
const PUBLIC_FIELDS = /^(?:name|version|description|type|main|exports|imports)$/

/** The files, folders and links inside one Node program, by their paths on disk. */
export class FileTable {
  readonly #site: Site
  readonly #assets: Assets
  readonly #files = new Map<string, Asset>()
  /** Those whose content is made here, until the real file is added. */
  readonly #made = new Set<string>()
  /** Bundled modules whose paths are handed out. They are empty files, so that their folders exist. */
  readonly #standIns = new Set<string>()
  readonly #links = new Map<string, string>()
  /** Those that are inside as a whole, and so even if they are empty. */
  readonly #folders = new Set<string>()
  /** Those that a search for a manifest lists. */
  readonly #searched = new Set<string>()

  constructor(site: Site, assets: Assets) {
    this.#site = site
    this.#assets = assets
  }

  get paths(): string[] {
    return [...this.#files.keys()]
  }

  has(file: string): boolean {
    return this.#files.has(file)
  }

  hasFolder(folder: string): boolean {
    return this.#folders.has(folder)
  }

  add(name: string, place: Place | undefined, isWanted: boolean): Asset {
    if (this.#made.delete(name) || !this.#files.has(name)) {
      this.#site.used.add(name)
      this.#files.set(name, this.#assets.add({ name, isWanted, isForNode: true }, place))
    }
    return this.#files.get(name)!
  }

  /** @param type Its media type. */
  addMade(name: string, text: string, type: string, place?: Place): void {
    const source = { name: `${name}#made`, bytes: Buffer.from(text), type, isWanted: true }
    this.#made.add(name)
    this.#files.set(name, this.#assets.add(source, place))
  }

  addStandIn(module: string): void {
    this.#standIns.add(module)
  }

  addLink(path: string, target: string): void {
    this.#links.set(path, target)
  }

  addFolders(folders: readonly string[]): void {
    for (const folder of folders) if (!this.#site.staysOutside(folder)) this.#folders.add(folder)
  }

  /** Of the project's own, only some fields go in. */
  addManifestsAbove(file: string): void {
    for (const folder of this.#foldersAbove(file)) {
      const name = child(folder, 'package.json')
      if (this.has(name) || !isFile(name)) continue
      if (isInstalled(name, this.#site.root)) {
        this.add(name, undefined, false)
        continue
      }
      const fields = Object.entries(readManifest(folder) ?? {}).filter(([key]) =>
        PUBLIC_FIELDS.test(key),
      )
      this.addMade(name, JSON.stringify(Object.fromEntries(fields)), 'application/json')
    }
  }

  /** Lets a search that goes upwards from a bundled module find its manifest. */
  addSearchFrom(module: string): void {
    for (const folder of this.#foldersAbove(module)) this.#searched.add(folder)
    this.addManifestsAbove(module)
    this.addStandIn(module)
  }

  /**
   * The call that makes the program's `EmbeddedFiles`. Nothing where it has none.
   *
   * @param packages Those that `require` finds by name.
   */
  definition(
    require: string,
    packages: readonly string[],
    hasNativeReader?: true,
  ): string | undefined {
    if (this.#files.size + this.#standIns.size === 0) return undefined
    const fromRoot = (path: string): string => relative(this.#site.root, path)
    const files = [...new Set([...this.paths, ...this.#standIns])].sort().map((file) => {
      const { token = 'data:,' } = this.#files.get(file) ?? {}
      return [fromRoot(file), token, (stat(file)?.mode ?? 0) & 0o100 ? 1 : 0]
    })
    const links = [...this.#links.keys()]
      .sort()
      .map((path) => [path, this.#links.get(path)!].map(fromRoot))
    const implied = new Set([...this.paths, ...this.#folders].map(dirname))
    const folders = [...this.#folders]
      .filter((each) => !implied.has(each))
      .sort()
      .map(fromRoot)
    const searched = [...this.#searched].sort().map(fromRoot)
    const json = JSON.stringify({ files, folders, searched, links, packages, hasNativeReader })
    // Node prints the line on which an uncaught error was thrown, and that must not hold the files.
    return `${embeddedFiles}(${require},${quote(digest(json))},\n${json})`
  }

  /** Up to that of its package. */
  #foldersAbove(file: string): string[] {
    const home = homeOf(file, this.#site.root)
    return [...selfAndParents(dirname(file))].filter((each) => contains(home, each))
  }
}
