import type { BuildOptions, Format } from 'esbuild'

/** The output format, with esbuild's defaults for a bundle applied. */
export function formatOf({ format, platform = 'browser' }: BuildOptions): Format {
  return format ?? ({ browser: 'iife', node: 'cjs', neutral: 'esm' } as const)[platform]
}

/** The entries as they are written, in whichever of esbuild's three forms. */
export function entriesOf({ entryPoints = [] }: BuildOptions): string[] {
  return Object.values<string | { in: string }>(entryPoints as Record<string, string>).map(
    (entry) => (typeof entry === 'string' ? entry : entry.in),
  )
}
