import { slash } from '../files/paths.js'

type Patterns = RegExp | readonly RegExp[]
type Filter = Patterns | { include?: Patterns; exclude?: Patterns }

interface FilteredHook {
  filter?: { id?: Filter; code?: Filter }
  handler: (this: unknown, ...args: string[]) => unknown
}

/**
 * A copy of a plugin whose `resolveId`, `load` and `transform` also apply their own `filter`, which
 * Rollup before 4.40 and Vite before 6.3 ignore. A filter's patterns must be regular expressions.
 * Plugins that come from unplugin do this already.
 */
export function withFilters<Plugin extends object>(plugin: Plugin): Plugin {
  const copy = { ...plugin } as Record<string, unknown>
  for (const name of ['resolveId', 'load', 'transform']) {
    const hook = copy[name] as FilteredHook | undefined
    if (!hook?.filter) continue
    const { filter, handler } = hook
    copy[name] = {
      ...hook,
      handler(...args) {
        const [code = '', id = ''] = name === 'transform' ? args : ['', args[0]]
        const isWanted = passes(filter.id, slash(id)) && passes(filter.code, code)
        return isWanted ? handler.apply(this, args) : undefined
      },
    } satisfies FilteredHook
  }
  return copy as Plugin
}

function passes(filter: Filter | undefined, text: string): boolean {
  if (filter === undefined) return true
  // Unlike `test`, `search` keeps no position between calls.
  const matches = (patterns: Patterns): boolean =>
    patterns instanceof RegExp ? text.search(patterns) !== -1 : patterns.some(matches)
  if (filter instanceof RegExp || 'length' in filter) return matches(filter)
  return !matches(filter.exclude ?? []) && (!filter.include || matches(filter.include))
}
