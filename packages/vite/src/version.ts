import type { ResolvedConfig } from 'vite'
import type { Options } from '#core'
import { isAtLeast, ModweaveError, unsupportedVersion } from '#core/adapter'
import { NATIVELY_LAZY } from '#core/hooks'
import { isVite5 } from './vite-5.js'

/** Vite 8 bundles with Rolldown. Before, it built with Rollup and scanned with esbuild. */
export function usesRolldown(config: { build: object }): boolean {
  return 'rolldownOptions' in config.build
}

/** For an assumption about a tool's internals that no longer holds. */
export function unknownVersion(tool: string, finding: string): ModweaveError {
  return new ModweaveError('UNSUPPORTED_VERSION', {
    reason: `modweave does not know this version of ${tool}: ${finding}.`,
    hint: `Update modweave, or go back to an earlier ${tool}.`,
    value: tool,
  })
}

export function checkVersion(config: ResolvedConfig, { singleFile }: Options): void {
  if (isVite5(config) && singleFile && config.command === 'build')
    throw unsupportedVersion('The singleFile option', { name: 'Vite', version: '5' }, '6')
}

export function checkRolldownForSingleFile(version: string | undefined): void {
  const { oldestRolldown } = NATIVELY_LAZY
  if (version === undefined || isAtLeast(version, oldestRolldown)) return
  const hint = 'Update Vite, which brings Rolldown with it.'
  throw unsupportedVersion(
    'The singleFile option',
    { name: 'Rolldown', version },
    oldestRolldown,
    hint,
  )
}
