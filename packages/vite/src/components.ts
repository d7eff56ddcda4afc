import type { EnvironmentModuleNode, Plugin } from 'vite'
import { COPY, FACTORY_COPY, isComponent, splitQuery } from '#core/adapter'

const COMPONENT_COPY = /\.(?:vue|svelte)\?modweave-instance=/

/** Vue's and Svelte's plugins assume one module for each file. This makes copies of a component work. */
export function copiedComponents(): Plugin {
  return {
    name: 'modweave:copied-components',

    // Svelte's plugin finds a component's CSS under the original's id.
    transform: {
      filter: { id: /\.svelte\?modweave-instance=/ },
      async handler(_, id) {
        const { environment } = this
        const [file] = splitQuery(id)
        await (environment.mode === 'dev'
          ? environment.transformRequest(file)
          : this.load({ id: file }))
      },
    },

    // Vite drops a scoped style unless the original is in the output.
    buildEnd() {
      if (this.environment.mode !== 'build') return
      const ids = [...this.getModuleIds()]
      const copied = new Set(
        ids.filter((id) => COMPONENT_COPY.test(id)).map((id) => splitQuery(id)[0]),
      )
      for (const id of copied.size > 0 ? ids : []) {
        if (copied.has(splitQuery(id)[0])) delete this.getModuleInfo(id)?.meta.vite?.cssScopeTo
      }
    },

    hotUpdate: {
      order: 'pre',
      handler({ file, modules }) {
        if (!reachesMergedCopy(modules)) return undefined
        this.environment.hot.send({ type: 'full-reload', triggeredBy: file })
        return []
      },
    },
  }
}

/** Whether a hot update would come to a copy that its framework cannot tell from the other copies. */
function reachesMergedCopy(changed: readonly EnvironmentModuleNode[]): boolean {
  const reached = new Set(changed)
  for (const { id, importers, isSelfAccepting } of reached) {
    if (id !== null && (FACTORY_COPY.test(id) || (COPY.test(id) && isComponent(splitQuery(id)[0]))))
      return true
    if (!isSelfAccepting) for (const importer of importers) reached.add(importer)
  }
  return false
}
