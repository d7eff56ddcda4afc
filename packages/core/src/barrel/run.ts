import { attempt, ModweaveError, throwIfAny } from '../base/errors.js'
import { memo } from '../base/memo.js'
import { realPath } from '../files/disk.js'
import { isTypeScript } from '../files/languages.js'
import { dirname, withoutExtension } from '../files/paths.js'
import { isAscii, notUtf8 } from '../files/text.js'
import { followerWithFolders, listMembers, type Member } from '../folder/index.js'
import type { ExportFollower } from '../syntax/exports/follow.js'
import { shapeOf } from '../syntax/exports/read.js'
import type { Shape } from '../syntax/exports/shape.js'
import { foreignIn } from './authorship.js'
import { planBlock } from './block.js'
import { detectStyle } from './code-style.js'
import { handWritten, type IndexFile } from './index-file.js'
import { revise, type Revision } from './revise.js'
import { moduleFilter } from './settings.js'
import { specifierStyle, unloadableIn } from './specifiers.js'

/** Works out several barrels, each from what the others are about to be. It writes nothing. */
export class BarrelRun {
  readonly follower: ExportFollower
  readonly #byFolder: Map<string, IndexFile>
  readonly #revisions = new Map<IndexFile, Revision | ModweaveError>()
  readonly #shapes = new Map<IndexFile, Shape>()

  constructor(indexes: readonly IndexFile[], isOnce: boolean) {
    this.follower = followerWithFolders({ isOnce })
    this.#byFolder = new Map(indexes.map((index) => [dirname(index.file), index]))
    const byFile = new Map([...this.#byFolder.values()].map((index) => [index.file, index]))
    this.follower.overlays.push({
      locate: (path) => {
        const isIndex = withoutExtension(path).endsWith('/index')
        // `./sub` means `sub.ts` where there is one, so an index on disk is left to the resolver.
        const index = this.#byFolder.get(isIndex ? dirname(path) : path)
        return index?.original === undefined ? index?.file : undefined
      },
      shapeOf: (file) => {
        const index = byFile.get(file)
        return index && memo(this.#shapes, index, () => shapeOf(file, this.textOf(index)))
      },
    })
  }

  /** What the whole file should be. */
  textOf(index: IndexFile): string {
    const { block } = this.revisionOf(index)
    const { before, marker, after, original, wasSwapped, earlier } = index
    // Mending the markers alone would start a tug of war with the sorter that moved them.
    if (wasSwapped && block === index.block && !earlier) return original!
    return before + marker + block + after
  }

  revisionOf(index: IndexFile): Revision {
    const revision = memo(this.#revisions, index, () => {
      // Meanwhile, whoever follows an import to this index sees its hand-written part.
      const revised = attempt(() => this.#revise(index))
      this.#shapes.delete(index)
      return revised
    })
    if (revision instanceof ModweaveError) throw revision
    return revision
  }

  /** The modules of an index's folder that its settings let in. */
  membersOf({ file, settings }: Pick<IndexFile, 'file' | 'settings'>): Member[] {
    const folder = dirname(file)
    const isWanted = moduleFilter(folder, settings)
    const { members, folders } = listMembers(folder, {
      plannedIndex: (each) => this.#byFolder.get(realPath(each))?.file,
      isIgnored: (each) => !isWanted(each),
    })
    for (const each of folders) this.follower.folders.add(each)
    this.follower.readAhead(members.map((each) => each.file))
    return members.filter((each) => !this.follower.isIgnored(each.file))
  }

  #seeOnly(index: IndexFile, kept: readonly string[]): void {
    this.#shapes.set(index, shapeOf(index.file, [handWritten(index), ...kept].join('\n')))
  }

  #revise(index: IndexFile): Revision {
    const { file, settings } = index
    const { follower } = this
    this.#seeOnly(index, [])
    const members = this.membersOf(index)
    const style = detectStyle(index)
    const specifierOf = specifierStyle(file, settings)
    const writer = { specifierOf, withTypes: isTypeScript(file), quote: style.quote }
    const revision = revise(index, {
      writer,
      style,
      plan: (kept) => {
        if (kept.length > 0) this.#seeOnly(index, kept)
        return planBlock({ index: file, members, settings, follower, writer })
      },
      foreignIn: (lines) =>
        foreignIn(lines, index, new Set(members.map((each) => each.file)), follower),
    })
    if (index.encoding === 'latin1' && !isAscii(revision.block) && revision.block !== index.block)
      throw notUtf8(file, 'it cannot hold the names to export')

    // An index that has such a line already may be one that only a bundler reads.
    const odd = unloadableIn(
      file,
      members.filter(
        (each) => /[#%?]/.test(specifierOf(each)) && revision.block.includes(specifierOf(each)),
      ),
    )
    const isOld = ({ value }: ModweaveError): boolean =>
      index.block.includes(specifierOf({ file: value as string, steps: [] }))
    throwIfAny(odd.filter((each) => !isOld(each)))
    return { ...revision, warnings: [...revision.warnings, ...odd] }
  }
}
