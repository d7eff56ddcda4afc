import { isBuiltin } from 'node:module'
import type { Environment } from 'vite'
import { isFile, Resolver, splitQuery, type ImportKind, type Resolved } from '#core/adapter'
import { peek } from '#core/hooks'
import type { ViteContext } from './sessions.js'

type IdResolver = ReturnType<typeof import('vite').createIdResolver>

const resolvers = new WeakMap<object, Promise<Record<ImportKind, IdResolver>>>()

export const isBare = (specifier: string): boolean =>
  /^[\w@#]/.test(specifier) && !specifier.includes(':')

/** A package's own file, where Vite would give its pre-bundled form or leave it to Node. */
export async function findInPackage(
  environment: Environment,
  specifier: string,
  importer: string,
  kind: ImportKind = 'import',
): Promise<string | undefined> {
  const config = environment.getTopLevelConfig()
  const made =
    resolvers.get(config) ??
    import('vite').then(({ createIdResolver }) => ({
      import: createIdResolver(config, {}),
      require: createIdResolver(config, { isRequire: true }),
    }))
  resolvers.set(config, made)
  const id = await (await made)[kind](environment, specifier, importer).catch(() => undefined)
  return id !== undefined && isFile(id) ? id : undefined
}

/** Where an import leads in the source, which is the same in the dev server and in a build. */
export async function resolveSource(
  context: ViteContext,
  specifier: string,
  importer: string,
  kind?: ImportKind,
): Promise<Resolved | undefined> {
  const { environment } = context
  const { external } = environment.config.resolve
  const isListed =
    external !== true &&
    external.some((name) => specifier === name || specifier.startsWith(`${name}/`))
  const mayHide = environment.mode === 'dev' || environment.config.consumer === 'server'
  const isPackage = mayHide && isBare(specifier) && !isBuiltin(specifier)
  if (isPackage && isListed) return { id: specifier, external: true }

  // Asking the dev server for a package would have it pre-bundled.
  const early =
    isPackage && environment.mode === 'dev'
      ? await findInPackage(environment, specifier, importer, kind)
      : undefined
  if (early !== undefined)
    return { id: early, external: false, isLeftWhole: isLeftWhole(environment, specifier, early) }

  const resolved = await peek(context, specifier, importer, kind)
  if (!resolved || resolved.id.includes('__vite-browser-external')) return undefined
  const isByDefault =
    resolved.external && isPackage && !isUsersExternal(environment, specifier, importer)
  // Node would have resolved it.
  const late = isByDefault ? new Resolver().resolve(specifier, importer, kind) : undefined
  if (late !== undefined) return { id: late, external: false, isLeftWhole: true }
  const [file, query] = splitQuery(resolved.id)
  return /^\?v=\w+$/.test(query) ? { ...resolved, id: file } : resolved
}

function isLeftWhole({ config }: Environment, specifier: string, file: string): boolean {
  const { include = [], exclude = [] } = config.optimizeDeps
  const isExcluded =
    config.consumer === 'client' && exclude.some((name) => `${specifier}/`.startsWith(`${name}/`))
  return include.includes(specifier) || (file.includes('/node_modules/') && !isExcluded)
}

function isUsersExternal({ config }: Environment, specifier: string, importer: string): boolean {
  const { external = [] } = config.build.rollupOptions
  if (typeof external === 'function') return Boolean(external(specifier, importer, false))
  return [external]
    .flat()
    .some((each) => (typeof each === 'string' ? each === specifier : each.test(specifier)))
}
