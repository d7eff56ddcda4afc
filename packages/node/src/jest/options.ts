import type { Options } from '#core'
import { checkSettings } from '#core/node'
import { checkOptions } from '#core/synchronous'

export interface JestOptions extends Pick<Options, 'root' | 'include' | 'exclude' | 'direct'> {
  /**
   * What compiles each file after modweave: a name, or a name and its options.
   *
   * @default 'babel-jest'
   */
  transformer?: string | readonly [name: string, options?: object]
}

/** The plugins' own rules check these. */
const COMMON = { expected: '', accepts: (value: unknown): value is never => value !== undefined }

export function checkJestOptions(given: JestOptions = {}): JestOptions {
  const rules = {
    transformer: {
      expected: "a name, or a name and its options, as ['ts-jest', { useESM: true }]",
      accepts: (value: unknown): value is string => typeof [value].flat()[0] === 'string',
    },
    root: COMMON,
    include: COMMON,
    exclude: COMMON,
    direct: COMMON,
  }
  const { transformer: _, ...common } = checkSettings<JestOptions>(
    given,
    rules,
    'modweave/jest option',
  )
  checkOptions(common)
  return given
}
