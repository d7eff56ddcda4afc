import { ModweaveError } from '../../base/errors.js'
import { show } from '../../base/settings.js'
import { relative, resolve } from '../../files/paths.js'
import { isInstalled, readManifest, splitInstalledPath } from '../../resolve/packages.js'
import type { SourceModule } from '../../syntax/source-module.js'
import type { SingleFileOptions } from '../api.js'
import { packageNamesIn } from '../embed/wanted.js'
import { mark } from '../marks.js'
import { homeOf } from './packages.js'

/** A package in `embed` runs from its own files, and so does its command. */
export function isEmbeddedCommand(
  { code, file }: Pick<SourceModule, 'code' | 'file'>,
  options: SingleFileOptions,
  root: string,
): boolean {
  const name = code.startsWith('#!') ? packageStartedBy(file, root) : undefined
  return name !== undefined && packageNamesIn(options, root).includes(name)
}

/** Leaves nothing of such a command to bundle: the output only starts it. */
export function replaceByLauncher(module: SourceModule, root: string): void {
  const { code, file } = module
  const start = mark({ kind: 'require', file: relative(root, file), isWhole: true, isMain: true })
  module.replace({ start: 0, end: code.length }, `${/.*/.exec(code)![0]}\n${start};\n`)
}

/** The name of the package that has a file as its command. That may be the project itself. */
export function packageStartedBy(file: string, root: string): string | undefined {
  const home = homeOf(file, root)
  const { name, bin = {} } = readManifest(home) ?? {}
  const paths = typeof bin === 'string' ? [bin] : Object.values(bin)
  if (!paths.some((path) => resolve(home, path) === file)) return undefined
  // A package may be installed under another name than its own.
  return isInstalled(file, root) ? splitInstalledPath(file)![0] : name
}

export function startsNoCommand(name: string): ModweaveError {
  return new ModweaveError('INVALID_OPTION', {
    reason: `${show(name)} in singleFile.embed is the project itself, and the entry is none of its commands.`,
    hint: 'Name the entry in the bin field of package.json. It must start with #!, and be a file that Node can run: nothing is then compiled.',
    value: name,
  })
}
