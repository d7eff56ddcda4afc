import type { Place } from '../../base/errors.js'
import { memo } from '../../base/memo.js'
import { isFolder } from '../../files/disk.js'
import { isScript } from '../../files/languages.js'
import { child, contains, relative, resolve } from '../../files/paths.js'
import { tryReadText } from '../../files/text.js'
import { isInstalled, readManifest } from '../../resolve/packages.js'
import { quote } from '../../syntax/codegen.js'
import type { SingleFileOptions } from '../api.js'
import type { Assets } from '../embed/assets.js'
import { newUrl } from '../embed/helpers.js'
import type { Site } from '../embed/site.js'
import { matchesNothing, packageNamesIn, wantedFiles, wantedPackages } from '../embed/wanted.js'
import { entryFileOf, externalsOf, type ModuleGraph } from '../lazy/graph.js'
import type { InstallCheck, Loading, OwnPlace, PathRequest } from '../marks.js'
import { Collector } from './collector.js'
import type { Gaps } from './gaps.js'
import { foundBy } from './installed.js'
import { packageStartedBy, startsNoCommand } from './launcher.js'
import { listingOf } from './listing.js'
import { namesPackage } from './mentions.js'
import { homeOf } from './packages.js'
import { filesAround, passedOn } from './passed-places.js'
import { ignoredAmong } from './project.js'
import { select } from './select.js'
import type { FileTable } from './table.js'

/** The variable with the program's `EmbeddedFiles`. */
export const FILES = '__modweave_files__'

/** An `import()` that also finds what is inside. */
export const DYNAMIC_IMPORT = '__modweave_load__'

/** The built-ins that open files without `node:fs`. */
const NATIVE_READERS = ['node:sqlite', 'node:wasi', 'wasi']

/** Turns the paths that a Node program names into expressions for files inside, laid out as they are around the project. */
export class NodeFiles {
  /** Some module is loaded by `DYNAMIC_IMPORT`. */
  hasWaitingModules = false
  readonly #site: Site
  readonly #assets: Assets
  readonly #collector: Collector
  readonly #table: FileTable
  readonly #around = new Map<string, string[] | undefined>()
  readonly #gaps: Gaps
  readonly #graph: ModuleGraph
  readonly #wanted: string[]
  readonly #wantedFolders: string[]
  /** Those that `embed` names, each with a folder that it is found from. */
  readonly #packages: ReadonlyMap<string, string>
  readonly #options: SingleFileOptions
  /** The package whose command is the entry. */
  #started: string | undefined

  /** @param graph The modules that are bundled. */
  constructor(site: Site, assets: Assets, options: SingleFileOptions, graph: ModuleGraph) {
    this.#graph = graph
    this.#site = site
    this.#assets = assets
    this.#options = options
    this.#wanted = wantedFiles(options, site.root, packageNamesIn(options, site.root))
    this.#collector = new Collector(site, assets, graph, this.#wanted)
    this.#gaps = this.#collector.gaps
    this.#table = this.#collector.table
    this.#packages = wantedPackages(options, site.root, graph.modules.keys())
    this.#wantedFolders = [options.embed ?? []]
      .flat()
      .map((glob) => resolve(site.root, glob.replace(/\/\*\*(?:\/\*)?$/, '')))
      .filter(isFolder)
  }

  get addons(): string[] {
    return this.#table.paths.filter((file) => file.endsWith('.node'))
  }

  /** The project's files inside that Git ignores and `embed` does not name, by their paths from the root. */
  get ignoredFiles(): string[] {
    const { root } = this.#site
    const ignored = ignoredAmong(this.#assets.names, this.#graph.modules.keys(), root)
    const wanted = new Set(this.#wanted)
    return ignored.filter((file) => !wanted.has(file)).map((file) => relative(root, file))
  }

  get hasScripts(): boolean {
    return this.#table.paths.some(isScript)
  }

  get hasPackages(): boolean {
    return this.#packages.size > 0
  }

  /** Once all marks are replaced. Throws for a name in `embed` that is no package which this script sees or starts. */
  checkWanted(): void {
    const { root } = this.#site
    for (const name of packageNamesIn(this.#options, root)) {
      if (this.#packages.has(name) || name === this.#started) continue
      throw readManifest(root)?.name === name ? startsNoCommand(name) : matchesNothing(name)
    }
  }

  /** Brings in what the `embed` option names. */
  addWanted(): void {
    const { root } = this.#site
    const names = [...this.#packages.keys()]
    for (const [name, from] of this.#packages) {
      this.#collector.addPackage(name, from)
      this.#gaps.checkPeers(name, from, names)
      // A computed `require` looks for it from the root.
      if (from !== root)
        this.#table.addLink(
          child(root, `node_modules/${name}`),
          this.#collector.locate(name, from)!,
        )
    }
    this.#collector.addAll(this.#wanted, undefined, true)
    for (const folder of this.#wantedFolders) this.#collector.addSubfolders(folder)
  }

  /** An expression for a path or URL inside. Nothing where no file is there, which is then reported. */
  pathOf(request: PathRequest, written: string, place: Place | undefined): string | undefined {
    const { root } = this.#site
    const { files, folders, hidden, packages, isExact, isListed, start } = select(request, root)
    for (const name of packages) this.#collector.addPackage(name, start)
    if (!isExact) this.#site.searches.add([start], () => select(request, root).files)
    const inside = files.filter((file) => this.#collector.mayAdd(file, isExact, place))
    if (
      !isExact &&
      !request.isCopied &&
      (request.glob || !contains(start, resolve(root, request.origin)))
    )
      this.#gaps.checkImports(inside, start, request.isForLibrary, place)
    const cause = `it is hidden${request.isCopied ? ', so the copy of its folder will lack it' : ''}`
    this.#gaps.checkWithheld(hidden, cause, this.#wanted, place)
    for (const file of inside) {
      // Such a script never runs from here, so what it imports is not needed.
      const isOnlyData = request.isCopied || (isListed && this.#gaps.isBundled(file))
      if (isOnlyData) this.#table.add(file, place, false)
      else this.#collector.addAll([file], place)
    }
    // A folder without any file is one that the program fills, unless it is part of one that is inside.
    if (inside.length > 0) this.#table.addFolders(folders)
    const module = resolve(root, request.module)
    // Whoever imports a module's own folder may go up from there.
    const reach = request.isExported && contains(start, module) ? homeOf(module, root) : start
    const wanted = this.#wanted.filter((file) => contains(start, file) || contains(reach, file))
    // A thread's table does not start with them.
    this.#collector.addAll(wanted, undefined, true)
    // As in `findUp({ cwd: __dirname })`, with the manifest in `embed`.
    const isSearch =
      files.length + wanted.length === 0 && contains(start, module) && this.wantsManifestOf(module)
    if (isSearch) this.#addSearchFrom(module)
    if (reach !== start && wanted.length > 0) this.#table.addStandIn(module)
    const holdsPackages = start.endsWith('/node_modules') && this.hasPackages
    if (
      inside.length + wanted.length > 0 ||
      isSearch ||
      holdsPackages ||
      this.#table.hasFolder(start)
    )
      return this.#expressionFor(request.path, request.form)
    if (files.length + hidden.length === 0)
      this.#collector.reportUnfollowed(request, start, written, place)
    return undefined
  }

  /** An expression for a module's own place inside. Nothing where it keeps that of the output. */
  placeOf(own: OwnPlace, place: Place | undefined): string | undefined {
    const { root, report } = this.#site
    const module = resolve(root, own.module)
    const key = [module, own.form, own.isStarted, own.findsManifest].join()
    const files = memo(this.#around, key, () => filesAround(own, this.#wanted, root))
    // As in `resolve('name', import.meta.url)`, with that package in `embed`.
    if (!files?.length && this.#namesWantedPackage(module)) {
      this.#table.addStandIn(module)
      return this.#expressionFor(own.module, own.form)
    }
    if (!files) report.add(passedOn(own, root, place))
    const inside =
      files?.filter((file) => this.#collector.mayAdd(file, file === module, place)) ?? []
    this.#collector.addAll(inside, place)
    return inside.length > 0 ? this.#expressionFor(own.module, own.form) : undefined
  }

  /** An expression for a module's path, where the files around it are inside and it may be compared with theirs. */
  placeAmongFiles(path: string): string | undefined {
    const module = resolve(this.#site.root, path)
    const isAmong =
      this.#wanted.includes(module) || listingOf(module, this.#site.root) !== undefined
    if (isAmong) this.#table.addStandIn(module)
    return isAmong ? this.#expressionFor(path, 'path') : undefined
  }

  /** As `placeOf`, for a module that starts itself, given as a bundle of its own. */
  placeOfBundle(own: OwnPlace, code: string, graph: ModuleGraph, place: Place | undefined): string {
    const path = `${own.module}.bundle.mjs`
    this.#gaps.checkExternals(graph, place)
    const file = resolve(this.#site.root, path)
    this.#table.addMade(file, this.#assets.fill(code), 'text/javascript', place)
    return this.#expressionFor(path, own.form)
  }

  /**
   * Gives the entry a place inside, below its manifest. Nothing where it has none.
   *
   * @returns The manifest's name, and expressions for its folder and for the entry's `module`.
   */
  addProgramPlace(): { name: string | undefined; folder: string; module: string } | undefined {
    const { root } = this.#site
    const entry = entryFileOf(this.#graph)
    const home = entry && homeOf(entry, root)
    const manifest = home && readManifest(home)
    if (!entry || !home || !manifest) return undefined
    this.#addSearchFrom(entry)
    return {
      name: manifest.name,
      folder: this.#expressionFor(`${relative(root, home) || '.'}/`, 'path'),
      module: this.#expressionFor(relative(root, entry), 'module'),
    }
  }

  /** Whether the `embed` option names the manifest of a module's package. */
  wantsManifestOf(module: string): boolean {
    const { root, report } = this.#site
    const manifest = child(homeOf(module, root), 'package.json')
    return this.#wanted.includes(manifest) && !report.isLeftOutside(undefined, module)
  }

  foundBy(check: InstallCheck): string[] {
    return foundBy(check, this.#graph, this.#collector.resolver, this.#site.root)
  }

  urlOf(file: string, place: Place | undefined): string {
    this.#collector.addAll([file], place)
    return this.#expressionFor(relative(this.#site.root, file), 'href')
  }

  /** An expression that loads a module from its own file. */
  moduleAt(file: string, { isWhole, waits, isMain }: Loading, place: Place | undefined): string {
    const { root } = this.#site
    if (isMain && !isInstalled(file, root)) this.#collector.addProject(file)
    else if (isWhole) this.#collector.addFolder(homeOf(file, root))
    this.#collector.addAll([file], place)
    this.hasWaitingModules ||= Boolean(waits)
    const path = quote(relative(root, file))
    if (isMain) this.#started = packageStartedBy(file, root)
    if (isMain) return `${FILES}.start(${path})`
    return waits ? `${DYNAMIC_IMPORT}(${FILES}.href(${path}))` : `${FILES}.require(${path})`
  }

  /** Once all marks are replaced. */
  reportMissing(): void {
    const entry = entryFileOf(this.#graph)
    if (entry) this.#gaps.checkSubcommands(entry, (file) => this.#table.has(file))
    this.#collector.reportTooLarge()
  }

  /** The call that makes the program's `EmbeddedFiles`. Nothing where it has none. */
  definition(require: string): string | undefined {
    const externals = externalsOf(this.#graph)
    const hasNativeReader = NATIVE_READERS.some((id) => externals.has(id)) || undefined
    return this.#table.definition(require, [...this.#packages.keys()], hasNativeReader)
  }

  #expressionFor(path: string, form: OwnPlace['form']): string {
    const call = `${FILES}.${form === 'url' ? 'href' : form}(${quote(path)})`
    return form === 'url' ? newUrl(call) : call
  }

  #namesWantedPackage(module: string): boolean {
    const code = this.hasPackages ? tryReadText(module)?.text : undefined
    return code !== undefined && namesPackage(code, [...this.#packages.keys()])
  }

  #addSearchFrom(module: string): void {
    const manifest = child(homeOf(module, this.#site.root), 'package.json')
    if (this.wantsManifestOf(module)) this.#table.add(manifest, undefined, true)
    this.#table.addSearchFrom(module)
  }
}
