import type { ResolvedConfig } from 'vite'
import type { Options } from '#core'
import { unsupportedVersion } from '#core/adapter'
import { isVite5 } from './vite-5.js'

/** Vite 8 bundles with Rolldown. Before, it built with Rollup and scanned with esbuild. */
export function usesRolldown(config: { build: object }): boolean {
  return 'rolldownOptions' in config.build
}

export function isVitest(config: Pick<ResolvedConfig, 'plugins'>): boolean {
  return config.plugins.some(({ name }) => name.startsWith('vitest'))
}

export function checkVersion(config: ResolvedConfig, { singleFile }: Options): void {
  if (isVite5(config) && singleFile && config.command === 'build')
    throw unsupportedVersion('The singleFile option', { name: 'Vite', version: '5' }, '6')
}
