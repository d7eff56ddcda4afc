import type { Plugin } from 'vite'
import type { Options } from '#core'
import { BarrelKeeper, memo, resolve } from '#core/adapter'
import { updateBarrels } from '#core/hooks'
import { optionsIn } from './nested.js'

/** One keeper serves all environments of a dev server or a build. */
export function barrels(options: Options): Plugin {
  const keepers = new Map<object, BarrelKeeper>()
  const close = async (config: object): Promise<void> => {
    await keepers.get(config)?.close()
    keepers.delete(config)
  }
  return {
    name: 'modweave:barrels',
    buildStart() {
      const config = this.environment.getTopLevelConfig()
      const root = resolve(config.root, options.root ?? '.')
      const keeper = memo(keepers, config, () => new BarrelKeeper(optionsIn(config, options), root))
      return updateBarrels(keeper, this, (message) => config.logger.warn(message))
    },
    async buildEnd() {
      const isRebuilding = this.environment.mode === 'build' && this.meta.watchMode
      if (!isRebuilding) await close(this.environment.getTopLevelConfig())
    },
    closeWatcher() {
      return close(this.environment.getTopLevelConfig())
    },
  }
}
