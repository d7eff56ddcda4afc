import type { Environment } from 'vite'
import { ModweaveError, type Options } from '#core'
import {
  applyAliases,
  FOLDER_MODULE,
  quote,
  readBytes,
  slash,
  standaloneHost,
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

export interface Scanned {
  code: string
  moduleType: 'js' | 'jsx' | 'ts' | 'tsx'
}

/** What modweave does in the dependency scan, whichever bundler runs that. */
export class Scanner {
  static readonly SPECIFIERS = [SCRIPT, FOLDER_MODULE, RUNTIME]
  static readonly IDS = [MARKUP, SCRIPT, FOLDER_MODULE]
  readonly syntax: RegExp
  readonly #weaver: Weaver
  readonly #host: Host
  readonly #scripts: Scanned[] = []

  constructor(given: Options, config: Environment['config']) {
    const options = { ...given, types: false, direct: false, singleFile: false }
    this.syntax = syntaxFor(options)
    this.#weaver = new Weaver(options, config.root, true)
    this.#host = quietHost(config)
  }

  async resolve(
    specifier: string,
    importer: string | undefined,
  ): Promise<{ id: string; external?: boolean } | undefined> {
    if (!FOLDER_MODULE.test(specifier)) return { id: specifier, external: RUNTIME.test(specifier) }
    return this.#weaver
      .resolveFolder(specifier, importer, this.#host)
      .then(
        (id) => (id === undefined ? undefined : { id }),
        orNothing({ id: specifier, external: true }),
      )
  }

  async load(id: string): Promise<Scanned | undefined> {
    if (FOLDER_MODULE.test(id)) {
      const code = await this.#weaver.loadFolder(id, this.#host).catch(orNothing('export {}'))
      return code === undefined ? undefined : { code, moduleType: 'js' }
    }
    const index = SCRIPT.exec(id)?.[1]
    if (index !== undefined) return this.#scripts[Number(index)]

    const file = slash(id)
    const markup = this.#weaver.filter.accepts(file) ? readBytes(file).toString() : ''
    if (!this.syntax.test(markup)) return undefined
    const scripts = await this.#weaver.rewriteScripts(markup, file, this.#host).catch(orNothing([]))
    const specifiers = scripts
      .filter(({ attributes }) => !file.endsWith('.html') || attributes.type === 'module')
      .flatMap(({ attributes, code, language, imports }) => {
        if (attributes.src !== undefined) return attributes.src
        const count = this.#scripts.push({ code, moduleType: language as Scanned['moduleType'] })
        // TypeScript would drop an import that only the template uses.
        return [`${id}.modweave-script-${count - 1}`, ...imports]
      })
    const imports = specifiers.map((specifier) => `import ${quote(specifier)}\n`)
    return { code: `${imports.join('')}export default {}`, moduleType: 'js' }
  }

  async transform(code: string, id: string): Promise<string | undefined> {
    return this.#weaver
      .rewriteSource(code, id, this.#host)
      .then((edited) => edited?.code, orNothing('export {}'))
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
