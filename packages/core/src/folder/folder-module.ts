import type { Changes, Watched } from '../base/host.js'
import { memo } from '../base/memo.js'
import { isFile, isFolder, realPath } from '../files/disk.js'
import { SCRIPT_EXTENSIONS } from '../files/languages.js'
import { child, dirname, relativeSpecifier } from '../files/paths.js'
import { property, quote } from '../syntax/codegen.js'
import { ExportFollower, type FollowerSettings, type Overlay } from '../syntax/exports/follow.js'
import { shapeOf, startsWithIgnore } from '../syntax/exports/read.js'
import type { Shape } from '../syntax/exports/shape.js'
import { listMembers, type Member, type Members } from './members.js'
import {
  planNamespaces,
  planPaths,
  planReadableExports,
  whole,
  type ExportsPlan,
  type Namespaces,
  type PartialPlan,
} from './plan.js'
import { fromClause, renderExports, type Writer } from './render.js'
import { FOLDER_MODULE } from './syntax.js'
import { watchedMembers } from './watched.js'

export type FolderModuleKind = 'all' | 'exports' | 'lazy'

const RENAME = "Rename one, or start a file's name with '_' to leave it out."

/** One of a folder's three virtual modules, as the folder is now. */
export class FolderModule {
  readonly folder: string
  readonly kind: FolderModuleKind
  /** The path that the module would have as a file. */
  readonly id: string
  readonly follower: ExportFollower
  #listed: Members | undefined
  #plan: PartialPlan | undefined
  #watched: Watched | undefined

  /** The module that a path names, unless a real file has that name. The folder need not exist. */
  static at(
    path: string,
    follower?: ExportFollower,
    preservesSymlinks = false,
  ): FolderModule | undefined {
    const kind = FOLDER_MODULE.exec(path)?.[1] as FolderModuleKind | undefined
    if (!kind) return undefined
    const stem = child(dirname(path), `$${kind}`)
    if (isFolder(stem) || SCRIPT_EXTENSIONS.some((each) => isFile(`${stem}.${each}`)))
      return undefined
    const folder = preservesSymlinks ? dirname(path) : realPath(dirname(path))
    return new FolderModule(folder, kind, follower ?? followerWithFolders())
  }

  private constructor(folder: string, kind: FolderModuleKind, follower: ExportFollower) {
    this.folder = folder
    this.kind = kind
    this.id = child(folder, `$${kind}.js`)
    this.follower = follower
  }

  get listed(): Members {
    const settings =
      this.kind === 'exports'
        ? { isIgnored: this.follower.isIgnored }
        : { flat: this.kind === 'lazy' }
    return (this.#listed ??= listMembers(this.folder, settings))
  }

  planReadable(): PartialPlan {
    const hint = `${RENAME} $all keeps each module's names apart.`
    const settings = { follower: this.follower, self: this.id, hint, defaults: 'both' as const }
    return (this.#plan ??= planReadableExports(this.listed.members, settings))
  }

  planExports(): ExportsPlan {
    return whole(this.planReadable())
  }

  /** What the module is made from. */
  get watched(): Watched {
    // Planning finds the files that the members re-export from.
    if (this.kind === 'exports') this.planReadable()
    const { folders, files } = this.follower
    const { ignored, folders: walked } = this.listed
    return (this.#watched ??= watchedMembers(
      [...walked, ...folders],
      new Set([...files, ...ignored]),
    ))
  }

  /** Whether it must be made again. An edit that changes no file's exports does not count. */
  isOutdatedBy(changes: Changes): boolean {
    const { follower, watched, listed } = this
    const isOutdated = (path: string): boolean =>
      follower.files.has(path)
        ? follower.isOutdated(path)
        : !isFile(path) ||
          !listed.members.some(({ file }) => file === path) ||
          startsWithIgnore(path)
    return (
      changes.size === 0 || [...changes].some((path) => watched.concerns(path) && isOutdated(path))
    )
  }

  /** The top level of `$all`: a module for each name, or the `$all` of a walked subfolder. */
  planNamespaces(): Map<string, Member> {
    const firstIn = (level: Namespaces | Member): Member =>
      level instanceof Map ? firstIn([...level.values()][0]!) : level
    const top = new Map<string, Member>()
    for (const [name, level] of planNamespaces(this.listed.members, RENAME)) {
      const { file, steps } = firstIn(level)
      const nested = child(this.folder, `${steps[0]}/$all.js`)
      top.set(name, { file: level instanceof Map ? nested : file, steps: steps.slice(0, 1) })
    }
    return top
  }

  /** The module's code. By default it is JavaScript that imports each file by its relative path. */
  render(settings: Partial<Writer> = {}): string {
    const writer: Writer = {
      specifierOf: ({ file }) => relativeSpecifier(this.folder, file),
      withTypes: false,
      ...settings,
    }
    const statements = this.#statements(writer)
    return `${statements.length > 0 ? statements.join('\n') : 'export {}'}\n`
  }

  #statements(writer: Writer): string[] {
    const { members } = this.listed
    switch (this.kind) {
      case 'exports':
        return renderExports(this.planExports(), members, writer)
      case 'all':
        return [...this.planNamespaces()].map(
          ([name, member]) => `export * as ${name} ${fromClause(writer, member)}`,
        )
      case 'lazy': {
        const entries = [...planPaths(members)].map(
          ([name, member]) =>
            `  ${property(name, `() => import(${quote(writer.specifierOf(member))})`)},`,
        )
        return ['export default {', '  __proto__: null,', ...entries, '}']
      }
    }
  }
}

/** A follower that also sees through `export * from './$exports'`. */
export function followerWithFolders(settings?: FollowerSettings): ExportFollower {
  const follower = new ExportFollower(settings)
  follower.overlays.push(folderOverlay(follower))
  return follower
}

function folderOverlay(follower: ExportFollower): Overlay {
  const shapes = new Map<string, Shape | undefined>()
  const existing = (path: string): FolderModule | undefined => {
    const module = FolderModule.at(path, follower)
    return module && isFolder(module.folder) ? module : undefined
  }
  return {
    locate: (path) => existing(path)?.id,
    shapeOf(file) {
      if (!FOLDER_MODULE.test(file)) return undefined
      return memo(shapes, file, () => {
        const module = existing(file)
        if (!module) return undefined
        // While it is worked out, a member that imports it finds it empty.
        shapes.set(file, shapeOf(file, 'export {}'))
        for (const folder of module.listed.folders) follower.folders.add(folder)
        return shapeOf(file, module.render({ withTypes: true }), 'ts')
      })
    },
  }
}
