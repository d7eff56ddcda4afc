import { setTimeout as sleep } from 'node:timers/promises'
import { expect, onTestFinished } from 'vitest'
import { defaultExportOf } from './project.js'

/** Starts a bundler's watch mode. `expectValue` waits until the output gives a value. */
export async function watching(host, project, settings, watchOptions) {
  const state = await host.watch(project, settings, watchOptions)
  onTestFinished(() => state.close())
  return {
    state,
    async expectValue(expected) {
      await expect.poll(() => defaultExportOf(state.file), { interval: 100 }).toEqual(expected)
      // A bundler starts to watch a moment after it has written its output.
      await sleep(150)
    },
  }
}
