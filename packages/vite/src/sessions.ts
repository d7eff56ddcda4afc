import type { Environment, FSWatcher, Plugin } from 'vite'
import type { Options } from '#core'
import {
  directOptionsOf,
  findReserved,
  isInstalled,
  jobIn,
  logDirectOff,
  optionsForJob,
  Pipeline,
  type Host,
} from '#core/adapter'
import {
  BuildWatcher,
  createHookHost,
  runInHook,
  type Adapter,
  type HookContext,
} from '#core/hooks'
import type { NestedJob } from '#core/single-file'
import { DevWatcher } from './dev-watcher.js'
import { resolveSource } from './resolve.js'
import { ServerRules } from './server-fs.js'
import { usesRolldown } from './version.js'
import { isVitest, setUpFilesOf } from './vitest.js'

export type ViteContext = HookContext & { environment: Environment }

interface Session {
  pipeline: Pipeline
  watcher: DevWatcher | BuildWatcher
  settings: Partial<Host>
  /** Set where a browser can ask for any module. */
  rules: ServerRules | undefined
  /** Set in a nested build. */
  job: NestedJob | undefined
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
    const watcherOf = ({ environment }: ViteContext) => this.#sessionOf(environment).watcher
    const run = (step: 'start' | 'finish', context: ViteContext) =>
      runInHook(this, context, '', (pipeline, host) => pipeline[step](host))
    this.plugin = {
      name: 'modweave:life-cycle',
      enforce: 'pre',
      perEnvironmentStartEndDuringDev: true,
      configureServer: ({ config, watcher }) => void this.#watchers.set(config, watcher),
      async buildStart() {
        const watcher = watcherOf(this)
        if (watcher instanceof BuildWatcher) watcher.buildStarted()
        await run('start', this)
        if (this.environment.mode === 'dev' && this.environment.name === 'client')
          await run('finish', this)
      },
      async buildEnd(error) {
        if (this.environment.mode === 'dev') await watcherOf(this).close()
        else if (!error) await run('finish', this)
      },
      closeWatcher() {
        return watcherOf(this).close()
      },
    }
  }

  pipelineOf({ environment }: ViteContext): Pipeline {
    return this.#sessionOf(environment).pipeline
  }

  hostOf(context: ViteContext, id: string): Host {
    const { environment } = context
    const { config } = environment
    const { watcher, rules, job, settings } = this.#sessionOf(environment)
    const host = Object.assign(createHookHost(context), settings, {
      resolve: (specifier, importer, kind) => resolveSource(context, specifier, importer, kind),
    } satisfies Partial<Host>)
    if (job) return Object.assign(host, { watchListing: job.watchListing })
    if (watcher instanceof BuildWatcher)
      return Object.assign(
        host,
        watcher.hostFor(context, id, (message) => config.logger.warn(message)),
      )

    // The dev server addresses a module by a URL, which a browser reads more strictly.
    const reserved = config.consumer === 'client' ? /[?#%\\\t\n]/ : /[?#\\\n]/
    return {
      ...host,
      ...watcher.hostFor(id),
      isServing: true,
      runsModulesIn: config.consumer === 'client' ? 'browser' : 'node',
      whyUnaddressable: ({ specifier }) => findReserved(specifier, reserved),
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
    const job = jobIn<NestedJob>(environment.getTopLevelConfig().plugins)
    const asked = directOptionsOf(this.#options)
    const isOff = asked && isVitest(config) && !asked.tests
    if (isOff && config.consumer === 'server')
      void logDirectOff('Vitest is running. Use direct: { tests: true } to turn it on')
    const direct = !isOff && this.#options.direct
    const options =
      config.command === 'serve'
        ? { ...this.#options, singleFile: false, direct }
        : optionsForJob(this.#options, job)
    // A dev server's environments share the index files, so one of them keeps those.
    const barrels = isServing && environment.name !== 'client' ? false : options.barrels
    return {
      job,
      settings: {
        conditions: conditionsOf(config),
        mocksModules: isVitest(config),
        setUpFiles: setUpFilesOf(environment.getTopLevelConfig()),
        publicFolder: config.publicDir || undefined,
        restoresGlobExtension: config.experimental.importGlobRestoreExtension,
        skipsSourceMaps: !isServing && !wantsSourceMaps(config.build),
        // A worker is built as a library.
        isForBrowser: job?.isForBrowser ?? (config.consumer === 'client' && !config.build.lib),
        // Before Vite 8, CommonJS is converted only in packages.
        bundlesRequire: (file) => usesRolldown(config) || isInstalled(file, config.root),
        defaultInterop: defaultInteropOf(environment),
        expandsUrlTemplates: config.consumer === 'client',
      },
      pipeline: new Pipeline(
        { ...options, barrels },
        { root: config.root, preservesSymlinks: config.resolve.preserveSymlinks },
      ),
      watcher: isServing
        ? new DevWatcher(environment, watcher)
        : new BuildWatcher(config.build.watch),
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

function defaultInteropOf({ config, mode }: Environment): Host['defaultInterop'] {
  if (mode === 'dev' && config.consumer === 'server') return 'node'
  return usesRolldown(config) && !config.legacy?.inconsistentCjsInterop ? undefined : 'flag'
}

function wantsSourceMaps({ sourcemap, rollupOptions }: Environment['config']['build']): boolean {
  return (
    Boolean(sourcemap) || [rollupOptions.output ?? []].flat().some((each) => 'sourcemap' in each)
  )
}
