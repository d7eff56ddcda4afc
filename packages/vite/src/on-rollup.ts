import type { Plugin } from 'vite'
import type { Options } from '#core'
import { createVitePlugin, rollupWorkarounds, withFilters } from '#core/hooks'
import type { Sessions } from './sessions.js'
import { usesRolldown } from './version.js'

/** What a build needs on Vite 7 and earlier. */
export function onRollup(options: Options, sessions: Sessions): Plugin {
  return {
    name: 'modweave:rollup',
    apply: 'build',
    enforce: 'pre',
    applyToEnvironment: ({ config }) =>
      !usesRolldown(config) && [
        createVitePlugin(() => rollupWorkarounds(options, sessions))(),
        requiredJson().map(withFilters),
      ],
  }
}

/**
 * For `require()` of a JSON copy, the CommonJS plugin makes a JavaScript helper whose id has `.json`
 * in it. Vite's JSON plugin would fail on that, so it is shown `0` instead.
 */
function requiredJson(): Plugin[] {
  const filter = { id: /\.json\?modweave-instance=.*\?commonjs-/ }
  const hidden = new Map<string, string>()
  const hide = (code: string, id: string) => (hidden.set(id, code), { code: '0', map: null })
  const show = (_: string, id: string) => ({ code: hidden.get(id)!, map: null })
  return [
    { name: 'modweave:hide-json-helper', transform: { order: 'pre', filter, handler: hide } },
    { name: 'modweave:show-json-helper', transform: { order: 'post', filter, handler: show } },
  ]
}
