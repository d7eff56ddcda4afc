import {
  createRequire,
  type LoadFnOutput,
  type LoadHookContext,
  type ResolveFnOutput,
  type ResolveHookContext,
} from 'node:module'
import * as patterns from '#core/patterns'
import type { Modules } from './modules.js'
import { after, textOf, type Eventually } from './loaded.js'

const { anyOf, ASSET_QUERY, COPY, FOLDER_MODULE, RUNTIME_SPECIFIER } = patterns

export const SYNTAX = anyOf([
  patterns.GLOB_SYNTAX,
  patterns.EXPORTS_IMPORT_SYNTAX,
  patterns.INSTANCE_SYNTAX,
  patterns.FACTORY_SYNTAX,
])
const GENERATED = anyOf([FOLDER_MODULE, ASSET_QUERY, COPY, /^modweave:/])

type NextLoad = (url: string, context?: Partial<LoadHookContext>) => Eventually<LoadFnOutput>

let modules: Modules | undefined
let isLoadingOwnCode = false

/** A program that uses none of our syntax never loads this. */
export function ourModules(): Modules {
  if (!modules) {
    if (process.versions.pnp) throw needsImport()
    isLoadingOwnCode = true
    try {
      const own = createRequire(import.meta.url)('#node-modules') as { Modules: typeof Modules }
      modules = new own.Modules()
    } finally {
      isLoadingOwnCode = false
    }
  }
  return modules
}

/** Under Yarn's Plug'n'Play, `require` cannot load an ES module, so the hooks' thread imports it first. */
export async function initialize(): Promise<void> {
  if (!process.versions.pnp) return
  const own = await import('../node-modules.js')
  await own.preloadForPlugAndPlay()
  modules = new own.Modules()
}

/** A plain error, since modweave's own class is among what cannot be loaded. */
function needsImport(): Error {
  const code = 'UNSUPPORTED_SET_UP'
  const message = `Under Yarn's Plug'n'Play, modweave/register edits only ES modules that are imported, and one with its syntax is required. Use import, or Yarn's nodeLinker: node-modules. [${code}]`
  return Object.assign(new Error(message), { code })
}

export const isSearched = (file: string): boolean =>
  !isLoadingOwnCode && !/[\\/]node_modules[\\/]/.test(file)

export function resolve(
  specifier: string,
  context: ResolveHookContext,
  next: (specifier: string, context?: Partial<ResolveHookContext>) => Eventually<ResolveFnOutput>,
): Eventually<ResolveFnOutput> {
  const { parentURL } = context
  if (!parentURL?.startsWith('file:')) return next(specifier, context)
  const isVirtual = FOLDER_MODULE.test(specifier) || RUNTIME_SPECIFIER.test(specifier)
  const url = isVirtual ? ourModules().resolve(specifier, parentURL) : undefined
  if (url) return { url, format: 'module', shortCircuit: true }
  return next(modules?.asUrl(specifier, parentURL) ?? specifier, context)
}

export function load(
  url: string,
  context: LoadHookContext,
  next: NextLoad,
): Eventually<LoadFnOutput> {
  const isJson = url.endsWith('.json') && !context.importAttributes?.type && isImport(context)
  if ((isJson || GENERATED.test(url)) && /^(?:file|modweave):/.test(url))
    return ourModules().generate(url, () => next(url, context))
  if (!url.startsWith('file:') || !isSearched(url)) return next(url, context)

  return after(next(url, context), (loaded) => {
    // CommonJS has its own hook, which comes before any compiler.
    if (!loaded.source || !loaded.format?.startsWith('module')) return loaded
    const code = textOf(loaded.source)
    return SYNTAX.test(code) || COPY.test(code) ? ourModules().edit(url, code, loaded) : loaded
  })
}

/** Hooks in their own thread get no conditions, and see no `require`. */
const isImport = ({ conditions = ['import'] }: Partial<LoadHookContext>): boolean =>
  [...conditions].includes('import')
