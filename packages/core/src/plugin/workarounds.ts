import type { UnpluginOptions } from 'unplugin'
import { COPY } from '../instance/copy-id.js'
import type { HookContext } from './hook-host.js'
import { META_KEY, type Adapter } from './hooks.js'
import { redirectHooks } from './instance-hooks.js'
import { peekPastCommonJs } from './peek.js'

/** What Rollup needs, alone or within Vite 7 and earlier, for its cache and its CommonJS plugin. */
export function rollupWorkarounds<Context extends HookContext>(
  adapter: Adapter<Context>,
): UnpluginOptions[] {
  const cache = {
    name: 'modweave:cache',
    // The cache would keep such a module as long as its own text stays the same.
    shouldTransformCachedModule: ({ id, meta }: { id: string; meta: object }) =>
      META_KEY in meta || COPY.test(id) || undefined,
  }
  return [
    { ...peekPastCommonJs },
    redirectHooks('modweave:redirect-require', adapter, 'pre'),
    cache,
  ]
}
