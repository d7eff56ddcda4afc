import { ModweaveError, type Place } from '../../base/errors.js'
import { show } from '../../base/settings.js'
import { isFile } from '../../files/disk.js'
import { isDeclaration, isScript } from '../../files/languages.js'
import { child, contains, dirname, relative, resolve } from '../../files/paths.js'
import { isInstalled } from '../../resolve/packages.js'
import type { OwnPlace } from '../marks.js'
import { mentionedIn } from './mentions.js'
import { homeOf } from './packages.js'

/**
 * The files that other code may look for from a module's own place. Nothing where that is for the
 * user to say: a project's files are not guessed at.
 *
 * @param wanted The files that the `embed` option names.
 */
export function filesAround(
  { module: path, form, isStarted, findsManifest }: OwnPlace,
  wanted: readonly string[],
  root: string,
): string[] | undefined {
  const module = resolve(root, path)
  if (isStarted) return [module]
  const manifest = child(homeOf(module, root), 'package.json')
  if (!isInstalled(module, root))
    return wanted.includes(manifest) || wanted.includes(module) ? [...wanted] : undefined

  const data = dataAround(module, root)
  const needsManifest = data.length > 0 || findsManifest || form === 'meta' || form === 'module'
  return needsManifest ? [...data, manifest].filter(isFile) : []
}

/** What a package's module names beside it. Many only log their path, and have no reason to move for scripts or a manifest. */
export function dataAround(module: string, root: string): string[] {
  const home = homeOf(module, root)
  const isData = (file: string): boolean =>
    file !== child(home, 'package.json') && (!isScript(file) || isDeclaration(file))
  const named = isInstalled(module, root) ? mentionedIn(module, dirname(module)) : []
  return named.filter((file) => contains(home, file) && isData(file))
}

export function passedOn(
  { module, written }: OwnPlace,
  root: string,
  place: Place | undefined,
): ModweaveError {
  const manifest = relative(root, child(homeOf(resolve(root, module), root), 'package.json'))
  return new ModweaveError('PATH_NOT_FOLLOWED', {
    reason: `${written} is given to other code, which will find the output there, and not the files around this module.`,
    hint: `If that code reads files, add them and ${show(manifest)} to singleFile.embed; if it runs this file, add this file. Otherwise add this file to singleFile.outside.`,
    value: written,
    place,
  })
}

export function seeksManifest(written: string, place: Place): ModweaveError {
  return new ModweaveError('PATH_NOT_FOLLOWED', {
    reason: `${written} leads to the output, so no file that is found from it is inside.`,
    hint: "Add 'package.json', and any other file that it leads to, to singleFile.embed, or this file to singleFile.outside.",
    value: written,
    place,
  })
}
