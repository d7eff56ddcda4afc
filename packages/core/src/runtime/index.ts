import notTransformed from './factory/not-transformed.js'

export interface FactoryOptions<Replaceable extends string> {
  /** How far copying reaches. @default 'package' */
  copy?: 'package' | 'module' | 'all'
  /** Modules that all instances have in common. */
  share?: readonly string[]
  /** Modules for which each instance may be given a stand-in. */
  replaceable?: readonly Replaceable[]
}

export type Create<Module, Replaceable extends string> = (options?: {
  replace?: [Replaceable] extends [never]
    ? Record<string, never>
    : { [Specifier in Replaceable]?: unknown }
}) => Promise<Module>

/**
 * Gives a function that makes a new instance of a module at each call. The code is bundled once.
 * Both arguments are read during the build, so they must be literals.
 *
 * @example
 * const createApp = factory(() => import('./app.js'), { replaceable: ['./db.js'] })
 * const app = await createApp({ replace: { './db.js': { query: fakeQuery } } })
 */
export function factory<Module, const Replaceable extends string = never>(
  _load: () => Promise<Module>,
  _options?: FactoryOptions<Replaceable>,
): Create<Module, Replaceable> {
  return notTransformed()
}
