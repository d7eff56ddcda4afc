import type { Plugin, ResolvedConfig } from 'vite'
import type { VitePlugins } from './own-plugins.js'
import { unknownVersion } from './version.js'

/**
 * Vite offers no `enforce` for "after the user's other plugins", so ours are moved in its resolved
 * list. Each key is one of our plugins, and its value the one of Vite's that it must precede.
 */
const PLACES = {
  // These need components compiled, and must come before Vite's own work on CSS and `new URL()`.
  'modweave:compiled': 'vite:css-post',
  'modweave:styles': 'vite:css-post',
  // A glob is expanded from the code that Vite's own plugin would see.
  'modweave:globs': 'vite:dynamic-import-vars',
}

export function placePlugins(config: ResolvedConfig, vitePlugins: VitePlugins): void {
  const plugins = config.plugins as Plugin[]
  for (const [ours, theirs] of Object.entries(PLACES)) {
    // Early versions of Vite 8 have another prefix for the plugins that run in Rust.
    const anchor = plugins.findIndex(({ name }) => name.replace(/^native:/, 'vite:') === theirs)
    if (anchor === -1) throw unknownVersion('Vite', `it has no plugin "${theirs}"`)
    moveBefore(plugins, (name) => name === ours, anchor)
  }
  // These must see the imports that any plugin adds.
  const lastPost = plugins.findLastIndex(
    (plugin) => plugin.enforce === 'post' && !vitePlugins.includes(plugin),
  )
  moveBefore(plugins, (name) => name === 'modweave:final', lastPost + 1)
}

/** A config may list modweave more than once, as when a framework adds it too. */
function moveBefore(plugins: Plugin[], isOurs: (name: string) => boolean, before: number): void {
  const earlier = plugins.slice(0, before)
  const isMoved = (plugin: Plugin): boolean => isOurs(plugin.name)
  plugins.splice(0, before, ...earlier.filter((each) => !isMoved(each)), ...earlier.filter(isMoved))
}
