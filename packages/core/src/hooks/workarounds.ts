import type { UnpluginOptions } from 'unplugin'
import { COPY } from '../instance/syntax.js'
import type { Options } from '../weave/options.js'
import type { HookContext } from './host.js'
import { META_KEY, stageHooks, type Adapter } from './pipeline.js'
import { resolvePastCommonJs } from './resolve.js'

/** What Rollup needs, alone or within Vite 7 and earlier, for its cache and its CommonJS plugin. */
export function rollupWorkarounds<Context extends HookContext>(
  options: Options,
  adapter: Adapter<Context>,
): UnpluginOptions[] {
  const cache = {
    name: 'modweave:cache',
    // The cache would keep such a module as long as its own text stays the same.
    shouldTransformCachedModule: ({ id, meta }: { id: string; meta: object }) =>
      META_KEY in meta || COPY.test(id) || undefined,
  }
  return [{ ...resolvePastCommonJs }, stageHooks('before-commonjs', options, adapter, 'pre'), cache]
}
