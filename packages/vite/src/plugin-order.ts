import type { Plugin, ResolvedConfig } from 'vite'

/**
 * Vite offers no `enforce` for "after the user's other plugins", so ours are moved in its resolved
 * list. This file is the only one that knows the names of Vite's own plugins there.
 */
const PLACES = {
  // These need components compiled, and must come before Vite's own work on CSS and `new URL()`.
  'modweave:compiled': 'vite:css-post',
  'modweave:styles': 'vite:css-post',
  // A glob is expanded from the code that Vite's own plugin would see.
  'modweave:globs': 'vite:dynamic-import-vars',
}

export function placePlugins(config: ResolvedConfig): void {
  const plugins = config.plugins as Plugin[]
  for (const [ours, theirs] of Object.entries(PLACES)) {
    const anchor = plugins.findIndex(({ name }) => name === theirs)
    if (anchor === -1)
      throw new Error(
        `modweave does not know this version of Vite, which has no plugin "${theirs}". Update modweave.`,
      )
    moveBefore(plugins, (name) => name === ours, anchor)
  }
  // These must see the imports that any plugin adds.
  const lastPost = plugins.findLastIndex(
    ({ name, enforce }) => enforce === 'post' && !name.startsWith('vite:'),
  )
  moveBefore(plugins, (name) => name.startsWith('modweave:final:'), lastPost + 1)
}

/** A config may list modweave more than once, as when a framework adds it too. */
function moveBefore(plugins: Plugin[], isOurs: (name: string) => boolean, before: number): void {
  const earlier = plugins.slice(0, before)
  const isMoved = (plugin: Plugin): boolean => isOurs(plugin.name)
  plugins.splice(0, before, ...earlier.filter((each) => !isMoved(each)), ...earlier.filter(isMoved))
}
