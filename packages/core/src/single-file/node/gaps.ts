import { isBuiltin } from 'node:module'
import { basename, extname } from 'node:path'
import { ModweaveError, placeIn, type Place } from '../../base/errors.js'
import { show } from '../../base/settings.js'
import { isFile } from '../../files/disk.js'
import { isScript } from '../../files/languages.js'
import { contains, relative, slash, withoutExtension } from '../../files/paths.js'
import { tryReadText } from '../../files/text.js'
import {
  findPackage,
  isInstalled,
  splitInstalledPath,
  splitPackageName,
} from '../../resolve/packages.js'
import { isPrivateName } from '../embed/contents.js'
import type { Site } from '../embed/site.js'
import { embedEntryFor } from '../embed/wanted.js'
import { externalsOf, type ModuleGraph } from '../lazy/graph.js'
import { notEmbeddable, OR_LEAVE } from '../problems.js'
import { SHIM } from '../syntax.js'
import { packageStartedBy } from './launcher.js'
import type { Needs } from './needs.js'
import { homeOf } from './packages.js'

const SUBCOMMAND = /\.command\(\s*['"`]([\w-]+)/g

/** Reports where files that go inside would still act otherwise than on disk. */
export class Gaps {
  readonly #site: Site
  readonly #bundled: ReadonlySet<string>
  readonly #needsOf: (script: string) => Needs
  /** The folders of the packages that are bundled. */
  #packages: Set<string> | undefined

  constructor(site: Site, bundled: ModuleGraph, needsOf: (script: string) => Needs) {
    this.#site = site
    this.#bundled = new Set(Array.from(bundled.modules.keys(), slash))
    this.#needsOf = needsOf
  }

  isBundled(file: string): boolean {
    return this.#bundled.has(file)
  }

  /** A plugin that runs from its own files would register itself in a second copy of its host. */
  checkPeers(name: string, from: string, embedded: readonly string[]): void {
    const { root, report } = this.#site
    const { folder, manifest } = findPackage(name, from)!
    for (const peer of Object.keys(manifest?.peerDependencies ?? {})) {
      const home = embedded.includes(peer) ? undefined : findPackage(peer, folder)?.folder
      if (home !== undefined && [...this.#bundled].some((id) => contains(home, id)))
        report.add(
          runsTwice(peer, name, `Add '${embedEntryFor(peer, root)}' to singleFile.embed too.`),
        )
    }
  }

  /**
   * The same for the project's scripts in a folder that a library loads, as routes are.
   *
   * @param isForLibrary Those that are bundled are loaded from there too. The program's own `require` would find them.
   */
  checkImports(
    files: readonly string[],
    folder: string,
    isForLibrary: boolean | undefined,
    place: Place | undefined,
  ): void {
    const { root, report } = this.#site
    if (report.isLeftOutside(undefined, place?.file)) return
    const isOwnScript = (file: string): boolean => isScript(file) && !isInstalled(file, root)
    const reached = new Set(
      files.filter((file) => isOwnScript(file) && (isForLibrary || !this.#bundled.has(file))),
    )
    const own: string[] = []
    const packages = new Set<string>()
    for (const file of reached) {
      if (this.#bundled.has(file)) own.push(relative(root, file))
      for (const each of this.#bundled.has(file) ? [] : this.#needsOf(file).modules) {
        if (isOwnScript(each)) reached.add(each)
        else if (this.#isInBundledPackage(each)) packages.add(splitInstalledPath(each)![0])
      }
    }

    const user = `${relative(root, folder) || '.'}/`
    const orLeave = 'add this file to singleFile.outside.'
    if (own.length > 0) {
      const hint = `Load them with import.meta.glob, which bundles them. If they are only read, or run in another thread or process, ${orLeave}`
      report.add(runsTwice(own[0]!, user, hint, place, own.length - 1))
    }
    for (const name of packages) {
      const hint = `If they share its classes or its state with the program, add ${show(embedEntryFor(name, root))} to singleFile.embed. If not, ${orLeave}`
      report.add(runsTwice(name, user, hint, place))
    }
  }

  /** By its folder, since one side may take the package's ES build and the other its CommonJS. */
  #isInBundledPackage(file: string): boolean {
    const { root } = this.#site
    const homesOf = (ids: Iterable<string>): Set<string> =>
      new Set(
        [...ids]
          .filter((id) => isInstalled(id, root) && !SHIM.test(id))
          .map((id) => homeOf(id, root)),
      )
    return (
      isInstalled(file, root) && (this.#packages ??= homesOf(this.#bundled)).has(homeOf(file, root))
    )
  }

  /** A change to it would be made to the unpacked copy, which no later run can count on. */
  checkDatabase(file: string, bytes: Buffer, place: Place | undefined): void {
    const { root, report } = this.#site
    if (isInstalled(file, root) || bytes.toString('latin1', 0, 15) !== 'SQLite format 3') return
    const path = relative(root, file)
    report.add(
      new ModweaveError('PATH_NOT_FOLLOWED', {
        reason: `The database ${show(path)} goes inside with all that it holds, and a change to it will be lost.`,
        hint: "If it is only read, add it to singleFile.embed. To use it from the output's folder, name it in singleFile.outside.",
        value: path,
        place,
      }),
    )
  }

  /**
   * As git does, `tool.js` may run `tool-install.js` for `.command('install')`. It finds that by
   * the path that it was started with, which is now the output's.
   */
  checkSubcommands(entry: string, isInside: (file: string) => boolean): void {
    const { root, report } = this.#site
    const { text = '' } = tryReadText(entry) ?? {}
    for (const { 1: name, index } of text.matchAll(SUBCOMMAND)) {
      const stem = `${withoutExtension(entry)}-${name}`
      const file = [stem + extname(entry), `${stem}.js`, stem].find(isFile)
      if (!file || this.#bundled.has(file) || isInside(file)) continue
      if (report.isLeftOutside(undefined, file)) continue
      const own = packageStartedBy(entry, root)
      const whole = own ? ` add ${show(embedEntryFor(own, root))} to singleFile.embed,` : ''
      report.add(
        notEmbeddable(
          relative(root, file),
          'it is a subcommand that is started from beside the entry',
          `Load it with import() in the command's action,${whole} ${OR_LEAVE}`,
          placeIn(entry, text, index),
        ),
      )
    }
  }

  /** A script that is unpacked does not find the packages that are installed beside the output. */
  checkExternals(graph: ModuleGraph, place: Place | undefined): void {
    const { root, report } = this.#site
    for (const id of externalsOf(graph)) {
      if (isBuiltin(id) || !findPackage(splitPackageName(id)[0], root)) continue
      const cause = 'it is external, and a module that starts itself cannot reach it from inside'
      if (!report.isLeftOutside(id))
        report.add(
          notEmbeddable(id, cause, `Take it off the list of externals, ${OR_LEAVE}`, place),
        )
    }
  }

  /** For files that the program is likely to need, and that a guess must not take. */
  checkWithheld(
    paths: readonly string[],
    cause: string,
    wanted: readonly string[],
    place: Place | undefined,
  ): void {
    const { root, report } = this.#site
    for (const path of paths) {
      const isLeft = [path, place?.file].some((each) => report.isLeftOutside(undefined, each))
      if (isLeft || wanted.some((file) => contains(path, file))) continue
      const hint = isPrivateName(basename(path))
        ? "To look for it from the output's folder, name it in singleFile.outside. With singleFile.embed, whoever has the output can read it."
        : `Add it to singleFile.embed, ${OR_LEAVE}`
      report.add(notEmbeddable(relative(root, path), cause, hint, place))
    }
  }
}

function runsTwice(
  module: string,
  user: string,
  hint: string,
  place?: Place,
  others = 0,
): ModweaveError {
  const more = others > 0 ? ` So it is with ${others} more.` : ''
  return new ModweaveError('PATH_NOT_FOLLOWED', {
    reason: `${show(module)} is bundled, and the files of ${show(user)} load a second copy of it, with its own state.${more}`,
    hint,
    value: module,
    place,
  })
}
