import type { Environment, Plugin, Rolldown } from 'vite'
import type { Options } from '#core'
import { anyOf, dirname, readBytes } from '#core/adapter'
import { Scanner } from './scanner.js'
import { usesRolldown } from './version.js'

/**
 * Vite finds the packages to pre-bundle in a run of its own, without the user's plugins. That run
 * expands globs itself and gives up at one that it does not know, so ours are expanded first.
 */
export function dependencyScan(options: Options): Plugin {
  return {
    name: 'modweave:dependency-scan',
    apply: 'serve',
    applyToEnvironment({ config }) {
      addToScan(new Scanner(options, config), config)
      return false
    },
  }
}

function addToScan(scanner: Scanner, config: Environment['config']): void {
  if (usesRolldown(config)) {
    const scan = (config.optimizeDeps.rolldownOptions ??= {})
    scan.plugins = [forRolldown(scanner), scan.plugins]
  } else {
    const scan = (config.optimizeDeps.esbuildOptions ??= {})
    scan.plugins = [forEsbuild(scanner), ...(scan.plugins ?? [])]
  }
}

function forRolldown(scanner: Scanner): Rolldown.Plugin {
  return {
    name: 'modweave',
    resolveId: {
      filter: { id: Scanner.SPECIFIERS },
      handler: (id, importer) => scanner.resolve(id, importer),
    },
    load: { filter: { id: Scanner.IDS }, handler: (id) => scanner.load(id) },
    transform: {
      filter: { code: scanner.syntax },
      handler: (code, id) => scanner.transform(code, id),
    },
  }
}

type EsbuildPlugin = NonNullable<
  NonNullable<Environment['config']['optimizeDeps']['esbuildOptions']>['plugins']
>[number]

function forEsbuild(scanner: Scanner): EsbuildPlugin {
  return {
    name: 'modweave',
    setup(build) {
      build.onResolve({ filter: anyOf(Scanner.SPECIFIERS) }, async ({ path, importer }) => {
        const resolved = await scanner.resolve(path, importer)
        return resolved && { path: resolved.id, external: resolved.external }
      })
      build.onLoad({ filter: anyOf(Scanner.IDS) }, async ({ path }) => {
        const loaded = await scanner.load(path)
        return (
          loaded && { contents: loaded.code, loader: loaded.moduleType, resolveDir: dirname(path) }
        )
      })
      build.onLoad({ filter: /\.[cm]?[jt]sx?$/, namespace: 'file' }, async ({ path }) => {
        const code = readBytes(path).toString()
        const contents = scanner.syntax.test(code) ? await scanner.transform(code, path) : undefined
        return contents === undefined ? undefined : { contents, loader: 'default' }
      })
    },
  }
}
