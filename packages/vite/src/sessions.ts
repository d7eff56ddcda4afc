import type { Environment, FSWatcher, Plugin } from 'vite'
import type { Options } from '#core'
import { findReserved, Weaver, type Host } from '#core/adapter'
import { createHookHost, RebuildSignal, type Adapter, type HookContext } from '#core/hooks'
import { DevWatcher } from './dev-watcher.js'
import { jobOf, optionsIn } from './nested.js'
import { resolveSource } from './resolve.js'
import { ServerRules } from './server-fs.js'
import { isVitest } from './version.js'

export type ViteContext = HookContext & { environment: Environment }

interface Session {
  weaver: Weaver
  signal: RebuildSignal
  devWatcher: DevWatcher | undefined
  /** Set where a browser can ask for any module. */
  rules: ServerRules | undefined
}

/** Keeps modweave's state apart for each of Vite's environments. */
export class Sessions implements Adapter<ViteContext> {
  readonly plugin: Plugin
  readonly #options: Options
  readonly #sessions = new WeakMap<Environment, Session>()
  /** Each dev server's, by its config. */
  readonly #watchers = new WeakMap<object, FSWatcher>()

  constructor(options: Options) {
    this.#options = options
    const sessionOf = (environment: Environment): Session => this.#sessionOf(environment)
    const finish = (context: ViteContext): Promise<void> =>
      this.weaverOf(context).finish(this.hostOf(context, ''))
    this.plugin = {
      name: 'modweave:watch',
      perEnvironmentStartEndDuringDev: true,
      configureServer: ({ config, watcher }) => void this.#watchers.set(config, watcher),
      async buildStart() {
        sessionOf(this.environment).signal.received()
        if (this.environment.mode === 'dev') await finish(this)
      },
      async buildEnd(error) {
        if (this.environment.mode === 'build' && !error) await finish(this)
        await sessionOf(this.environment).devWatcher?.close()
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
    const { signal, devWatcher, rules } = this.#sessionOf(environment)
    const host: Host = {
      ...createHookHost(context, {
        signal,
        watchesOnlyIncluded: Boolean(config.build.watch?.include),
      }),
      conditions: conditionsOf(config),
      isServing: environment.mode === 'dev',
      mocksModules: isVitest(config),
      resolve: (specifier, importer, kind) => resolveSource(context, specifier, importer, kind),
      publicFolder: config.publicDir || undefined,
      restoresGlobExtension: config.experimental.importGlobRestoreExtension,
      expandsUrlTemplates: config.consumer === 'client',
    }
    const job = jobOf(config)
    if (job) return { ...host, watchListing: job.watchListing }
    if (!devWatcher) return host
    // The dev server addresses a module by a URL, which a browser reads more strictly.
    const reserved = config.consumer === 'client' ? /[?#%\\\t\n]/ : /[?#\\\n]/
    return {
      ...host,
      whyUnaddressable: ({ specifier }) => findReserved(specifier, reserved),
      watchListing: (listing) => devWatcher.watch(id, listing),
      access: rules,
    }
  }

  #sessionOf(environment: Environment): Session {
    const session = this.#sessions.get(environment) ?? this.#open(environment)
    this.#sessions.set(environment, session)
    return session
  }

  #open(environment: Environment): Session {
    const { config } = environment
    const watcher = this.#watchers.get(environment.getTopLevelConfig())
    const isServing = environment.mode === 'dev'
    return {
      weaver: new Weaver(
        optionsIn(config, this.#options),
        config.root,
        false,
        config.resolve.preserveSymlinks,
      ),
      signal: new RebuildSignal(),
      devWatcher: isServing ? new DevWatcher(environment, watcher) : undefined,
      rules: isServing && config.consumer === 'client' ? new ServerRules(environment) : undefined,
    }
  }
}

export function conditionsOf({ resolve, isProduction }: Environment['config']): string[] {
  const mode = isProduction ? 'production' : 'development'
  return [
    'import',
    ...resolve.conditions.map((each) => each.replace('development|production', mode)),
  ]
}
