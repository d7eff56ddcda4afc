// Reports the files that a program writes to, which are looked for from the output's folder.
import type { Node } from 'oxc-parser'
import { ModweaveError } from '../../base/errors.js'
import { show } from '../../base/settings.js'
import { isFile, isFolder } from '../../files/disk.js'
import { contains, dirname, relativeSpecifier, resolve } from '../../files/paths.js'
import { isInstalled } from '../../resolve/packages.js'
import { OR_LEAVE } from '../problems.js'
import { fixedFolderOf } from './locations.js'
import type { Marker } from './marker.js'
import type { PathUse } from './path-uses.js'

/** A file that is saved in one of the project's subfolders, which the output has none of unless it makes them. */
export function reportAbsentFolder(
  marker: Marker,
  { node, whole, call }: PathUse,
  uses: readonly PathUse[],
): void {
  const { module, context } = marker
  const path = resolve(whole.path)
  const folder = fixedFolderOf(path)
  const isRemoval = /^(?:rm|unlink)/.test(call?.name ?? '')
  if (isRemoval || isInstalled(module.file, context.root) || contains(folder, module.file)) return
  const makesFolder = (use: PathUse): boolean =>
    /^(?:mkdir|ensure|output)/.test(use.call?.name ?? '')
  const isReportedRead = (use: PathUse): boolean =>
    !use.isWritten && !use.isInVariable && use.whole.path === whole.path && isFile(path)
  if (uses.some((use) => makesFolder(use) || isReportedRead(use))) return
  if (isFolder(folder) && !marker.isLeftOutside(path)) reportWritten(marker, node, folder)
}

export function reportWritten(marker: Marker, node: Node, path: string): void {
  const specifier = relativeSpecifier(dirname(marker.module.file), path)
  if (marker.isLeftOutside(path, specifier)) return
  const problem = new ModweaveError('PATH_NOT_FOLLOWED', {
    reason: `${show(marker.fromRoot(path))} is not inside, because the program writes to it. It is looked for at ${show(specifier)} from the output's folder.`,
    hint: `Put it there, ${OR_LEAVE}`,
    value: specifier,
  })
  marker.report(node, problem)
}
