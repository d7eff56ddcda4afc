import * as core from '#core/synchronous'
import type { TransformContext } from './types.js'

type Config = TransformContext['config']

/** Jest's own conditions are those of its test environment. */
export function resolverFor({ testEnvironment, testEnvironmentOptions }: Config): core.Resolver {
  const usual = /jsdom|happy-dom/.test(testEnvironment) ? ['browser'] : ['node', 'node-addons']
  return new core.Resolver([], testEnvironmentOptions.customExportConditions ?? usual)
}

/** The host for one file, which resolves as Jest will. */
export function jestHost(
  file: string,
  config: Config,
  resolver: core.Resolver,
  isEsm: boolean,
): core.Host {
  const common = core.hostWithoutBundler(file, resolver)

  function expandAlias(specifier: string): string | undefined {
    for (const [pattern, replacement] of config.moduleNameMapper) {
      const match = new RegExp(pattern).exec(specifier)
      if (match)
        return [replacement]
          .flat()[0]!
          .replaceAll(/\$(\d+)/g, (_, at: string) => match[Number(at)] ?? '')
    }
    return undefined
  }

  return {
    ...common,
    root: undefined,
    mocksModules: true,
    skipsSourceMaps: true,
    expandAlias,
    resolve: (specifier, importer) =>
      common.resolve(expandAlias(specifier) ?? specifier, importer, isEsm ? 'import' : 'require'),
  }
}
