import { isBuiltin } from 'node:module'
import * as core from '#core/synchronous'
import type { TransformContext } from './types.js'

type Config = TransformContext['config']

const IN_NODE = ['node', 'node-addons']

/** That of the project's test environment, and that of the other kind, which a file's docblock may choose. */
export type Resolvers = [own: core.Resolver, other: core.Resolver]

/** Jest's own conditions are those of its test environment. */
export function resolversFor({ testEnvironment, testEnvironmentOptions }: Config): Resolvers {
  const [own, other] = /jsdom|happy-dom/.test(testEnvironment)
    ? [['browser'], IN_NODE]
    : [IN_NODE, ['browser']]
  const custom = testEnvironmentOptions.customExportConditions
  return [new core.Resolver([], custom ?? own), new core.Resolver([], custom ?? other)]
}

/** The endings that Jest tries, in their order. */
function endingsIn({ moduleFileExtensions, haste }: Config): string[] {
  const platforms = [haste.defaultPlatform, haste.platforms?.includes('native') && 'native']
  return [...platforms.flatMap((each) => (each ? `.${each}.` : [])), '.'].flatMap((start) =>
    moduleFileExtensions.map((extension) => start + extension),
  )
}

/** The path that a bare specifier has in one of the project's own `moduleDirectories` or `modulePaths`. */
function inOwnDirectory(
  specifier: string,
  importer: string,
  { moduleDirectories, modulePaths = [] }: Config,
  resolver: core.Resolver,
): string | undefined {
  const hasOwn = modulePaths.length > 0 || moduleDirectories.some((name) => name !== 'node_modules')
  if (!hasOwn || core.isRelative(specifier) || core.isAbsolute(specifier) || isBuiltin(specifier))
    return undefined
  const folders = [...core.selfAndParents(core.dirname(importer))]
    .flatMap((above) => moduleDirectories.map((name) => core.resolve(above, name)))
    .concat(modulePaths)
  for (const folder of folders) {
    const path = core.resolve(folder, specifier)
    if (!folder.endsWith('/node_modules')) {
      if (resolver.fileFor(path, importer, 'require')) return path
    } else if (core.stat(core.resolve(folder, core.splitPackageName(specifier)[0]))) {
      break
    }
  }
  return undefined
}

/** The host for one file, which resolves as Jest will. */
export function jestHost(
  file: string,
  config: Config,
  [resolver, other]: Resolvers,
  isEsm: boolean,
): core.Host {
  const common = core.hostWithoutBundler(file, resolver)

  /** Jest takes the first of these that it finds. */
  function mappingsOf(specifier: string): string[] {
    for (const [pattern, replacement] of config.moduleNameMapper) {
      const match = new RegExp(pattern).exec(specifier)
      const filled = (each: string): string =>
        each.replaceAll(/\$(\d+)/g, (_, at: string) => match![Number(at)] ?? '')
      if (match) return [replacement].flat().map(filled)
    }
    return []
  }

  function resolve(written: string, importer: string): core.Resolved | undefined {
    const mappings = mappingsOf(written)
    for (const mapped of mappings.length > 0 ? mappings : [written]) {
      const found = resolveMapped(mapped, importer)
      if (found) return found
    }
    return undefined
  }

  function resolveMapped(mapped: string, importer: string): core.Resolved | undefined {
    const kind = isEsm ? 'import' : 'require'
    const specifier = inOwnDirectory(mapped, importer, config, resolver) ?? mapped
    const found = common.resolve(specifier, importer, kind) as core.Resolved | undefined
    if (!found || found.external) return found
    if (core.isRelative(specifier) || core.isAbsolute(specifier)) {
      const stem = core.withoutExtension(found.id)
      const isSpelled = core.isScript(specifier) || !core.isScript(found.id)
      const first = isSpelled ? [] : endingsIn(config).map((ending) => stem + ending)
      return { ...found, id: first.find(core.isFile) ?? found.id }
    }
    // Jest takes an installed package, unless the compiler applies the tsconfig's alias of its name.
    const isShadowed =
      resolver.aliasedPaths(specifier, importer).some((path) => resolver.resolve(path, importer)) &&
      core.findPackage(core.splitPackageName(specifier)[0], core.dirname(importer)) !== undefined
    // One transform serves every environment.
    const isOpen =
      isShadowed ||
      other.resolve(specifier, importer, kind) !== resolver.resolve(specifier, importer, kind)
    return { ...found, external: isOpen }
  }

  return {
    ...common,
    root: undefined,
    mocksModules: true,
    defaultInterop: isEsm ? 'node' : 'flag',
    setUpFiles: [...config.setupFiles, ...config.setupFilesAfterEnv],
    skipsSourceMaps: true,
    expandAlias: (specifier) => mappingsOf(specifier)[0],
    resolve,
  }
}
