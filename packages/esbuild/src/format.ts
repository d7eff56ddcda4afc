import type { BuildOptions, Format } from 'esbuild'

/** The output format, with esbuild's defaults for a bundle applied. */
export function formatOf({ format, platform = 'browser' }: BuildOptions): Format {
  return format ?? ({ browser: 'iife', node: 'cjs', neutral: 'esm' } as const)[platform]
}
