import type { UnpluginOptions } from 'unplugin'
import type { Resolved } from '../shared/host.js'

interface ResolveOptions {
  skipSelf?: boolean
  custom?: Record<string, unknown>
}

export interface Resolver {
  resolve(
    specifier: string,
    importer?: string,
    options?: ResolveOptions,
  ): Promise<{ id: string; external?: boolean | string } | null>
}

interface Question {
  answer?: Resolved
}

const KEY = 'modweave:peek'

/** Asks where an import leads, and loads nothing. */
export async function peek(
  resolver: Resolver,
  specifier: string,
  importer: string | undefined,
): Promise<Resolved | undefined> {
  const question: Question = {}
  const resolved = await resolver.resolve(specifier, importer, { custom: { [KEY]: question } })
  if (question.answer) return question.answer
  return resolved ? { id: resolved.id, external: Boolean(resolved.external) } : undefined
}

/**
 * @rollup/plugin-commonjs loads whatever it resolves. That fails for a file that is absent or is
 * not code, and never ends in a cycle. It leaves externals alone, so this plugin, which must come
 * after it, takes the answer aside and calls the module external.
 */
export const peekPastCommonJs: UnpluginOptions = {
  name: KEY,
  resolveId(this: unknown, specifier, importer, options) {
    const question = (options as ResolveOptions).custom?.[KEY] as Question | undefined
    if (!question) return undefined
    return (this as Resolver).resolve(specifier, importer).then((resolved) => {
      if (!resolved) return undefined
      question.answer = { id: resolved.id, external: Boolean(resolved.external) }
      return { id: resolved.id, external: true }
    })
  },
}
