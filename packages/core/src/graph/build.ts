import { ASSET_QUERY } from '../asset/index.js'
import { attempt, ModweaveError, placeIn, unlessError } from '../base/errors.js'
import { createContext, standaloneHost } from '../base/host.js'
import { memo } from '../base/memo.js'
import { isFile, isFolder } from '../files/disk.js'
import {
  isComponent,
  isDeclaration,
  isScript,
  isSource,
  isTypeScript,
  languageOf,
} from '../files/languages.js'
import { dirname, isAbsolute, isRelative, resolve, splitQuery } from '../files/paths.js'
import { readText, withTexts } from '../files/text.js'
import { FolderModule, folderModuleOf } from '../folder/index.js'
import { FOLDER_MODULE } from '../folder/syntax.js'
import { anchorOf, fileNotFound, findEntry, findFile } from '../resolve/locate.js'
import { isInstalled, readManifest, splitInstalledPath } from '../resolve/packages.js'
import { conditionsOfProcess } from '../resolve/conditions.js'
import { Listings } from '../resolve/listings.js'
import { Resolver } from '../resolve/resolver.js'
import { sourcesIn } from '../resolve/project-files.js'
import { Tsconfigs } from '../resolve/tsconfig.js'
import { scriptsOf } from '../syntax/component.js'
import { elisionUnder, type Elision } from '../syntax/elision.js'
import { ExportFollower } from '../syntax/exports/follow.js'
import { languageFor } from '../syntax/parse.js'
import { SourceModule } from '../syntax/source-module.js'
import type { Edge, Graph, GraphNode } from './model.js'
import { readImports, type Written } from './read-imports.js'

export interface GraphSettings {
  entersPackages?: boolean
  /** For a verdict on cycles: every file is parsed whole, and a folder means all of its files. */
  isStrict?: boolean
}

/** Reads the graph from some entries. Nothing is run. */
export function buildGraph(
  given: readonly string[],
  { entersPackages, isStrict = false }: GraphSettings = {},
): Graph {
  const anchor = anchorOf()
  const reader = new Reader(dirname(anchor), isStrict)
  const entries = given.flatMap((entry) => {
    const path = resolve(entry)
    const isWhole = isStrict && isFolder(path)
    const file = isWhole
      ? undefined
      : (findEntry(isFile(path) ? path : entry, anchor) ?? findFile(path, anchor))
    if (file !== undefined && isFile(file)) return file
    const files = isFolder(path) ? sourcesIn(path) : []
    if (files.length === 0)
      throw fileNotFound(entry, anchor, 'Name a file, or a folder that has scripts.')
    return files
  })

  const nodes = new Map<string, GraphNode>()
  const entrySet = new Set(entries)
  for (const id of entries) nodes.set(id, reader.nodeFor(id))
  // An entry's own package is what the user asks about.
  const homes = new Set(entries.map((id) => nodes.get(id)!.package))
  const isEntered = (id: string): boolean => {
    const { kind, package: name } = nodes.get(id)!
    return kind === 'own' || (kind === 'package' && (entersPackages || homes.has(name)))
  }
  const followed = new Set(entries)
  function add(node: GraphNode, edge: Edge, isCode: boolean): void {
    const { id, position } = edge
    node.imports.push(edge)
    if (!nodes.has(id))
      nodes.set(id, position ? { id, kind: 'missing', imports: [] } : reader.nodeFor(id))
    if (isCode && isEntered(id)) followed.add(id)
  }
  for (const { file, text } of withTexts(followed, isScript)) {
    const node = nodes.get(file)!
    reader.read(node, entrySet.has(file), text?.text, (edge, isCode) => add(node, edge, isCode))
  }
  return { entries: [...entrySet], nodes }
}

/** @param isCode The module that the edge leads to runs, and is not only taken as text or as a URL. */
type OnEdge = (edge: Edge, isCode: boolean) => void

class Reader {
  readonly #resolver = new Resolver(conditionsOfProcess())
  readonly #context
  readonly #packages = new Map<string, string>()
  readonly #tsconfigs = new Tsconfigs()
  readonly #elisions = new Map<string, Elision>()
  readonly #follower = new ExportFollower({ isOnce: true })
  readonly #isStrict: boolean
  readonly #folders = new Map<string, ReturnType<FolderModule['planExports']>>()
  readonly #listings = new Listings()
  readonly #root: string

  constructor(root: string, isStrict: boolean) {
    this.#isStrict = isStrict
    this.#root = root
    this.#context = createContext(
      root,
      standaloneHost(() => {}),
    )
  }

  nodeFor(id: string): GraphNode {
    if (id.startsWith('node:')) return { id, kind: 'builtin', imports: [] }
    const installed = isInstalled(id, this.#root) && splitInstalledPath(id)
    if (!installed) return { id, kind: 'own', imports: [] }
    const [name, subpath] = installed
    const folder = id.slice(0, -`/${subpath}`.length)
    const label = memo(this.#packages, folder, () =>
      [name, readManifest(folder)?.version].filter(Boolean).join('@'),
    )
    return { id, kind: 'package', imports: [], package: label }
  }

  /** @param known The file's text, where it has been read. */
  read(node: GraphNode, isEntry: boolean, known: string | undefined, onEdge: OnEdge): void {
    const { id: file } = node
    if (!isSource(file) && !(isEntry && !file.endsWith('.json'))) return
    try {
      const text = known ?? FolderModule.at(file)?.render() ?? readText(file).text
      const isMarkup = isComponent(file) || file.endsWith('.html')
      const scripts = isMarkup
        ? scriptsOf(text, file)
        : [
            {
              code: text,
              language: isScript(file) ? languageOf(file) : languageFor(file, text),
              attributes: {},
            },
          ]
      for (const { code, language, attributes } of scripts) {
        const module = new SourceModule(file, code, language)
        const { written, isAsync } = readImports(
          module,
          this.#elisionIn(file),
          this.#context,
          this.#isStrict,
        )
        node.isAsync ||= isAsync
        if ('src' in attributes)
          written.push({
            specifier: attributes.src!.replace(/^\/?(?![./])/, './'),
            kind: 'static',
            names: [],
            isLazy: false,
            start: code.length,
          })
        for (const each of written) this.#resolve(each, file, text, onEdge)
      }
    } catch (error) {
      if (!(error instanceof ModweaveError)) throw error
      node.error = error
    }
  }

  #elisionIn(file: string): Elision {
    if (isDeclaration(file)) return 'unused'
    // For JavaScript too, since the `paths` of a tsconfig that cannot be read are lost.
    const wanted = isTypeScript(file) || (this.#isStrict && !isInstalled(file, this.#root))
    const elision =
      wanted &&
      memo(this.#elisions, dirname(file), () =>
        elisionUnder(this.#tsconfigs.of(file)?.config.compilerOptions),
      )
    return elision && isTypeScript(file) ? elision : 'marked'
  }

  /** Whether any of these names is more than a type, as far as can be read. */
  #hasValue(file: string, names: readonly string[]): boolean {
    return names.some(
      (name) => unlessError(attempt(() => this.#follower.bindingOf(file, name)))?.kind !== 'type',
    )
  }

  #edgeTo(id: string, { specifier, kind, names, isLazy, ifValues }: Written): Edge {
    const isErased = ifValues && isTypeScript(id) && !this.#hasValue(id, ifValues)
    return { specifier, kind: isErased ? 'type' : kind, names, isLazy, id }
  }

  #resolve(written: Written, importer: string, text: string, onEdge: OnEdge): void {
    const request = written.target ?? written.specifier
    const listed = this.#listings.fileFor(request, importer)
    if (listed !== undefined && !request.includes('?'))
      return onEdge(this.#edgeTo(listed, written), true)

    const [path] = splitQuery(request)
    const kind = written.kind === 'require' ? 'require' : 'import'
    const id =
      findFile(path, importer, this.#resolver, kind) ??
      folderModuleOf(path, importer) ??
      this.#resolver.resolve(path, importer, 'bundle') ??
      (isTypeScript(importer) ? this.#resolver.resolve(path, importer, 'types') : undefined)
    if (id === undefined) {
      const { line, column } = placeIn(importer, text, written.start)
      const missing = isRelative(path) || isAbsolute(path) ? resolve(dirname(importer), path) : path
      return onEdge({ ...this.#edgeTo(missing, written), position: { line, column } }, false)
    }

    const owners =
      FOLDER_MODULE.exec(id)?.[1] === 'exports' ? this.#ownersOf(id, written.names) : undefined
    const isCode = !ASSET_QUERY.test(request)
    if (!owners) return onEdge(this.#edgeTo(id, written), isCode)
    for (const [owner, names] of owners) onEdge({ ...this.#edgeTo(owner, written), names }, isCode)
  }

  /** Names from `$exports` are imported from their own files. Nothing where the whole module is taken. */
  #ownersOf(id: string, names: readonly string[]): Map<string, string[]> | undefined {
    const folder = FolderModule.at(id)
    if (!folder || names.length === 0) return undefined
    const { exports } = memo(this.#folders, id, () => folder.planExports())
    if (!names.every((name) => exports.has(name))) return undefined
    const owners = new Map<string, string[]>()
    for (const name of names) memo(owners, exports.get(name)!.member.file, () => []).push(name)
    return new Map([...owners].sort(([a], [b]) => (a < b ? -1 : 1)))
  }
}
