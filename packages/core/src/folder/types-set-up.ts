import { ModweaveError } from '../shared/errors.js'
import type { Context } from '../shared/host.js'
import {
  contains,
  dirname,
  isRelative,
  relative,
  relativeSpecifier,
  resolve,
} from '../shared/paths.js'
import { covers, tsconfigFor, tsconfigTargets } from '../shared/tsconfig.js'

/** Warns where TypeScript will not find the declaration for an import. */
export function checkSetUp(
  specifier: string,
  importer: string,
  id: string,
  mirror: { source: string; target: string },
  { host }: Context,
): void {
  const tsconfig = tsconfigFor(importer)
  if (!tsconfig || !covers(tsconfig, importer) || !contains(mirror.source, id)) return
  const home = dirname(tsconfig.path)
  const [source, target] = [mirror.source, mirror.target].map((each) => relative(home, each) || '.')

  const rootDirs =
    tsconfig.config.compilerOptions?.rootDirs?.map((each) => resolve(home, each)) ?? []
  const isFound = isRelative(specifier)
    ? rootDirs.includes(mirror.source) && rootDirs.includes(mirror.target)
    : tsconfigTargets(specifier, importer).some((each) => contains(mirror.target, each))
  if (isFound) return
  host.warn(
    new ModweaveError('TYPES_NOT_SET_UP', {
      reason: 'TypeScript will not find the types of folder imports.',
      hint: isRelative(specifier)
        ? `Add "rootDirs": ${JSON.stringify([source, target]).replace(',', ', ')} to its compilerOptions.`
        : `Give each alias in "paths" a second target: the same path below ${relativeSpecifier(home, mirror.target)}.`,
      value: isRelative(specifier) ? 'rootDirs' : 'paths',
      place: { file: tsconfig.path },
    }),
  )
}
