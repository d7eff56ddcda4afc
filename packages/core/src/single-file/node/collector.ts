import { ModweaveError, type Place } from '../../base/errors.js'
import { memo } from '../../base/memo.js'
import { isDeclaration, isScript } from '../../files/languages.js'
import { contains, dirname, relative, resolve } from '../../files/paths.js'
import { isInstalled, splitInstalledPath } from '../../resolve/packages.js'
import { Resolver } from '../../resolve/resolver.js'
import { formatSize, sizeOf, type Assets } from '../embed/assets.js'
import { contentsOf, isLitter } from '../embed/contents.js'
import type { Site } from '../embed/site.js'
import { embedEntryFor } from '../embed/wanted.js'
import type { ModuleGraph } from '../lazy/graph.js'
import type { PathRequest } from '../marks.js'
import { OR_LEAVE, tooLargeToGuess } from '../problems.js'
import { librariesFor } from './addons.js'
import { Gaps } from './gaps.js'
import { includedBy } from './mentions.js'
import { needsOf, type Needs } from './needs.js'
import { dependenciesOf, homeOf, locatePackage, neededBy } from './packages.js'
import { shippedBy } from './project.js'
import { isHidden, isInTemplate, select } from './select.js'
import { FileTable } from './table.js'

/** Puts files and packages into a Node program's table, each with all that it needs. */
export class Collector {
  readonly table: FileTable
  readonly gaps: Gaps
  readonly resolver = new Resolver()
  readonly #site: Site
  readonly #assets: Assets
  readonly #wanted: readonly string[]
  readonly #needs = new Map<string, Needs>()
  /** The scripts whose own needs have been looked at, and the packages that are inside whole. */
  readonly #complete = new Set<string>()
  /** The guesses that were left out for their size. Another place may yet name one in full. */
  readonly #tooLarge = new Map<string, Place | undefined>()

  /** The folder of the project, where that goes in whole. */
  #project: string | undefined

  /** @param wanted The files that the `embed` option names. */
  constructor(site: Site, assets: Assets, bundled: ModuleGraph, wanted: readonly string[]) {
    this.table = new FileTable(site, assets)
    this.gaps = new Gaps(site, bundled, (script) => this.#needsOf(script))
    this.#site = site
    this.#assets = assets
    this.#wanted = wanted
  }

  #needsOf(script: string): Needs {
    return memo(this.#needs, script, () => needsOf(script, this.resolver, this.#site.root))
  }

  mayAdd(file: string, isExact: boolean, place: Place | undefined): boolean {
    if (this.table.has(file) || this.#wanted.includes(file)) return true
    if (this.#site.staysOutside(file)) return false
    const size = sizeOf({ name: file })
    if (isExact || file.endsWith('.node') || this.#assets.hasRoomFor(size)) return true
    memo(this.#tooLarge, file, () => place)
    return false
  }

  /** Each script comes with what it needs in order to run, and each other file with what it includes. */
  addAll(files: readonly string[], place: Place | undefined, isWanted = false): void {
    const { root } = this.#site
    const all = new Set(files)
    for (const file of all) {
      const { bytes } = this.table.add(file, place, isWanted)
      if (this.#complete.has(file)) continue
      this.#complete.add(file)
      if (file.endsWith('.node')) for (const each of this.#librariesFor(file)) all.add(each)
      if (!isRunByNode(file, bytes)) {
        if (!this.#wanted.includes(file)) this.gaps.checkDatabase(file, bytes, place)
        for (const each of this.#includedBy(file, bytes)) all.add(each)
        continue
      }

      this.table.addManifestsAbove(file)
      const { modules, packages, paths, around } = this.#needsOf(file)
      for (const each of around) if (this.mayAdd(each, false, { file })) all.add(each)
      for (const name of packages) this.locate(name, dirname(file))
      for (const each of modules)
        if (!this.#site.report.isLeftOutside(undefined, each)) all.add(each)
      for (const { request, written, place: at } of paths) {
        const {
          files: named,
          folders,
          packages: whole,
          hidden,
          isExact,
          start,
        } = select(request, root)
        for (const name of whole) this.addPackage(name, start)
        // A template's script runs in the project that is made from it.
        if (!isInTemplate(file, homeOf(file, root))) {
          this.gaps.checkWithheld(hidden, 'it is hidden', this.#wanted, at)
          if (named.length + hidden.length === 0) this.reportUnfollowed(request, start, written, at)
        }
        for (const each of named) if (this.mayAdd(each, isExact, { file })) all.add(each)
        this.table.addFolders(folders)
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
    this.gaps.checkWithheld(withheld, cause, this.#wanted, { file })
    return files.filter((each) => !withheld.includes(each) && this.mayAdd(each, false, { file }))
  }

  /** A library may lie in another package, which the addon reaches as its neighbour. */
  #librariesFor(addon: string): string[] {
    const home = homeOf(addon, this.#site.root)
    const folders = isInstalled(addon, this.#site.root)
      ? [home, ...dependenciesOf(home).flatMap((name) => this.locate(name, home) ?? [])]
      : [dirname(addon)]
    return librariesFor(addon, folders)
  }

  locate(name: string, from: string): string | undefined {
    const found = locatePackage(name, from)
    if (found && found.path !== found.real) this.table.addLink(found.path, found.real)
    return found?.real
  }

  addPackage(name: string, from: string): void {
    const folder = this.locate(name, from)
    if (folder !== undefined) this.addFolder(folder)
  }

  /** For a folder that goes in whole. Gives its files. */
  addSubfolders(folder: string, counts: (path: string) => boolean = () => true): string[] {
    const { files, folders, hidden } = contentsOf(folder, this.#site.root)
    this.table.addFolders(folders.filter(counts))
    const missed = hidden.filter((each) => !isLitter(each) && isInTemplate(each, dirname(folder)))
    this.gaps.checkWithheld(missed.filter(counts), 'it is hidden', this.#wanted, undefined)
    return files.filter(counts)
  }

  /** For a command that runs from the project's own files. What it names goes in although it is not shipped. */
  addProject(command: string): void {
    const { root } = this.#site
    const home = homeOf(command, root)
    for (const name of dependenciesOf(home)) this.addPackage(name, home)
    this.#project = home
    this.addAll([command], undefined, true)
    for (const file of this.addSubfolders(home, shippedBy(home, this.table.paths))) {
      if (this.#complete.has(file) || this.#site.staysOutside(file)) continue
      const { bytes } = this.table.add(file, undefined, true)
      if (!this.#wanted.includes(file)) this.gaps.checkDatabase(file, bytes, undefined)
    }
  }

  addFolder(folder: string): void {
    if (this.#complete.has(folder)) return
    this.#complete.add(folder)
    const scripts: Buffer[] = []
    for (const file of this.addSubfolders(folder)) {
      if (this.#site.staysOutside(file)) continue
      this.#complete.add(file)
      const { bytes } = this.table.add(file, undefined, true)
      if (isRunByNode(file, bytes)) scripts.push(bytes)
    }
    for (const name of neededBy(folder, scripts, this.#site.root)) this.addPackage(name, folder)
  }

  reportUnfollowed(
    { module }: PathRequest,
    start: string,
    written: string,
    place: Place | undefined,
  ): void {
    const { root, report } = this.#site
    const isSettled =
      homeOf(resolve(root, module), root) === this.#project ||
      this.#wanted.some((file) => contains(start, file)) ||
      [start, place?.file].some((each) => report.isLeftOutside(undefined, each))
    if (!isSettled) report.add(notFollowed(written, resolve(root, module), root, place))
  }

  /** Once all is added. */
  reportTooLarge(): void {
    const { root, report } = this.#site
    for (const [name, place] of this.#tooLarge) {
      if (!this.table.has(name))
        report.add(tooLargeToGuess(relative(root, name), formatSize(sizeOf({ name })), place))
    }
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
