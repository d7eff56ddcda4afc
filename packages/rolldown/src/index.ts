import type { InputOptions, Plugin } from 'rolldown'
import type { Options } from '#core'
import {
  applyAliases,
  checkOptions,
  findReserved,
  isAtLeast,
  unsupportedVersion,
  type Host,
} from '#core/adapter'
import { NATIVELY_LAZY, pluginsPerBuild, type Quirks } from '#core/hooks'
import { runningRolldown } from './running.js'

const OLDEST = '1.0'
const NEEDS_NO_WORKAROUNDS = '1.3'
const RUNTIMES = { react: 'classic', 'react-jsx': 'automatic' } as const

/**
 * @example
 * // rolldown.config.js
 * import modweave from 'modweave/rolldown'
 *
 * export default { input: 'src/main.js', plugins: [modweave()] }
 */
export default function modweave(options?: Options): Plugin {
  const pluginsFor = pluginsPerBuild(checkOptions(options))
  return {
    name: 'modweave',
    options: {
      // A nested build starts from the options as the user gave them.
      order: 'pre',
      async handler(given) {
        // Rollup runs this plugin too, and needs none of the workarounds for an older Rolldown.
        const version = this.meta.rolldownVersion ?? NEEDS_NO_WORKAROUNDS
        checkVersion(version, options)
        const quirks = {
          preservesSymlinks: given.resolve?.symlinks === false,
          host: overridesFor(given, version),
          lacksResolveFileUrl: !isAtLeast(version, '1.2.1'),
          singleFile: singleFile(given, runningRolldown(version)),
        }
        const { input, plugins } = await pluginsFor(given, quirks)
        // All that unplugin's wrapper would add is a `buildStart` to each, and those calls take time.
        return { ...input, plugins: [plugins as Plugin[], input.plugins] }
      },
    },
  }
}

export { modweave as 'module.exports' }

function checkVersion(version: string, options: Options | undefined): void {
  const [feature, minimum] = options?.singleFile
    ? ['The singleFile option', NATIVELY_LAZY.oldestRolldown]
    : ['modweave', OLDEST]
  if (!isAtLeast(version, minimum))
    throw unsupportedVersion(feature, { name: 'Rolldown', version }, minimum)
}

function singleFile(
  { platform, moduleTypes = {} }: InputOptions,
  importRolldown: ReturnType<typeof runningRolldown>,
): Quirks<InputOptions>['singleFile'] {
  return {
    ...NATIVELY_LAZY,
    isForNode: platform === undefined || platform === 'neutral' ? undefined : platform === 'node',
    claimed: Object.keys(moduleTypes).filter(
      (extension) => !/^(?:asset|copy)$/.test(moduleTypes[extension]!),
    ),
    async generate(input, output) {
      const bundle = await (await importRolldown()).rolldown(input)
      await bundle.generate(output).finally(() => bundle.close())
    },
  }
}

function overridesFor(
  { resolve, platform, transform: { jsx } = {} }: InputOptions,
  version: string,
): (host: Host) => Partial<Host> {
  // Rolldown's own aliases only answer for a file that exists, so their table is read here.
  const aliases = Object.entries(resolve?.alias ?? {}).flatMap(([name, targets]) => {
    const [target] = [targets].flat()
    return target ? [[name.replace(/\/\*$/, ''), target.replace(/\/\*$/, '')] as const] : []
  })
  const conditions = ['import', platform ?? 'browser', ...(resolve?.conditionNames ?? [])]
  // Before 1.3, a module's path goes into a line comment as it is.
  const takesLineBreaks = isAtLeast(version, '1.3')
  return ({ whyUnaddressable, expandAlias }) => ({
    conditions,
    isForBrowser: platform === 'browser',
    // On Rolldown, the options override a tsconfig.
    jsxSettings: (tsconfig) => {
      if (jsx === false || jsx === 'preserve') return undefined
      const own = typeof jsx === 'string' ? { runtime: RUNTIMES[jsx] } : jsx
      return { ...tsconfig, ...own }
    },
    whyUnaddressable: (request) =>
      whyUnaddressable(request) ??
      (takesLineBreaks ? undefined : findReserved(request.specifier, /[\n\r]/)),
    expandAlias: async (specifier, importer) =>
      applyAliases(Object.fromEntries(aliases), specifier) ?? expandAlias(specifier, importer),
  })
}
