import { ModweaveError } from '../base/errors.js'
import { memo } from '../base/memo.js'
import { isFile } from '../files/disk.js'
import { compiledName, isComponent, isTypeScript, SCRIPT_EXTENSIONS } from '../files/languages.js'
import { dirname, display, relativeSpecifier, withoutExtension } from '../files/paths.js'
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
    // `./tabs.svelte` is the component beside `tabs.svelte.ts`.
    if (isComponent(bare) && isFile(withoutExtension(file))) return compiledName(path)
    const isPlainIndex =
      bare.endsWith('/index') &&
      !SCRIPT_EXTENSIONS.some((each) => isFile(`${dirname(file)}.${each}`))
    return isPlainIndex ? bare.slice(0, -'/index'.length) : bare
  }
}

/** Node reads a specifier as a URL, and compilers and bundlers read it as a path. No spelling of these suits both. */
export function unloadableIn(index: string, members: readonly Member[]): ModweaveError[] {
  return members.map(
    ({ file }) =>
      new ModweaveError('UNADDRESSABLE_FILE', {
        reason: `An index cannot import ${display(file)}, because Node takes the #, ? or % in its path for a part of a URL.`,
        hint: 'Rename it, or leave it out with exclude=<glob>.',
        value: file,
        place: { file: index },
      }),
  )
}
