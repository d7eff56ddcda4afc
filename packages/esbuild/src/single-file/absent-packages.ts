import type { PluginBuild } from 'esbuild'
import { isAbsentPackage, PACKAGE_SPECIFIER } from '#core/single-file'
import { OWN_REQUEST } from '../host.js'

/** Leaves a package's `require` or `import()` of an absent package to run time. */
export function setUpAbsentPackages(build: PluginBuild, root: string): void {
  build.onResolve({ filter: PACKAGE_SPECIFIER }, async ({ path, pluginData, ...request }) => {
    const { kind, importer } = request
    const isOnBranch = kind === 'require-call' || kind === 'dynamic-import'
    if (!isOnBranch || pluginData === OWN_REQUEST || !isAbsentPackage(path, importer, root))
      return undefined
    // An alias or another plugin may yet know it.
    const { errors } = await build.resolve(path, { ...request, pluginData: OWN_REQUEST })
    return errors.length > 0 ? { path, external: true } : undefined
  })
}
