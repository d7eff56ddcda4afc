import type { InputOptions, Plugin } from 'rolldown'
import type { Options } from '#core'
import { applyAliases, checkOptions, type Host } from '#core/adapter'
import { createRolldownPlugin, NATIVELY_LAZY, pluginsPerBuild, type Quirks } from '#core/hooks'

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
        const quirks = {
          host: (host: Host) => overrides(given, host),
          singleFile: singleFile(given),
        }
        const { input, plugins } = await pluginsFor(given, quirks)
        return { ...input, plugins: [createRolldownPlugin(() => plugins)(), input.plugins] }
      },
    },
  }
}

export { modweave as 'module.exports' }

function singleFile({
  platform,
  moduleTypes = {},
}: InputOptions): Quirks<InputOptions>['singleFile'] {
  return {
    ...NATIVELY_LAZY,
    isForNode: platform === 'node',
    claimed: Object.keys(moduleTypes).filter(
      (extension) => !/^(?:asset|copy)$/.test(moduleTypes[extension]!),
    ),
    async generate(input, output) {
      const bundle = await (await import('rolldown')).rolldown(input)
      await bundle.generate(output).finally(() => bundle.close())
    },
  }
}

function overrides({ resolve, platform = 'browser' }: InputOptions, host: Host): Partial<Host> {
  // Rolldown's own aliases only answer for a file that exists, so their table is read here.
  const aliases = Object.entries(resolve?.alias ?? {}).flatMap(([name, targets]) => {
    const [target] = [targets].flat()
    return target ? [[name.replace(/\/\*$/, ''), target.replace(/\/\*$/, '')] as const] : []
  })
  return {
    conditions: ['import', platform, ...(resolve?.conditionNames ?? [])],
    expandAlias: async (specifier, importer) =>
      applyAliases(Object.fromEntries(aliases), specifier) ?? host.expandAlias(specifier, importer),
  }
}
