import { pathToFileURL } from 'node:url'
import type { InlineConfig, Plugin, ResolvedConfig, UserConfig } from 'vite'
import { findPackage, resolve, Resolver, slash } from '#core/adapter'
import { flattenPlugins, withoutEndHooks } from '#core/hooks'
import type { NestedBuild, NestedJob } from '#core/single-file'
import { MANIFEST } from './manifest.js'
import { VitePlugins } from './own-plugins.js'

/** Builds one environment again from the user's config, for one job. */
export async function buildNested(
  config: ResolvedConfig,
  environment: string,
  nested: NestedBuild,
  workerPlugins: NonNullable<UserConfig['worker']>['plugins'],
): Promise<void> {
  const vite = await viteOf(config.root)
  const { job } = nested
  const given = typeof workerPlugins === 'function' && job.isScript ? workerPlugins() : []
  // modweave is among the main plugins already.
  const forWorker = (await flattenPlugins(given)).filter(({ name }) => !name.startsWith('modweave'))

  const vitePlugins = new VitePlugins()
  const setUp: Plugin = {
    name: 'modweave:nested-config',
    config: {
      order: 'post',
      async handler(own) {
        await vitePlugins.readConfig(own)
        if (job.isScript) buildAsLibrary(own, job)
      },
    },
    configResolved(resolved) {
      const { build, environments } = resolved
      vitePlugins.readResolvedConfig(resolved)
      for (const each of [build, environments[environment]!.build]) buildInMemory(each, nested)
    },
    // Vite 8 makes a manifest even where none is wanted.
    generateBundle: {
      order: 'post',
      handler: (_, bundle) => void Reflect.deleteProperty(bundle, MANIFEST),
    },
  }
  // Vite makes pages and stylesheets in `generateBundle`, so its own plugins keep that hook. So do
  // `worker.plugins`, which see no other build, and replace the main plugins of the same name.
  const plugin = nested.plugin((all) =>
    all.flatMap((each, at) => {
      const count = (list: typeof all) => list.filter(({ name }) => name === each.name).length
      if (count(forWorker) > 0) return count(all.slice(at)) > count(forWorker) ? [] : each
      return vitePlugins.includes(each) || each.name === setUp.name ? each : withoutEndHooks(each)
    }),
  )

  const { inlineConfig } = config
  const inline: InlineConfig = {
    ...inlineConfig,
    logLevel: inlineConfig.logLevel === 'silent' ? 'silent' : 'warn',
    plugins: [inlineConfig.plugins, forWorker as Plugin[], setUp, plugin],
  }
  const builder = config.builder && (await vite.createBuilder(inline))
  await (builder ? builder.build(builder.environments[environment]!) : vite.build(inline))
}

/** In a monorepo, the project's Vite need not be the one beside modweave, and plugins cannot move between two. */
function viteOf(root: string): Promise<typeof import('vite')> {
  const [theirs, ours] = [root, slash(import.meta.dirname)].map(
    (from) => findPackage('vite', from)?.folder,
  )
  const entry =
    theirs && theirs !== ours && new Resolver().resolve('vite', resolve(root, 'index.js'))
  return entry ? import(pathToFileURL(entry).href) : import('vite')
}

/** An app's chunk would get helpers that need a document. A library's leaves NODE_ENV open. */
function buildAsLibrary(config: UserConfig, { entry }: NestedJob): void {
  if (config.build?.ssr) return
  const NODE_ENV = JSON.stringify(process.env.NODE_ENV)
  if (!config.build?.lib) config.define = { 'process.env.NODE_ENV': NODE_ENV, ...config.define }
  config.build = { ...config.build, lib: { entry, formats: ['es'], fileName: 'script' } }
}

function buildInMemory(
  build: ResolvedConfig['environments'][string]['build'],
  { job, output }: NestedBuild,
): void {
  const lib = build.lib && { ...build.lib, formats: [job.format] }
  const reports = { manifest: false, ssrManifest: false, license: false }
  Object.assign(build, { ...reports, write: false, watch: null, lib })
  // Vite warns about `sourcemap` here, and sets it from `build.sourcemap`.
  const { sourcemap: _, ...rest } = output as { sourcemap?: unknown }
  build.rollupOptions.output = rest
}
