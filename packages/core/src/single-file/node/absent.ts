import { isBuiltin } from 'node:module'
import { dirname, slash, splitQuery } from '../../files/paths.js'
import {
  installedFolder,
  isInstalled,
  readManifest,
  splitPackageName,
} from '../../resolve/packages.js'
import { homeOf } from './packages.js'

/** Matches the specifiers that can name a package. It is also valid as a Go regexp. */
export const PACKAGE_SPECIFIER = /^[\w@][^:]*$/

/**
 * Whether one package asks for another that is not installed. It may do so only on some branches,
 * as a database layer does for its drivers, so that is to throw when it runs and not before.
 */
export function isAbsentPackage(specifier: string, importer: string, root: string): boolean {
  const [file] = splitQuery(slash(importer))
  const [name] = splitPackageName(specifier)
  if (!isInstalled(file, root) || isBuiltin(specifier)) return false
  // One of its own dependencies is missing from a broken install, which the bundler is to report.
  const { dependencies = {}, name: own, exports } = readManifest(homeOf(file, root)) ?? {}
  if (name in dependencies || (name === own && exports)) return false
  return !installedFolder(name, dirname(file))
}
