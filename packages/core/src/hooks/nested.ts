import type { Options } from '../weave/options.js'

/** Registered, because a config file may load a second copy of modweave. */
const JOB = Symbol.for('modweave.job')

/**
 * A nested build has the user's plugins and one more, which holds the build's job. Unlike an async
 * context, that does not leak into builds that the user's plugins start meanwhile.
 */
export function jobPlugin<Hooks extends object>(job: object, hooks: Hooks) {
  return { name: 'modweave:nested-build', ...hooks, [JOB]: job }
}

/** The job of a nested build, from its `plugins` option. The user's own build has none. */
export function jobIn<Job>(plugins: unknown): Job | undefined {
  const list = [plugins].flat(Infinity) as ({ [JOB]?: Job } | undefined)[]
  return list.findLast((plugin) => plugin?.[JOB])?.[JOB]
}

/** Only the user's own build writes index files and types. */
export function optionsForJob(options: Options, job: object | undefined): Options {
  return job ? { ...options, barrels: false, types: false } : options
}
