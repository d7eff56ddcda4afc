/** Vite 8 bundles with Rolldown. Before, it built with Rollup and scanned with esbuild. */
export function usesRolldown(config: { build: object }): boolean {
  return 'rolldownOptions' in config.build
}
