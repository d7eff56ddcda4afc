import { hasDeclarations, mirrorOf, tsconfigFolderOf, type Mirror } from '../folder/mirror.js'
import { ModweaveError } from '../shared/errors.js'
import { standaloneHost, type Context } from '../shared/host.js'
import type { Options } from './options.js'

/** The `types` option. A failure is only a warning: the build does not need the types. */
export class TypeKeeper {
  readonly isOn: boolean
  readonly #ids = new Set<string>()
  #hasSwept = false
  #mirror: Mirror | undefined

  constructor({ types }: Options, root: string) {
    this.isOn = types ?? tsconfigFolderOf(root) !== undefined
  }

  /** Declares a folder module that the bundler has loaded. */
  async add(id: string, context: Context): Promise<void> {
    if (!this.isOn) return
    this.#ids.add(id)
    // A dev server has no end of the build to wait for.
    if (context.host.isServing && !this.#hasSwept) await this.sweep(context)
    await warnOnFailure(context, ({ declare }) =>
      declare((this.#mirror ??= mirrorOf(context.root)), [id], context),
    )
  }

  /** Declares the imports that the bundler does not see, and removes what is stale. */
  async sweep(context: Context): Promise<void> {
    if (!this.isOn) return
    if (this.#ids.size === 0 && !hasDeclarations(context.root)) return
    const mirror = (this.#mirror = mirrorOf(context.root))
    this.#hasSwept = true
    const ids = [...this.#ids]
    this.#ids.clear()
    // The bundler's resolver may be gone by now, and TypeScript does not know its aliases anyway.
    const alone = {
      ...context,
      host: standaloneHost((warning) => context.host.warn(warning)),
    }
    await warnOnFailure(context, ({ syncTypes }) => syncTypes(mirror, ids, alone))
  }
}

async function warnOnFailure(
  { host }: Context,
  work: (types: typeof import('../folder/types.js')) => unknown,
): Promise<void> {
  try {
    await work(await import('../folder/types.js'))
  } catch (error) {
    if (!(error instanceof ModweaveError)) throw error
    host.warn(error)
  }
}
