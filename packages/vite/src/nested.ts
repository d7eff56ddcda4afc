import type { InlineConfig, ResolvedConfig, UserConfig } from 'vite'
import type { Options } from '#core'
import type { NestedJob } from '#core/single-file'
import { isVitest } from './version.js'

/** Vite keeps a key that it does not know. The value is a function, so that it is never copied or merged. */
const JOB = 'modweave:job'

export function jobOf(config: UserConfig | ResolvedConfig): NestedJob | undefined {
  return (config as { [JOB]?: () => NestedJob })[JOB]?.()
}

/** The options that apply to one build or server. */
export function optionsIn(config: ResolvedConfig, options: Options): Options {
  // A test may mock a barrel, which an import that goes past it would miss.
  if (config.command === 'serve')
    return { ...options, singleFile: false, direct: !isVitest(config) && options.direct }
  return jobOf(config) ? { ...options, barrels: false, types: false } : options
}

/** Builds one environment again from the user's config, for one job. */
export async function buildNested(
  config: ResolvedConfig,
  environment: string,
  job: NestedJob,
): Promise<void> {
  const vite = await import('vite')
  const { inlineConfig } = config
  const logLevel = inlineConfig.logLevel === 'silent' ? 'silent' : 'warn'
  const nested = { ...inlineConfig, logLevel, [JOB]: () => job } as InlineConfig
  const builder = config.builder && (await vite.createBuilder(nested))
  await (builder ? builder.build(builder.environments[environment]!) : vite.build(nested))
}
