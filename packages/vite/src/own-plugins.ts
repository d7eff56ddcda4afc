import type { ResolvedConfig, UserConfig } from 'vite'
import { flattenPlugins } from '#core/hooks'

/** Tells Vite's built-in plugins from the user's: those are the ones that the config does not list. */
export class VitePlugins {
  readonly #listed = new WeakSet<object>()
  readonly #names = new Set<string>()

  async readConfig({ plugins }: UserConfig): Promise<void> {
    for (const plugin of await flattenPlugins(plugins)) this.#listed.add(plugin)
  }

  readResolvedConfig({ plugins, isWorker }: ResolvedConfig): void {
    // A worker's `config` hook is shown the main build's list.
    for (const plugin of isWorker ? [] : plugins)
      if (!this.#listed.has(plugin)) this.#names.add(plugin.name)
  }

  /** By name, since the bundler gets copies, and a worker's build new ones. */
  includes({ name }: { name: string }): boolean {
    return this.#names.has(name)
  }
}
