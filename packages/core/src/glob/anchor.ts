import type { Context } from '../base/host.js'
import type { Task } from '../base/task.js'
import { isFolder } from '../files/disk.js'
import { dirname, isRelative, resolve } from '../files/paths.js'
import { Pattern } from '../files/pattern.js'
import { aliasTargets, type Anchored } from '../resolve/alias.js'
import { findPackage, splitPackageName, type PackageFolder } from '../resolve/packages.js'
import type { GlobOptions } from './options.js'

/** A pattern whose start is known. */
export interface AnchoredGlob extends Anchored {
  negated: boolean
  /** It starts with `**`, and so names no folder of its own. */
  floats?: boolean
  /** Set where the pattern starts with a package's name. */
  package?: PackageFolder & { name: string }
}

/** The folder that `./` stands for. */
export function baseFolder(importer: string, root: string, base: string | undefined): string {
  if (base === undefined) return dirname(importer)
  return base.startsWith('/') ? resolve(root, `.${base}`) : resolve(dirname(importer), base)
}

export function* anchorGlob(
  written: string,
  importer: string,
  options: GlobOptions,
  context: Context,
): Task<AnchoredGlob | undefined> {
  const negated = written.startsWith('!')
  const text = negated ? written.slice(1) : written
  if (isRelative(text)) {
    return { folder: baseFolder(importer, context.root, options.base), rest: text, negated }
  }
  if (text.startsWith('/') || text.startsWith('**')) {
    return { folder: context.root, rest: text, negated, floats: text.startsWith('**') }
  }

  const [name, rest] = splitPackageName(text)
  const found = rest === '' ? undefined : findPackage(name, dirname(importer))

  // Rollup's node-resolve follows `exports` even to a file that is not there, or warns that it
  // cannot. Only an alias answers for an importer that is too far away to see the package.
  const asker = found?.manifest?.exports ? resolve(importer, '/', 'index.js') : importer

  // A target that does not exist is kept for last, since `baseUrl` offers one for any specifier.
  let missing: AnchoredGlob | undefined
  let isAliased = false
  for (const { isFromBundler, ...target } of yield* aliasTargets(text, importer, context, asker)) {
    const patterns = Pattern.compile(target.folder, target.rest, options)
    if (patterns.some(({ folder }) => isFolder(folder))) return { ...target, negated }
    missing ??= { ...target, negated }
    isAliased ||= isFromBundler
  }

  if (!found || isAliased) return missing
  return { folder: found.folder, rest, negated, package: { ...found, name } }
}
