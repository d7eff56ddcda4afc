import { ModweaveError, type Place } from '../../base/errors.js'
import { memo } from '../../base/memo.js'
import { isFolder } from '../../files/disk.js'
import { isDeclaration, isScript } from '../../files/languages.js'
import { child, contains, dirname, relative, resolve } from '../../files/paths.js'
import { tryReadText } from '../../files/text.js'
import { isInstalled, readManifest, splitInstalledPath } from '../../resolve/packages.js'
import { Resolver } from '../../resolve/resolver.js'
import { quote } from '../../syntax/codegen.js'
import type { SingleFileOptions } from '../api.js'
import { formatSize, sizeOf, type Assets } from '../embed/assets.js'
import { contentsOf, isLitter } from '../embed/contents.js'
import { newUrl } from '../embed/helpers.js'
import type { Site } from '../embed/site.js'
import {
  embedEntryFor,
  matchesNothing,
  packageNamesIn,
  wantedFiles,
  wantedPackages,
} from '../embed/wanted.js'
import { entryFileOf, externalsOf, type ModuleGraph } from '../lazy/graph.js'
import type { InstallCheck, Loading, OwnPlace, PathRequest } from '../marks.js'
import { OR_LEAVE, tooLargeToGuess } from '../problems.js'
import { librariesFor } from './addons.js'
import { Gaps } from './gaps.js'
import { foundBy } from './installed.js'
import { packageStartedBy, startsNoCommand } from './launcher.js'
import { includedBy, namesPackage } from './mentions.js'
import { needsOf, type Needs } from './needs.js'
import { filesAround, passedOn } from './passed-places.js'
import { dependenciesOf, locatePackage, neededBy } from './packages.js'
import { homeOf, isHidden, isInTemplate, select } from './select.js'
import { FileTable } from './table.js'

/** The variable with the program's `EmbeddedFiles`. */
export const FILES = '__modweave_files__'

/** An `import()` that also finds what is inside. */
export const DYNAMIC_IMPORT = '__modweave_load__'

/** The built-ins that open files without `node:fs`. */
const NATIVE_READERS = ['node:sqlite', 'node:wasi', 'wasi']

/** The files that a Node program finds by their paths, laid out as they are around the project. */
export class NodeFiles {
  /** Some module is loaded by `DYNAMIC_IMPORT`. */
  hasWaitingModules = false
  readonly #site: Site
  readonly #assets: Assets
  readonly #resolver = new Resolver()
  readonly #table: FileTable
  readonly #needs = new Map<string, Needs>()
  /** The scripts whose own needs have been looked at, and the packages that are inside whole. */
  readonly #complete = new Set<string>()
  readonly #around = new Map<string, string[] | undefined>()
  /** The guesses that were left out for their size. Another place may yet name one in full. */
  readonly #tooLarge = new Map<string, Place | undefined>()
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
    this.#gaps = new Gaps(site, graph, (script) => this.#needsOf(script))
    this.#table = new FileTable(site, assets)
    this.#graph = graph
    this.#site = site
    this.#assets = assets
    this.#options = options
    this.#wanted = wantedFiles(options, site.root, packageNamesIn(options, site.root))
    this.#packages = wantedPackages(options, site.root, graph.modules.keys())
    this.#wantedFolders = [options.embed ?? []]
      .flat()
      .map((glob) => resolve(site.root, glob.replace(/\/\*\*(?:\/\*)?$/, '')))
      .filter(isFolder)
  }

  get addons(): string[] {
    return this.#table.paths.filter((file) => file.endsWith('.node'))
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
      this.#addPackage(name, from)
      this.#gaps.checkPeers(name, from, names)
      // A computed `require` looks for it from the root.
      if (from !== root)
        this.#table.addLink(child(root, `node_modules/${name}`), this.#locate(name, from)!)
    }
    this.#addAll(this.#wanted, undefined, true)
    for (const folder of this.#wantedFolders) this.#addSubfolders(folder)
  }

  /** An expression for a path or URL inside. Nothing where no file is there, which is then reported. */
  pathOf(request: PathRequest, written: string, place: Place | undefined): string | undefined {
    const { root } = this.#site
    const { files, folders, hidden, packages, isExact, start } = select(request, root)
    for (const name of packages) this.#addPackage(name, start)
    if (!isExact) this.#site.searches.add([start], () => select(request, root).files)
    const inside = files.filter((file) => this.#mayAdd(file, isExact, place))
    if (!isExact && (request.glob || !contains(start, resolve(root, request.origin))))
      this.#gaps.checkImports(inside, start, request.isForLibrary, place)
    const cause = `it is hidden${request.isCopied ? ', so the copy of its folder will lack it' : ''}`
    this.#gaps.checkWithheld(hidden, cause, this.#wanted, place)
    this.#addAll(inside, place)
    // A folder without any file is one that the program fills, unless it is part of one that is inside.
    if (inside.length > 0) this.#table.addFolders(folders)
    const wanted = this.#wanted.filter((file) => contains(start, file))
    // A thread's table does not start with them.
    this.#addAll(wanted, undefined, true)
    // As in `findUp({ cwd: __dirname })`, with the manifest in `embed`.
    const module = resolve(root, request.module)
    const isSearch =
      files.length + wanted.length === 0 && contains(start, module) && this.wantsManifestOf(module)
    if (isSearch) this.#addSearchFrom(module)
    const holdsPackages = start.endsWith('/node_modules') && this.hasPackages
    if (
      inside.length + wanted.length > 0 ||
      isSearch ||
      holdsPackages ||
      this.#table.hasFolder(start)
    )
      return this.#expressionFor(request.path, request.form)
    if (files.length + hidden.length === 0) this.#reportUnfollowed(request, start, written, place)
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
    const inside = files?.filter((file) => this.#mayAdd(file, file === module, place)) ?? []
    this.#addAll(inside, place)
    return inside.length > 0 ? this.#expressionFor(own.module, own.form) : undefined
  }

  /** The same for a module that starts itself, given as a bundle of its own. */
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
    return foundBy(check, this.#graph, this.#resolver, this.#site.root)
  }

  urlOf(file: string, place: Place | undefined): string {
    this.#addAll([file], place)
    return this.#expressionFor(relative(this.#site.root, file), 'href')
  }

  /** An expression that loads a module from its own file. */
  moduleAt(file: string, { isWhole, waits, isMain }: Loading, place: Place | undefined): string {
    const { root } = this.#site
    if (isWhole) this.#addFolder(homeOf(file, root))
    this.#addAll([file], place)
    this.hasWaitingModules ||= Boolean(waits)
    const path = quote(relative(root, file))
    if (isMain) this.#started = packageStartedBy(file, root)
    if (isMain) return `${FILES}.start(${path})`
    return waits ? `${DYNAMIC_IMPORT}(${FILES}.href(${path}))` : `${FILES}.require(${path})`
  }

  /** Once all marks are replaced. */
  reportMissing(): void {
    const { root, report } = this.#site
    const entry = entryFileOf(this.#graph)
    if (entry) this.#gaps.checkSubcommands(entry, (file) => this.#table.has(file))
    for (const [name, place] of this.#tooLarge) {
      if (!this.#table.has(name))
        report.add(tooLargeToGuess(relative(root, name), formatSize(sizeOf({ name })), place))
    }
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

  #reportUnfollowed(
    { module }: PathRequest,
    start: string,
    written: string,
    place: Place | undefined,
  ): void {
    const { root, report } = this.#site
    const isSettled =
      this.#wanted.some((file) => contains(start, file)) ||
      [start, place?.file].some((each) => report.isLeftOutside(undefined, each))
    if (!isSettled) report.add(notFollowed(written, resolve(root, module), root, place))
  }

  #needsOf(script: string): Needs {
    return memo(this.#needs, script, () => needsOf(script, this.#resolver, this.#site.root))
  }

  #mayAdd(file: string, isExact: boolean, place: Place | undefined): boolean {
    if (this.#table.has(file) || this.#wanted.includes(file)) return true
    if (this.#site.staysOutside(file)) return false
    const size = sizeOf({ name: file })
    if (isExact || file.endsWith('.node') || this.#assets.hasRoomFor(size)) return true
    memo(this.#tooLarge, file, () => place)
    return false
  }

  /** Each script comes with what it needs in order to run, and each other file with what it includes. */
  #addAll(files: readonly string[], place: Place | undefined, isWanted = false): void {
    const { root } = this.#site
    const all = new Set(files)
    for (const file of all) {
      const { bytes } = this.#table.add(file, place, isWanted)
      if (this.#complete.has(file)) continue
      this.#complete.add(file)
      if (file.endsWith('.node')) for (const each of this.#librariesFor(file)) all.add(each)
      if (!isRunByNode(file, bytes)) {
        if (!this.#wanted.includes(file)) this.#gaps.checkDatabase(file, bytes, place)
        for (const each of this.#includedBy(file, bytes)) all.add(each)
        continue
      }

      this.#table.addManifestsAbove(file)
      const { modules, packages, paths, around } = this.#needsOf(file)
      for (const each of around) if (this.#mayAdd(each, false, { file })) all.add(each)
      for (const name of packages) this.#locate(name, dirname(file))
      for (const each of modules)
        if (!this.#site.report.isLeftOutside(undefined, each)) all.add(each)
      for (const { request, written, place: at } of paths) {
        const { files: named, folders, packages: whole, isExact, start } = select(request, root)
        for (const name of whole) this.#addPackage(name, start)
        // A template's script runs in the project that is made from it.
        if (named.length === 0 && !isInTemplate(file, homeOf(file, root)))
          this.#reportUnfollowed(request, start, written, at)
        for (const each of named) if (this.#mayAdd(each, isExact, { file })) all.add(each)
        this.#table.addFolders(folders)
      }
    }
  }

  #includedBy(file: string, bytes: Buffer): string[] {
    const { root } = this.#site
    // A manifest's `import` is a condition, and the imports in prose are examples.
    if (/\/package\.json$|\.md$/.test(file) || isDeclaration(file)) return []
    const home = homeOf(file, root)
    const files = includedBy(file, bytes, home)
    const withheld = files.filter((each) => !contains(home, each) || isHidden(each, home, root))
    const cause = 'it is hidden, or outside the package of the file that includes it'
    this.#gaps.checkWithheld(withheld, cause, this.#wanted, { file })
    return files.filter((each) => !withheld.includes(each) && this.#mayAdd(each, false, { file }))
  }

  /** A library may lie in another package, which the addon reaches as its neighbour. */
  #librariesFor(addon: string): string[] {
    const home = homeOf(addon, this.#site.root)
    const folders = isInstalled(addon, this.#site.root)
      ? [home, ...dependenciesOf(home).flatMap((name) => this.#locate(name, home) ?? [])]
      : [dirname(addon)]
    return librariesFor(addon, folders)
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

  #locate(name: string, from: string): string | undefined {
    const found = locatePackage(name, from)
    if (found && found.path !== found.real) this.#table.addLink(found.path, found.real)
    return found?.real
  }

  #addPackage(name: string, from: string): void {
    const folder = this.#locate(name, from)
    if (folder !== undefined) this.#addFolder(folder)
  }

  /** For a folder that goes in whole. Gives its files. */
  #addSubfolders(folder: string): string[] {
    const { files, folders, hidden } = contentsOf(folder, this.#site.root)
    this.#table.addFolders(folders)
    const missed = hidden.filter((each) => !isLitter(each) && isInTemplate(each, dirname(folder)))
    this.#gaps.checkWithheld(missed, 'it is hidden', this.#wanted, undefined)
    return files
  }

  #addFolder(folder: string): void {
    if (this.#complete.has(folder)) return
    this.#complete.add(folder)
    const scripts: Buffer[] = []
    for (const file of this.#addSubfolders(folder)) {
      if (this.#site.staysOutside(file)) continue
      this.#complete.add(file)
      const { bytes } = this.#table.add(file, undefined, true)
      if (isRunByNode(file, bytes)) scripts.push(bytes)
    }
    for (const name of neededBy(folder, scripts, this.#site.root)) this.#addPackage(name, folder)
  }
}

function isRunByNode(file: string, bytes: Buffer): boolean {
  return isScript(file)
    ? !isDeclaration(file)
    : /^#!.*\bnode\b/.test(bytes.toString('latin1', 0, 80))
}

function notFollowed(
  code: string,
  module: string,
  root: string,
  place: Place | undefined,
): ModweaveError {
  const name = isInstalled(module, root) ? splitInstalledPath(module)?.[0] : undefined
  return new ModweaveError('PATH_NOT_FOLLOWED', {
    reason: `What ${code} is used for is only known at run time, so no file that it names is inside.`,
    hint:
      name === undefined
        ? `Add the files to singleFile.embed, ${OR_LEAVE}`
        : `If the program needs it, add '${embedEntryFor(name, root)}' to singleFile.embed. If not, add this file to singleFile.outside.`,
    value: code,
    place,
  })
}
