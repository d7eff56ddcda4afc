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
  const resolveId = {
    order: 'post',
    filter: { id: PACKAGE_SPECIFIER },
    handler(this: unknown, specifier: string, importer = '', options: object) {
      const context = this as HookContext
      const { kind, custom } = options as ResolveOptions
      const isRequire = kind === 'require-call' || custom?.['node-resolve']?.isRequire
      const isOnBranch = isRequire || kind === 'dynamic-import'
      if (!isOnBranch || !isAbsentPackage(specifier, importer, root)) return undefined
      if (settings.hostOf(context).isForBrowser) return undefined
      if (hasLinker) return resolveShim(shimSpecifier('absent', specifier), importer)
      // Rolldown's own aliases come after every plugin.
      return resolveWithoutLoading(context, specifier, importer).then((found) =>
        found ? undefined : { id: specifier, external: true },
      )
    },
  }
  return { name: 'modweave:absent-packages', resolveId }
}
