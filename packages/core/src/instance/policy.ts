import { oneOf } from '../base/settings.js'
import { isComponent, isScript } from '../files/languages.js'
import { dirname, isAbsolute, splitQuery } from '../files/paths.js'
import { FOLDER_MODULE } from '../folder/syntax.js'
import { PackageRoots } from '../resolve/packages.js'

export type CopyScope = 'package' | 'module' | 'all'
export const COPY_RULE = oneOf<CopyScope>('package', 'module', 'all')

/** Whether a module is of a kind that can be copied. Styles, assets and other plugins' virtual modules are not. */
export function isCopyable(id: string): boolean {
  const [file, query] = splitQuery(id)
  if (!isAbsolute(file)) return false
  // A component's script and template are modules of their own, beside its style.
  if (isComponent(file)) return query === '' || /[?&]type=(?:script|template)\b/.test(query)
  return (
    !/[?&](?:raw|url|worker|sharedworker|inline)\b/.test(query) &&
    (isScript(file) || file.endsWith('.json') || FOLDER_MODULE.test(file))
  )
}

/** Decides how far a copy reaches. It remembers which package each folder is in, so it is good for one run. */
export class Reach {
  readonly #packages = new PackageRoots()

  /** Whether a copy of `importer` gets a copy of the file that it imports. */
  includes(scope: CopyScope, importer: string, file: string): boolean {
    if (scope === 'all' || file === importer) return true
    if (scope === 'package' && dirname(file) === dirname(importer)) return true
    return (
      scope === 'package' &&
      this.#packages.of(dirname(file)) === this.#packages.of(dirname(importer))
    )
  }
}
