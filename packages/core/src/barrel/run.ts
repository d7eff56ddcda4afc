import { memo } from '../base/memo.js'
import { realPath } from '../files/disk.js'
import { isTypeScript } from '../files/languages.js'
import { dirname, withoutExtension } from '../files/paths.js'
import { isAscii, notUtf8 } from '../files/text.js'
import { followerWithFolders, listMembers } from '../folder/index.js'
import type { ExportFollower } from '../syntax/exports/follow.js'
import { shapeOf } from '../syntax/exports/read.js'
import type { Shape } from '../syntax/exports/shape.js'
import { blockStatements } from './block.js'
import { detectStyle } from './code-style.js'
import { handWritten, type IndexFile } from './index-file.js'
import { meansTheSame } from './meaning.js'
import { moduleFilter } from './settings.js'
import { specifierStyle } from './specifiers.js'

/** Works out several barrels, each from what the others are about to be. It writes nothing. */
export class BarrelRun {
  readonly follower: ExportFollower
  readonly #byFolder: Map<string, IndexFile>
  readonly #texts = new Map<IndexFile, string>()
  readonly #shapes = new Map<IndexFile, Shape>()

  constructor(indexes: readonly IndexFile[], isOnce: boolean) {
    this.follower = followerWithFolders({ isOnce })
    this.#byFolder = new Map(indexes.map((index) => [dirname(index.file), index]))
    this.follower.overlays.push({
      locate: (path) => {
        const isIndex = withoutExtension(path).endsWith('/index')
        // `./sub` means `sub.ts` where there is one, so an index on disk is left to the resolver.
        const index = this.#byFolder.get(isIndex ? dirname(path) : path)
        return index?.original === undefined ? index?.file : undefined
      },
      shapeOf: (file) => {
        const index = this.#byFolder.get(dirname(file))
        if (index?.file !== file) return undefined
        return memo(this.#shapes, index, () => shapeOf(file, this.textOf(index)))
      },
    })
  }

  /** What the whole file should be. */
  textOf(index: IndexFile): string {
    return memo(this.#texts, index, () => {
      // Meanwhile, whoever follows an import to this index sees its hand-written part.
      this.#shapes.set(index, shapeOf(index.file, handWritten(index)))
      try {
        return index.before + index.marker + this.#blockOf(index) + index.after
      } finally {
        this.#shapes.delete(index)
      }
    })
  }

  #blockOf(index: IndexFile): string {
    const { file, settings } = index
    const folder = dirname(file)
    const listed = listMembers(folder, {
      plannedIndex: (each) => this.#byFolder.get(realPath(each))?.file,
    })
    for (const each of listed.folders) this.follower.folders.add(each)
    const isWanted = moduleFilter(folder, settings)
    const members = listed.members.filter((member) => isWanted(member.file))

    const { quote, semicolon } = detectStyle(index)
    const statements = blockStatements({
      index: file,
      members,
      style: settings.style,
      follower: this.follower,
      writer: { specifierOf: specifierStyle(file, settings), withTypes: isTypeScript(file), quote },
    })

    const lineEnd = /^\r\n|^\r/.exec(index.block)?.[0] ?? '\n'
    const block = lineEnd + statements.map((each) => each + semicolon + lineEnd).join('')
    if (meansTheSame(file, index.block, block)) return index.block
    if (index.encoding === 'latin1' && !isAscii(block))
      throw notUtf8(file, 'it cannot hold the names to export')
    return block
  }
}
