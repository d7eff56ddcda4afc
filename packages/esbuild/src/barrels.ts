import type { PluginBuild } from 'esbuild'
import type { BarrelKeeper } from '#core/adapter'
import { toMessage } from './host.js'

export function setUpBarrels(build: PluginBuild, keeper: BarrelKeeper): void {
  let timer: NodeJS.Timeout | undefined
  build.onStart(async () => ({ errors: (await keeper.update()).map(toMessage) }))
  // esbuild does not tell a plugin that it is watching. A single build is disposed of at once.
  build.onEnd(() => {
    timer ??= setTimeout(
      () => void keeper.watch(({ message }) => console.warn(message)),
      50,
    ).unref()
  })
  build.onDispose(() => {
    clearTimeout(timer)
    void keeper.close()
  })
}
