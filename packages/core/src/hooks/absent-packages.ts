import type { UnpluginOptions } from 'unplugin'
import type { Host } from '../base/host.js'
import {
  isAbsentPackage,
  PACKAGE_SPECIFIER,
  resolveShim,
  shimSpecifier,
} from '../single-file/index.js'
import type { HookContext } from './host.js'
import { resolveWithoutLoading } from './resolve.js'

interface Settings {
  root: string
  /** The bundler is Rollup, whose CommonJS plugin would import a required external at the start. */
  hasLinker: boolean
  hostOf(context: HookContext): Host
}

interface ResolveOptions {
  kind?: string
  custom?: { 'node-resolve'?: { isRequire?: boolean } }
}

/** Leaves a package's `require` or `import()` of an absent package to run time. */
export function absentPackageHooks(settings: Settings): UnpluginOptions {
  const { root, hasLinker } = settings
  const isAbsent = (context: HookContext, specifier: string, importer: string): boolean =>
    isAbsentPackage(specifier, importer, root) && !settings.hostOf(context).isForBrowser

  /** An alias may yet know it. */
  async function asExternal(context: HookContext, specifier: string, importer: string) {
    const found = await resolveWithoutLoading(context, specifier, importer)
    return found ? undefined : { id: specifier, external: true }
  }

  const hooks = {
    resolveId: {
      order: 'post',
      filter: { id: PACKAGE_SPECIFIER },
      handler(this: unknown, specifier: string, importer = '', options: object) {
        const context = this as HookContext
        const { kind, custom } = options as ResolveOptions
        const isRequire = kind === 'require-call' || custom?.['node-resolve']?.isRequire
        const isOnBranch = isRequire || kind === 'dynamic-import'
        if (!isOnBranch || !isAbsent(context, specifier, importer)) return undefined
        return hasLinker
          ? resolveShim(shimSpecifier('absent', specifier), importer)
          : asExternal(context, specifier, importer)
      },
    },
  }
  // Rollup does not tell `resolveId` the kind of an import.
  const onRollup = hasLinker && {
    resolveDynamicImport(this: HookContext, specifier: unknown, importer: string) {
      const isPackage = typeof specifier === 'string' && PACKAGE_SPECIFIER.test(specifier)
      return isPackage && isAbsent(this, specifier, importer)
        ? asExternal(this, specifier, importer)
        : undefined
    },
  }
  return { name: 'modweave:absent-packages', ...hooks, ...onRollup }
}
