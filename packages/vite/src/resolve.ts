import { isBuiltin } from 'node:module'
import type { Environment } from 'vite'
import {
  isFile,
  isInstalled,
  Resolver,
  splitQuery,
  type ImportKind,
  type Resolved,
} from '#core/adapter'
import { resolveWithoutLoading } from '#core/hooks'
import type { ViteContext } from './sessions.js'
import { isVite5 } from './vite-5.js'
import { isInlined, runsTestsInNode } from './vitest.js'

type IdResolver = (specifier: string, importer: string) => Promise<string | undefined>

const resolvers = new WeakMap<Environment, Promise<Record<ImportKind, IdResolver>>>()

async function createResolvers(environment: Environment): Promise<Record<ImportKind, IdResolver>> {
  const config = environment.getTopLevelConfig()
  // A framework may bring a Vite 5 of its own, which is not the one that an import would find.
  const vite = isVite5(config) ? undefined : await import('vite')
  function create(options: { isRequire?: boolean }): IdResolver {
    if (vite) return vite.createIdResolver(config, options).bind(undefined, environment)
    const legacy = config.createResolver(options)
    return (specifier, importer) => legacy(specifier, importer, false, environment.name === 'ssr')
  }
  return { import: create({}), require: create({ isRequire: true }) }
}

export const isBare = (specifier: string): boolean =>
  /^[\w@#]/.test(specifier) && !specifier.includes(':')

/** A package's own file, where Vite would give its pre-bundled form or leave it to Node. */
export async function findInPackage(
  environment: Environment,
  specifier: string,
  importer: string,
  kind: ImportKind = 'import',
): Promise<string | undefined> {
  const made = resolvers.get(environment) ?? createResolvers(environment)
  resolvers.set(environment, made)
  const id = await (await made)[kind](specifier, importer).catch(() => undefined)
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
    return {
      id: early,
      external: false,
      isPrebundledOrExternal: isPrebundledOrExternal(environment, specifier, early),
      isExternalByFile: isExternalByFile(environment, specifier, importer, early),
    }

  const resolved = await resolveWithoutLoading(context, specifier, importer, kind)
  if (!resolved || resolved.id.includes('__vite-browser-external')) return undefined
  const isByDefault =
    resolved.external && isPackage && !isUsersExternal(environment, specifier, importer)
  // Node would have resolved it.
  const late = isByDefault ? new Resolver().resolve(specifier, importer, kind) : undefined
  if (late !== undefined)
    return {
      id: late,
      external: false,
      isPrebundledOrExternal: true,
      isExternalByFile: isExternalByFile(environment, specifier, importer, late),
    }
  const [file, query] = splitQuery(resolved.id)
  return /^\?v=\w+$/.test(query) ? { ...resolved, id: file } : resolved
}

export function isExcluded(
  { consumer, optimizeDeps }: Environment['config'],
  specifier: string,
): boolean {
  const { exclude = [] } = optimizeDeps
  return consumer === 'client' && exclude.some((name) => `${specifier}/`.startsWith(`${name}/`))
}

function isPrebundledOrExternal({ config }: Environment, specifier: string, file: string): boolean {
  const { include = [] } = config.optimizeDeps
  return (
    include.includes(specifier) ||
    (isInstalled(file, config.root) && !isExcluded(config, specifier))
  )
}

function isExternalByFile(
  environment: Environment,
  specifier: string,
  importer: string,
  file: string,
): boolean {
  const { optimizeDeps, root } = environment.config
  // An external package gets Node's copy of one that is inlined for the project.
  const hasTwoCopies = (): boolean =>
    isInstalled(importer, root) && isInlined(environment, file) && !isInlined(environment, importer)
  return (
    runsTestsInNode(environment) && !optimizeDeps.include?.includes(specifier) && !hasTwoCopies()
  )
}

function isUsersExternal({ config }: Environment, specifier: string, importer: string): boolean {
  const { external = [] } = config.build.rollupOptions
  if (typeof external === 'function') return Boolean(external(specifier, importer, false))
  return [external]
    .flat()
    .some((each) => (typeof each === 'string' ? each === specifier : each.test(specifier)))
}
