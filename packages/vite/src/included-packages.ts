import type { UserConfig } from 'vite'
import type { Options } from '#core'
import { resolve } from '#core/adapter'

/**
 * Vite keeps packages from its plugins: it pre-bundles them for the browser, and leaves them to
 * Node in SSR. This takes back those that `include` names and that use our syntax. Globs and folder
 * imports can stay pre-bundled, but an instance has to be one with the app's.
 */
export async function claimIncludedPackages(
  options: Options,
  config: UserConfig,
): Promise<UserConfig | undefined> {
  if (options.include === undefined) return undefined
  const { includedPackages } = await import('#core/included-packages')
  const packages = includedPackages(options, resolve(config.root ?? '.'))
  const unbundled = packages.filter(({ makesCopies }) => makesCopies).map(({ name }) => name)

  // An entry in `include` would win over `exclude`. One such as `dep > other` is about another package.
  const { optimizeDeps } = config
  if (optimizeDeps?.include) {
    const isUnbundled = (id: string): boolean =>
      unbundled.some((name) => `${id}/`.startsWith(`${name}/`))
    config.optimizeDeps = {
      ...optimizeDeps,
      include: optimizeDeps.include.filter((id) => !isUnbundled(id)),
    }
  }
  const noExternal = packages.map(({ name }) => name)
  return {
    optimizeDeps: { exclude: unbundled },
    ...(config.ssr?.noExternal !== true && { ssr: { noExternal } }),
  }
}
