import { createRequire } from 'node:module'
import { join } from 'node:path'
import { ModweaveError } from '#core'
import { unsupported } from '../set-up.js'
import type { JestOptions } from './options.js'
import type { TransformContext, Transformer } from './types.js'

type Exported = Partial<Transformer> & {
  default?: Exported
  createTransformer?: (options: object) => Transformer
}

/** The transformer that compiles a file after us, as Jest would have made it. */
export function innerTransformer(given: JestOptions['transformer'], rootDir: string): Transformer {
  const [name = 'babel-jest', transformerConfig = {}] =
    typeof given === 'string' ? [given] : (given ?? [])
  const all = createRequire(import.meta.url)(
    locate(name.replace('<rootDir>', rootDir), rootDir),
  ) as Exported
  const exported = all.createTransformer || all.process ? all : (all.default ?? all)
  const inner = exported.createTransformer?.(transformerConfig) ?? exported
  if (!inner.process) {
    throw unsupported(
      `The transformer ${name} is not synchronous, which modweave/jest needs.`,
      'Use babel-jest, ts-jest or @swc/jest.',
    )
  }
  const own = (context: TransformContext): TransformContext => ({ ...context, transformerConfig })
  return {
    canInstrument: inner.canInstrument,
    getCacheKey: (source, file, context) => inner.getCacheKey?.(source, file, own(context)) ?? '',
    process: (source, file, context) => inner.process!(source, file, own(context)),
  }
}

/** babel-jest comes with Jest, where a strict package manager hides it from the project. */
function locate(name: string, rootDir: string): string {
  for (const steps of [[name], ['jest', '@jest/core', 'jest-config', name]]) {
    try {
      return steps.reduce(
        (from, next) => createRequire(from).resolve(next),
        join(rootDir, 'index.js'),
      )
    } catch {
      // Reported below.
    }
  }
  throw new ModweaveError('INVALID_OPTION', {
    reason: `Cannot find the transformer '${name}' from Jest's rootDir.`,
    hint: 'Install it, or correct the transformer option of modweave/jest.',
    value: name,
  })
}
