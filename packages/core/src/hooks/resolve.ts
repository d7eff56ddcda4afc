import type { UnpluginOptions } from 'unplugin'
import type { ImportKind, Resolved } from '../base/host.js'

interface ResolveOptions {
  kind?: 'require-call'
  custom?: Record<string, unknown>
}

interface Answer {
  id: string
  external?: boolean | string
  moduleSideEffects?: boolean | 'no-treeshake' | null
}

export interface ResolveContext {
  resolve(specifier: string, importer?: string, options?: ResolveOptions): Promise<Answer | null>
}

interface Question {
  answer?: Resolved
}

const KEY = 'modweave:resolve-without-loading'

/** Asks where an import leads, and loads nothing. */
export async function resolveWithoutLoading(
  resolver: ResolveContext,
  specifier: string,
  importer: string | undefined,
  kind: ImportKind = 'import',
): Promise<Resolved | undefined> {
  const question: Question = {}
  // Rolldown takes `kind`, and the resolvers of Rollup and Vite this custom option.
  const asRequire = {
    kind: 'require-call',
    custom: { 'node-resolve': { isRequire: true } },
  } as const
  const options = kind === 'require' ? asRequire : { custom: { [KEY]: question } }
  const resolved = await resolver.resolve(specifier, importer, options)
  if (question.answer) return question.answer
  return resolved ? toResolved(resolved) : undefined
}

function toResolved({ id, external, moduleSideEffects }: Answer): Resolved {
  return { id, external: Boolean(external), hasSideEffects: moduleSideEffects !== false }
}

/**
 * @rollup/plugin-commonjs loads whatever it resolves. That fails for a file that is absent or is
 * not code, and never ends in a cycle. It leaves externals alone, so this plugin, which must come
 * after it, takes the answer aside and calls the module external.
 */
export const resolvePastCommonJs: UnpluginOptions = {
  name: KEY,
  resolveId(this: unknown, specifier, importer, options) {
    const { custom } = options as ResolveOptions
    const question = custom?.[KEY] as Question | undefined
    if (!question) return undefined
    return (this as ResolveContext).resolve(specifier, importer, { custom }).then((resolved) => {
      if (!resolved) return undefined
      // A resolver may ask again about the file that it found, and that answer is the true one.
      question.answer ??= toResolved(resolved)
      return { id: resolved.id, external: true }
    })
  },
}
