import type { Environment, Plugin, Rolldown } from 'vite'
import { ModweaveError, type Options } from '#core'
import {
  applyAliases,
  FOLDER_MODULE,
  standaloneHost,
  quote,
  readBytes,
  slash,
  syntaxFor,
  Weaver,
  type Host,
} from '#core/adapter'
import { conditionsOf } from './sessions.js'

/** It never reaches the browser under this name, so it is not to be pre-bundled. */
const RUNTIME = /^modweave\/runtime$/
const MARKUP = /\.(?:html|vue|svelte)$/
/** No extension, so that Vite's own plugins in the scan leave these modules alone. */
const SCRIPT = /\.modweave-script-(\d+)$/

/**
 * Vite finds the packages to pre-bundle in a run of its own, without the user's plugins. That run
 * expands globs itself and gives up at one that it does not know, so ours are expanded first.
 */
export function dependencyScan(options: Options): Plugin {
  return {
    name: 'modweave:dependency-scan',
    apply: 'serve',
    applyToEnvironment({ config }) {
      const scan = (config.optimizeDeps.rolldownOptions ??= {})
      scan.plugins = [scanPlugin(options, config), scan.plugins]
      return false
    },
  }
}

function scanPlugin(options: Options, config: Environment['config']): Rolldown.Plugin {
  const weaver = new Weaver(
    { ...options, types: false, direct: false, singleFile: false },
    config.root,
    true,
  )
  const syntax = syntaxFor(options)
  const host = quietHost(config)
  const scripts: Rolldown.SourceDescription[] = []

  return {
    name: 'modweave',
    resolveId: {
      filter: { id: [SCRIPT, FOLDER_MODULE, RUNTIME] },
      handler: (id, importer) =>
        RUNTIME.test(id)
          ? { id, external: true }
          : SCRIPT.test(id)
            ? id
            : weaver.resolveFolder(id, importer, host).catch(orNothing({ id, external: true })),
    },
    load: {
      filter: { id: [MARKUP, SCRIPT, FOLDER_MODULE] },
      async handler(id) {
        if (FOLDER_MODULE.test(id)) return weaver.loadFolder(id, host).catch(orNothing('export {}'))
        const index = SCRIPT.exec(id)?.[1]
        if (index !== undefined) return scripts[Number(index)]

        const file = slash(id)
        const markup = weaver.filter.accepts(file) ? readBytes(file).toString() : ''
        if (!syntax.test(markup)) return undefined
        const found = await weaver.rewriteScripts(markup, file, host).catch(orNothing([]))
        const specifiers = found
          .filter(({ attributes }) => !file.endsWith('.html') || attributes.type === 'module')
          .map(({ attributes, code, language }) => {
            if (attributes.src !== undefined) return attributes.src
            return `${id}.modweave-script-${scripts.push({ code, moduleType: language }) - 1}`
          })
        const imports = specifiers.map((specifier) => `import ${quote(specifier)}\n`)
        return { code: `${imports.join('')}export default {}`, moduleType: 'js' }
      },
    },
    transform: {
      filter: { code: syntax },
      handler: (code, id) =>
        weaver.rewriteSource(code, id, host).catch(orNothing({ code: 'export {}', map: null })),
    },
  }
}

/** A file's problem is reported when the file is served. Here it would end the scan for all files. */
function orNothing<T>(nothing: T): (error: unknown) => T {
  return (error) => {
    if (error instanceof ModweaveError) return nothing
    throw error
  }
}

function quietHost(config: Environment['config']): Host {
  return {
    ...standaloneHost(() => {}),
    conditions: conditionsOf(config),
    expandAlias: (specifier) => Promise.resolve(expandAlias(config, specifier)),
  }
}

function expandAlias({ resolve }: Environment['config'], specifier: string): string | undefined {
  for (const { find, replacement } of resolve.alias) {
    if (find instanceof RegExp && find.test(specifier)) return specifier.replace(find, replacement)
    const expanded = typeof find === 'string' && applyAliases({ [find]: replacement }, specifier)
    if (expanded) return expanded
  }
  return undefined
}
