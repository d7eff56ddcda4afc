import type { Environment } from 'vite'
import type { Options } from '#core'
import {
  applyAliases,
  attemptTask,
  FOLDER_MODULE,
  isScript,
  ModweaveError,
  Pipeline,
  quote,
  readBytes,
  runAsync,
  slash,
  splitQuery,
  standaloneHost,
  syntaxFor,
  type Host,
  type Task,
} from '#core/adapter'
import { conditionsOf } from './sessions.js'

/** It never reaches the browser under this name, so it is not to be pre-bundled. */
const RUNTIME = /^modweave\/runtime$/
/** The files whose `<script>` elements Vite's scan reads. */
const MARKUP = /\.(?:html|vue|svelte|astro|imba)$/
const FRONTMATTER = /^\s*---[^]*?\n---/
/** A script that a framework's plugin has cut out of a file: `Page.astro?script=0&lang.ts`. */
const EXTRACTED_SCRIPT = /\?.*\blang\.([jt]sx?)$/
/** No extension, so that Vite's own plugins in the scan leave these modules alone. */
const SCRIPT = /\.modweave-script-(\d+)$/

const EMPTY = 'export {}'

export interface Scanned {
  code: string
  moduleType: 'js' | 'jsx' | 'ts' | 'tsx'
}

/** What modweave does in the dependency scan, whichever bundler runs that. */
export class Scanner {
  static readonly SPECIFIERS = [SCRIPT, FOLDER_MODULE, RUNTIME]
  static readonly IDS = [MARKUP, SCRIPT, FOLDER_MODULE]
  readonly syntax: RegExp
  readonly #pipeline: Pipeline
  readonly #host: Host
  readonly #scripts: Scanned[] = []

  constructor(given: Options, config: Environment['config']) {
    const options = { ...given, types: false, direct: false, singleFile: false }
    this.syntax = syntaxFor(options)
    this.#pipeline = new Pipeline(options, { root: config.root, isDependencyScan: true })
    this.#host = quietHost(config)
  }

  async resolve(
    specifier: string,
    importer: string | undefined,
  ): Promise<{ id: string; external?: boolean } | undefined> {
    if (!FOLDER_MODULE.test(specifier)) return { id: specifier, external: RUNTIME.test(specifier) }
    const id = await leniently(this.#pipeline.resolve(specifier, importer, this.#host))
    if (id instanceof ModweaveError) return { id: specifier, external: true }
    return id === undefined ? undefined : { id }
  }

  async load(id: string): Promise<Scanned | undefined> {
    if (FOLDER_MODULE.test(id)) {
      const loaded = await leniently(this.#pipeline.load(id, this.#host))
      const code = loaded instanceof ModweaveError ? EMPTY : loaded
      return code === undefined ? undefined : { code, moduleType: 'js' }
    }
    const index = SCRIPT.exec(id)?.[1]
    if (index !== undefined) return this.#scripts[Number(index)]

    const file = slash(id)
    const markup = this.#pipeline.filter.accepts(file) ? markupOf(file) : ''
    if (!this.syntax.test(markup)) return undefined
    const scripts = await leniently(this.#pipeline.rewriteScripts(markup, file, this.#host))
    const specifiers = (scripts instanceof ModweaveError ? [] : scripts)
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
    const language = EXTRACTED_SCRIPT.exec(id)?.[1] as Scanned['moduleType'] | undefined
    if (!language && !isScript(splitQuery(id)[0])) return undefined
    const edited = await leniently(this.#pipeline.rewrite(code, id, this.#host, { language }))
    if (!(edited instanceof ModweaveError)) return edited?.code
    // Another plugin may yet compile away syntax that we cannot read.
    return edited.code === 'SYNTAX_ERROR' && !language ? undefined : EMPTY
  }
}

/** In an Astro file, the frontmatter is not markup, and every script is TypeScript. */
function markupOf(file: string): string {
  const text = readBytes(file).toString()
  if (!file.endsWith('.astro')) return text
  return text.replace(FRONTMATTER, '').replaceAll(/<script(?=[\s>])/g, '<script lang="ts"')
}

/** A file's problem is reported when the file is served. Here it would end the scan for all files. */
const leniently = <Result>(task: Task<Result>) => runAsync(attemptTask(task))

function quietHost(config: Environment['config']): Host {
  return {
    ...standaloneHost(() => {}),
    conditions: conditionsOf(config),
    expandAlias: (specifier) => expandAlias(config, specifier),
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
