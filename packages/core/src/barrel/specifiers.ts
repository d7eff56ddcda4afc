import { memo } from '../base/memo.js'
import { isFile } from '../files/disk.js'
import { compiledName, isComponent, isTypeScript, SCRIPT_EXTENSIONS } from '../files/languages.js'
import { dirname, relativeSpecifier, withoutExtension } from '../files/paths.js'
import type { Member } from '../folder/index.js'
import { tsconfigFor } from '../resolve/tsconfig.js'
import type { BarrelSettings } from './api.js'

/** How an index spells the path of each module. */
export function specifierStyle(
  index: string,
  { extension }: BarrelSettings,
): (member: Member) => string {
  const options = tsconfigFor(index)?.config.compilerOptions
  const followsNode = /^node(?:next|1[6-9]|2)/i.test(
    options?.moduleResolution ?? options?.module ?? '',
  )
  const runsAsTypeScript =
    options?.allowImportingTsExtensions ?? options?.rewriteRelativeImportExtensions
  const needed = options && !followsNode ? 'none' : runsAsTypeScript ? 'ts' : 'js'

  const folder = dirname(index)
  const known = new Map<string, string>()
  return ({ file }) => memo(known, file, () => spell(file))

  function spell(file: string): string {
    const path = relativeSpecifier(folder, file)
    const wanted = extension ?? (isTypeScript(file) ? needed : 'ts')
    if (wanted === 'ts' || isComponent(file)) return path
    // No resolver tries `.mts` or `.cjs` by itself.
    if (wanted === 'js' || /\.[cm][jt]s$/.test(path))
      return compiledName(path, options?.jsx === 'preserve')

    const bare = withoutExtension(path)
    const isPlainIndex =
      bare.endsWith('/index') &&
      !SCRIPT_EXTENSIONS.some((each) => isFile(`${dirname(file)}.${each}`))
    return isPlainIndex ? bare.slice(0, -'/index'.length) : bare
  }
}
