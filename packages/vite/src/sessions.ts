import type { DevEnvironment, Environment, EnvironmentModuleNode, Plugin } from 'vite'
import type { Options } from '#core'
import { contains, findReserved, Weaver, type Host, type Listing } from '#core/adapter'
import {
  createHookHost,
  hasChanged,
  ListingWatcher,
  RebuildSignal,
  type Adapter,
  type HookContext,
} from '#core/hooks'
import { resolveSource } from './resolve.js'
import { jobOf, optionsIn } from './nested.js'

export type ViteContext = HookContext & { environment: Environment }

interface Session {
  weaver: Weaver
  signal: RebuildSignal
  /** In the dev server: what each module was made from, by its id and then the listing's key. */
  listings: Map<string, Map<string, Listing>>
  /** Vite's watcher does not see the folders outside its root. */
  outside: ListingWatcher
}

/** Keeps modweave's state apart for each of Vite's environments. */
export class Sessions implements Adapter<ViteContext> {
  readonly plugin: Plugin
  readonly #options: Options
  readonly #sessions = new WeakMap<Environment, Session>()

  constructor(options: Options) {
    this.#options = options
    const sessionOf = (environment: Environment): Session => this.#sessionOf(environment)
    const finish = (context: ViteContext): Promise<void> =>
      this.weaverOf(context).finish(this.hostOf(context, ''))
    this.plugin = {
      name: 'modweave:watch',
      perEnvironmentStartEndDuringDev: true,
      hotUpdate({ file, modules }) {
        const stale = staleModules(this.environment, sessionOf(this.environment), file)
        return stale.length > 0 ? [...new Set([...modules, ...stale])] : undefined
      },
      async buildStart() {
        sessionOf(this.environment).signal.received()
        if (this.environment.mode === 'dev') await finish(this)
      },
      async buildEnd(error) {
        if (this.environment.mode === 'build' && !error) await finish(this)
        await sessionOf(this.environment).outside.close()
      },
      closeWatcher() {
        return sessionOf(this.environment).signal.close()
      },
    }
  }

  weaverOf({ environment }: ViteContext): Weaver {
    return this.#sessionOf(environment).weaver
  }

  hostOf(context: ViteContext, id: string): Host {
    const { environment } = context
    const { config } = environment
    const session = this.#sessionOf(environment)
    const host: Host = {
      ...createHookHost(context, {
        signal: session.signal,
        watchesOnlyIncluded: Boolean(config.build.watch?.include),
      }),
      conditions: conditionsOf(config),
      isServing: environment.mode === 'dev',
      resolve: (specifier, importer, kind) => resolveSource(context, specifier, importer, kind),
      publicFolder: config.publicDir || undefined,
      restoresGlobExtension: config.experimental.importGlobRestoreExtension,
      expandsUrlTemplates: config.consumer === 'client',
    }
    const job = jobOf(config)
    if (job) return { ...host, watchListing: job.watchListing }
    if (environment.mode !== 'dev') return host
    // The dev server addresses a module by a URL, which a browser reads more strictly.
    const reserved = config.consumer === 'client' ? /[?#%\\\t\n]/ : /[?#\\\n]/
    return {
      ...host,
      whyUnaddressable: ({ specifier }) => findReserved(specifier, reserved),
      watchListing: (listing) => follow(environment, session, id, listing),
    }
  }

  #sessionOf(environment: Environment): Session {
    const session = this.#sessions.get(environment) ?? {
      weaver: new Weaver(optionsIn(environment.config, this.#options), environment.config.root),
      signal: new RebuildSignal(),
      listings: new Map(),
      outside: new ListingWatcher(),
    }
    this.#sessions.set(environment, session)
    return session
  }
}

export function conditionsOf({ resolve, isProduction }: Environment['config']): string[] {
  const mode = isProduction ? 'production' : 'development'
  return [
    'import',
    ...resolve.conditions.map((each) => each.replace('development|production', mode)),
  ]
}

function follow(environment: DevEnvironment, session: Session, id: string, listing: Listing): void {
  const listings = session.listings.get(id) ?? new Map<string, Listing>()
  session.listings.set(id, listings.set(listing.key, listing))

  const { root, server } = environment.config
  if (server.watch === null || listing.folders.every((folder) => contains(root, folder))) return
  session.outside.watch(listing, () => {
    for (const module of staleModules(environment, session)) void environment.reloadModule(module)
  })
}

/** The modules to make again, now that a file has changed. Making one follows its listings anew. */
function staleModules(
  { moduleGraph }: DevEnvironment,
  { listings }: Session,
  file?: string,
): EnvironmentModuleNode[] {
  const isStale = (listing: Listing): boolean =>
    (file === undefined || listing.concerns(file)) && hasChanged(listing)

  return [...listings].flatMap(([id, byKey]) => {
    const module = moduleGraph.getModuleById(id)
    if (!module || ![...byKey.values()].some(isStale)) return []
    listings.delete(id)
    moduleGraph.invalidateModule(module)
    return [module]
  })
}
