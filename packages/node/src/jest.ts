import { createHash } from 'node:crypto'
import { preloadForPlugAndPlay } from '#core/synchronous'
import { innerTransformer } from './jest/inner.js'
import { checkJestOptions, type JestOptions } from './jest/options.js'
import { Project } from './jest/project.js'
import type { Transformer } from './jest/types.js'

export type { JestOptions }

/** Jest calls this before each test file. */
function createTransformer(given?: JestOptions): Transformer {
  const options = checkJestOptions(given)
  Project.refreshAll()
  let inner: Transformer | undefined

  return {
    get canInstrument() {
      return inner?.canInstrument ?? false
    },

    getCacheKey(source, filename, context) {
      inner ??= innerTransformer(options.transformer, context.config.rootDir)
      const plan = Project.of(options, context).planFor(source, filename, context)
      const theirs = plan.isStub ? '' : inner.getCacheKey?.(plan.code, filename, context)
      const { configString, instrument, supportsStaticESM } = context
      const ours = [
        plan.code,
        [...plan.stubs, ...plan.virtual],
        filename,
        configString,
        instrument,
        supportsStaticESM,
      ]
      return createHash('sha1')
        .update(JSON.stringify([theirs, ours]))
        .digest('hex')
    },

    process(source, filename, context) {
      inner ??= innerTransformer(options.transformer, context.config.rootDir)
      const project = Project.of(options, context)
      const plan = project.planFor(source, filename, context)
      if (plan.isStub) return { code: source }
      const compiled = inner.process(plan.code, filename, context)
      return { ...compiled, code: project.pointAtStubs(compiled.code, plan) }
    },
  }
}

/**
 * @example
 * // jest.config.js
 * export default { transform: { '\\.[jt]sx?$': ['modweave/jest', { transformer: 'ts-jest' }] } }
 */
const transformer = {
  createTransformer: (given?: JestOptions): Transformer | Promise<Transformer> =>
    process.versions.pnp
      ? preloadForPlugAndPlay().then(() => createTransformer(given))
      : createTransformer(given),
}

export { transformer as default, transformer as 'module.exports' }
