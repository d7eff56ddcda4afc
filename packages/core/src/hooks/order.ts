import type { UnpluginOptions } from 'unplugin'
import { run } from '../base/task.js'
import { languageOf } from '../files/languages.js'
import {
  GENERATED,
  loadGenerated,
  orderModule,
  resolveGenerated,
  type OrderPlan,
} from '../single-file/index.js'
import { WAITING_KEY } from './bundle.js'
import type { HookContext } from './host.js'
import { META_KEY } from './pipeline.js'
import { resolveWithoutLoading } from './resolve.js'

interface OrderSettings {
  /** Set in the second build of an entry. */
  plan: OrderPlan | undefined
  /** The bundler is Rollup. */
  hasLinker: boolean
  keepsAwait(): boolean
  withMap(context: HookContext): boolean
}

/** Top-level await, and the externals that only lazy modules import. */
export function orderHooks(settings: OrderSettings): UnpluginOptions {
  const { plan, hasLinker } = settings
  const transform = {
    order: 'post',
    filter: plan ? {} : { code: /\bawait\b/ },
    handler(this: unknown, code: string, id: string, { moduleType = 'js' } = {}) {
      if (!/^[jt]sx?$/.test(moduleType) || id.includes(GENERATED)) return undefined
      const context = this as HookContext
      function* transformModule() {
        const { edited, waiting } = yield* orderModule({
          id,
          code,
          language: hasLinker
            ? 'jsx'
            : moduleType === 'ts' || moduleType === 'tsx'
              ? moduleType
              : languageOf(id),
          plan,
          keepsAwait: settings.keepsAwait(),
          withMap: settings.withMap(context),
          resolve: async (specifier) => (await resolveWithoutLoading(context, specifier, id))?.id,
        })
        const meta = { [META_KEY]: true, [WAITING_KEY]: waiting }
        return (edited ?? waiting) && { code, map: null, ...edited, meta }
      }
      return run(transformModule())
    },
  }
  // In Rollup 5, no id filter lets a virtual module through.
  const generated = plan && {
    resolveId: {
      order: 'pre',
      handler(specifier: string, _: string | undefined, options: object) {
        const isStatic = !('kind' in options) || options.kind === 'import-statement'
        const found = resolveGenerated(specifier, isStatic, plan)
        return found && (found.external ? found : `\0${found.id}`)
      },
    },
    resolveDynamicImport: hasLinker
      ? {
          order: 'pre',
          handler: (specifier: unknown) =>
            plan.externals.includes(specifier as string) ? false : null,
        }
      : undefined,
    load: {
      order: 'pre',
      handler: (id: string) =>
        id.includes(GENERATED) ? loadGenerated(id, plan, hasLinker) : undefined,
    },
  }
  return { name: 'modweave:order', transform, ...generated } as UnpluginOptions
}
