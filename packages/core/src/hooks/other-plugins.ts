type Handler = (this: never, ...args: never[]) => unknown
type Hook = Handler | { handler: Handler; filter?: { id?: unknown } }

const OUTPUT_HOOKS = ['generateBundle', 'writeBundle'] as const
const END_HOOKS = [...OUTPUT_HOOKS, 'closeBundle'] as const

export type OtherPlugin = { name: string } & {
  [Name in (typeof END_HOOKS)[number] | 'load']?: Hook
}

/** A `plugins` option may hold arrays, promises and falsy values. */
export async function flattenPlugins(option: unknown): Promise<OtherPlugin[]> {
  const value = await option
  if (Array.isArray(value)) return (await Promise.all(value.map(flattenPlugins))).flat()
  return value ? [value as OtherPlugin] : []
}

/** A copy that inherits from the plugin, since some plugins change their own hooks later. */
function replaceHooks(
  plugin: OtherPlugin,
  names: readonly (typeof END_HOOKS)[number][],
  replace: (hook: Hook) => Hook | undefined,
): OtherPlugin {
  const hooks = names.flatMap((name) =>
    plugin[name] ? [[name, { value: replace(plugin[name]), enumerable: true }] as const] : [],
  )
  if (hooks.length === 0) return plugin
  return Object.create(plugin, Object.fromEntries(hooks)) as OtherPlugin
}

export function withoutEndHooks(plugin: OtherPlugin): OtherPlugin {
  return replaceHooks(plugin, END_HOOKS, () => undefined)
}

/** @param prepare Runs before `generateBundle` and `writeBundle`, and gives them their `this`. */
export function beforeOutputHooks(
  plugin: OtherPlugin,
  prepare: (context: never, output: never, bundle: never) => object,
): OtherPlugin {
  return replaceHooks(plugin, OUTPUT_HOOKS, (hook) => {
    const own = typeof hook === 'function' ? { handler: hook } : hook
    return {
      ...own,
      handler(...args) {
        return own.handler.apply(prepare(this, args[0]!, args[1]!) as never, args)
      },
    }
  })
}

/**
 * Patterns that match at least every id that a plugin's `load` hook is called for. There are none
 * where that may be any id: the hook has no `filter`, or one with globs or only with `exclude`.
 */
export function loadPatternsOf({ load }: Pick<OtherPlugin, 'load'>): RegExp[] | undefined {
  if (!load) return []
  const id = typeof load === 'function' ? undefined : load.filter?.id
  const patterns = [(id as { include?: unknown } | undefined)?.include ?? id].flat()
  return patterns.length > 0 && patterns.every((each) => each instanceof RegExp)
    ? patterns
    : undefined
}

/**
 * Limits `transform` hooks to the ids that other plugins may load, since a hook that runs for
 * every module costs time. A hook that is left with no ids is dropped.
 */
export function forIdsLoadedBy<Plugin extends { transform?: unknown }>(
  others: readonly Pick<OtherPlugin, 'load'>[],
  plugins: Plugin[],
): Plugin[] {
  const lists = others.map(loadPatternsOf)
  if (!lists.every((list) => list !== undefined)) return plugins
  const include = lists.flat()
  return (include.length === 0 ? [] : plugins).map((plugin) => {
    const hook = plugin.transform as { filter: { id: object } }
    const filter = { ...hook.filter, id: { ...hook.filter.id, include } }
    return { ...plugin, transform: { ...hook, filter } }
  })
}
