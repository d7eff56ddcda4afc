import type { BuildOptions } from 'esbuild'
import {
  ASSET_QUERY,
  FOLDER_MODULE,
  loadUnbundled,
  ModweaveError,
  resolve,
  runAsync,
  type Host,
  type Pipeline,
} from '#core/adapter'
import { entriesOf } from './options.js'

/** esbuild gives the output of these files another extension. */
const COMPILED = /\.(?:[cm]?ts|[jt]sx)$/

interface Rewritten {
  file: string
  source: string
  code: string
  language: 'ts' | 'tsx' | undefined
}

/** With `bundle: false`, esbuild prints each import as it stands, and asks no plugin about it. */
export async function problemsWithoutBundling(
  { file, source, code, language }: Rewritten,
  options: BuildOptions,
  pipeline: Pipeline,
  host: Host,
): Promise<ModweaveError[]> {
  const { specifiersIn, virtualImports } = await loadUnbundled()
  const specifiers = specifiersIn(file, code, language)
  const problems: ModweaveError[] = []
  for (const { feature, folder, place } of virtualImports(specifiers, file, source)) {
    if (folder !== undefined) {
      const id = await runAsync(pipeline.resolve(folder, file, host))
      if (id === undefined || folderEntries(options).includes(id)) continue
    }
    problems.push(
      new ModweaveError('INVALID_OPTION', {
        reason: `${feature} needs a module that exists only in a bundle, and this build has bundle: false, which is esbuild's default.`,
        hint: "Set bundle: true. With packages: 'external', your dependencies still stay outside.",
        value: 'bundle',
        place,
      }),
    )
  }

  const unwritten = specifiers.find(
    (each) => (COMPILED.test(each) || ASSET_QUERY.test(each)) && !isWrittenIn(source, each),
  )
  if (unwritten !== undefined && problems.length === 0) {
    host.warn(
      new ModweaveError('INVALID_OPTION', {
        reason: `The output will import "${unwritten}" under that very name, because this build has bundle: false.`,
        hint: 'Set bundle: true, unless another tool resolves that import later.',
        value: 'bundle',
        place: { file },
      }),
    )
  }
  return problems
}

function isWrittenIn(source: string, specifier: string): boolean {
  return [`'`, '"', '`'].some((quote) => source.includes(quote + specifier + quote))
}

/** The folder modules that are entry points, and so become real files. */
function folderEntries(options: BuildOptions): string[] {
  const { absWorkingDir = '.' } = options
  return entriesOf(options)
    .filter((entry) => FOLDER_MODULE.test(entry))
    .map((entry) => resolve(absWorkingDir, entry.replace(/(?:\.js)?$/, '.js')))
}

/**
 * A pattern such as `external: ['*.js']` keeps an import as it is written. A folder module's
 * `./a.js` would then be looked for beside the output, and not in the folder.
 */
export async function refuseExternalMembers(id: string, code: string, host: Host): Promise<void> {
  for (const specifier of (await loadUnbundled()).specifiersIn(id, code)) {
    const resolved = await host.resolve(specifier, id)
    if (!resolved?.external || resolved.id !== specifier) continue
    throw new ModweaveError('INVALID_OPTION', {
      reason: `A pattern in 'external' matches "${specifier}" of this folder import, so the output would look for it in the wrong folder.`,
      hint: 'Narrow that pattern, or use import.meta.glob, whose paths start at the importer.',
      value: 'external',
      place: { file: id },
    })
  }
}
