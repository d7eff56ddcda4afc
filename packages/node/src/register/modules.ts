import { writeSync } from 'node:fs'
import Module, { createRequire, type LoadFnOutput } from 'node:module'
import { normalize } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { isMainThread } from 'node:worker_threads'
import { ModweaveError } from '#core'
import { ASSET_QUERY, COPY, FACTORY_COPY, FOLDER_MODULE } from '#core/patterns'
import * as core from '#core/synchronous'
import { refuseCopies, unsupported } from '../set-up.js'
import type { CommonJsModule } from './commonjs.js'
import { withSourceMap } from './source-map.js'
import { after, textOf } from './loaded.js'
import { AddedFiles } from './watch.js'

const { quote, runSync } = core

/** The compiler's helpers are modweave's dependency, and not the user's. */
const HELPERS = '@oxc-project/runtime/'

type Next = () => LoadFnOutput | Promise<LoadFnOutput>

const pathOf = (url: string): string => core.slash(fileURLToPath(url))

function urlOf(id: string): string {
  const at = id.search(/\?[^?/]*$/)
  const [file, query] = at === -1 || core.isFile(id) ? [id, ''] : [id.slice(0, at), id.slice(at)]
  return pathToFileURL(file).href + query
}

/** The modules that have our syntax, and those that it names, in one thread of a Node process. */
export class Modules {
  readonly #pipeline = new core.Pipeline({ types: false }, { root: process.cwd() })
  readonly #resolver = new core.Resolver(core.conditionsOfProcess())
  /** The files whose imports we wrote, as paths and not as URLs. */
  readonly #written = new Set<string>()
  readonly #required = new Map<string, CommonJsModule>()
  readonly #withoutSyntax = new Set<string>()
  #addedFiles: AddedFiles | undefined

  /** The URL of a folder's module, or of the runtime for factories. */
  resolve(specifier: string, parentUrl: string): string | undefined {
    const importer = pathOf(parentUrl)
    const path = specifier.startsWith('file:') ? pathOf(specifier) : specifier
    const id = runSync(this.#pipeline.resolve(path, importer, this.#hostFor(importer)))
    return id?.startsWith('\0') ? `modweave:${id.slice(1)}` : id && urlOf(id)
  }

  /** For a specifier of ours that Node would read otherwise, such as `./100%.js`. */
  asUrl(specifier: string, parentUrl: string): string | undefined {
    const isOdd = core.isRelative(specifier)
      ? /[%#\\\t\n]|\?/.test(specifier)
      : specifier.startsWith(HELPERS)
    if (!isOdd || !this.#written.has(pathOf(parentUrl))) return undefined
    if (!core.isRelative(specifier))
      return pathToFileURL(createRequire(import.meta.url).resolve(specifier)).href
    const url = urlOf(core.resolve(core.dirname(pathOf(parentUrl)), specifier))
    return core.isFile(pathOf(url)) ? url : undefined
  }

  /** A folder's module, an asset, JSON without its attribute, or a copy. */
  generate(url: string, next: Next): ReturnType<Next> {
    const asModule = (source: string): LoadFnOutput => ({
      format: 'module',
      source,
      shortCircuit: true,
    })
    if (url.startsWith('modweave:'))
      return asModule(this.#virtual(`\0${url.slice('modweave:'.length)}`)!)

    const file = pathOf(url)
    const id = file + new URL(url).search
    const isCopy = COPY.test(id)
    const virtual = this.#virtual(id)
    if (virtual !== undefined)
      return asModule(
        isCopy && FOLDER_MODULE.test(id) ? this.#edit(virtual, id, file) : this.#watched(virtual),
      )
    if (file.endsWith('.json')) return asModule(jsonModule(file, isCopy))
    if (!isCopy) return next()

    // Node's cache for CommonJS knows no queries, so every copy runs as an ES module.
    const fromDisk = (): LoadFnOutput => asModule(this.#edit(sourceOf(file), id, file, true))
    if (FACTORY_COPY.test(id) || core.isCommonJs(file)) return fromDisk()
    const finish = (loaded: LoadFnOutput): LoadFnOutput =>
      loaded.source && loaded.format?.startsWith('module')
        ? { ...loaded, source: this.#edit(textOf(loaded.source), id, file) }
        : fromDisk()
    return after(next(), finish)
  }

  edit(url: string, code: string, loaded: LoadFnOutput): LoadFnOutput {
    const file = pathOf(url)
    return { ...loaded, source: this.#edit(code, file, file) }
  }

  /** The source for a file that is being required, where it is to be another. */
  editRequired(filename: string, source: string, hooksSeeRequire: boolean): string | undefined {
    const file = core.slash(filename)
    // A tool such as tsx compiles ES modules too, when they are required.
    const hasCompiler = '.ts' in createRequire(filename).extensions
    if (!hasCompiler && !core.isCommonJs(file)) {
      if (!hooksSeeRequire) this.#refuseSyntaxBelow(file)
      return undefined
    }
    refuseCopies(
      new core.SourceModule(file, source),
      'this file runs as CommonJS',
      'Give its package "type": "module", or call load from modweave/node.',
    )
    const edited = runSync(this.#pipeline.rewrite(source, file, this.#hostFor(file)))
    if (this.#addedFiles) createRequire(filename)(this.#addedFiles.signal)
    return edited && withSourceMap([edited], source, file)
  }

  /** A folder's module or an asset, for `require`. Nothing where a real file is meant. */
  required(specifier: string, filename: string): CommonJsModule | undefined {
    const importer = core.slash(filename)
    const resolved = this.#hostFor(importer).resolve(specifier, importer, 'require')
    const id = (resolved as Awaited<typeof resolved>)?.id
    const known = id === undefined ? undefined : this.#required.get(id)
    const code = id === undefined || known ? undefined : this.#virtual(id)
    if (id === undefined || code === undefined) return known

    const path = normalize(core.splitQuery(id)[0])
    const module = Object.assign(new Module(id), { filename: path }) as unknown as CommonJsModule
    this.#required.set(id, module)
    if (this.#addedFiles) createRequire(path)(this.#addedFiles.signal)
    try {
      module._compile(core.toCommonJs(path, code), path)
    } catch (error) {
      this.#required.delete(id)
      throw error
    }
    return module
  }

  #virtual(id: string): string | undefined {
    const file = id.replace(/\?[^?/]*$/, '')
    const host = this.#hostFor(file)
    const asset = core.isFile(file) ? ASSET_QUERY.exec(id)?.[1] : undefined
    if (asset === 'raw') return core.rawModule(file, host)
    if (asset === 'url') return `export default ${quote(pathToFileURL(file).href)}`
    this.#written.add(file)
    return runSync(this.#pipeline.load(id, host))
  }

  #watched(code: string): string {
    const signal = this.#addedFiles?.signal
    return signal ? `${code}\n;import ${quote(pathToFileURL(signal).href)}` : code
  }

  /** @param compiles No compiler has seen the code, and none will. */
  #edit(source: string, id: string, file: string, compiles = false): string {
    const host = this.#hostFor(file)
    const pipeline = this.#pipeline
    const steps: core.Edited[] = []
    const current = (): string => steps.at(-1)?.code ?? source
    const add = (edited: core.Edited | undefined): unknown => edited && steps.push(edited)
    this.#written.add(file)

    const rewritten = core.attempt(() => runSync(pipeline.rewrite(source, id, host)))
    if (rewritten instanceof ModweaveError) {
      // After a compiler, positions mean nothing to the user. The file itself has the same fault.
      runSync(pipeline.rewrite(sourceOf(file), id, host))
      throw rewritten
    }
    add(rewritten)
    if (compiles && !FACTORY_COPY.test(id) && /\.(?:[cm]?ts|[jt]sx)$/.test(file)) {
      const { code, map } = core.compileCopy(file, current(), core.languageOf(file), host)
      add({ code, map: JSON.stringify(map) as unknown as core.Edited['map'] })
    }
    add(runSync(pipeline.transform('final', current(), id, host)))
    if (COPY.test(current())) add(runSync(pipeline.transform('served', current(), id, host)))
    return steps.length > 0 ? this.#watched(withSourceMap(steps, source, file)) : source
  }

  /** Before Node 22.15, no hook sees an ES module that is required, or what it imports. */
  #refuseSyntaxBelow(start: string): void {
    const files = new Set([start])
    for (const file of files) {
      if (this.#withoutSyntax.has(file) || core.isInstalled(file) || !core.isScript(file)) continue
      const module = new core.SourceModule(file, sourceOf(file))
      const sites = core
        .importSitesOf(module.program, module.code)
        .filter(({ kind }) => kind === 'static')
      const isVirtual = ({ specifier = '' }: { specifier: string | undefined }): boolean =>
        FOLDER_MODULE.test(specifier) || ASSET_QUERY.test(specifier)
      if (
        sites.some(isVirtual) ||
        runSync(this.#pipeline.rewrite(module.code, file, this.#hostFor(file)))
      ) {
        throw unsupported(
          `This ES module has modweave's syntax and is reached by require, which no hook sees on Node ${process.versions.node}.`,
          'Load it with import(), or use Node 22.15 or later.',
          { file },
        )
      }
      this.#withoutSyntax.add(file)
      for (const { specifier } of sites) files.add(this.#resolver.resolve(specifier!, file) ?? file)
    }
  }

  #hostFor(file: string): core.Host {
    const common = core.hostWithoutBundler(file, this.#resolver)
    return {
      ...common,
      resolve: (specifier, importer, kind) => {
        const id = runSync(this.#pipeline.resolve(specifier, importer, this.#hostFor(importer)))
        return id === undefined
          ? common.resolve(specifier, importer, kind)
          : { id, external: false }
      },
      whyUnaddressable: ({ specifier }) => core.findReserved(specifier, /\\/),
      warn,
      runsModulesIn: 'node',
      defaultInterop: 'node',
      // As in tsx.
      jsxSettings: (tsconfig) => ({ ...tsconfig, runtime: tsconfig.runtime ?? 'classic' }),
      watchListing: () => {
        if (process.env.WATCH_REPORT_DEPENDENCIES) (this.#addedFiles ??= new AddedFiles()).add(file)
      },
    }
  }
}

/** What the hooks' own thread emits is lost when the program ends soon after. */
function warn(warning: ModweaveError): void {
  if (isMainThread) process.emitWarning(warning)
  else writeSync(2, `${warning.name}: ${warning.message}\n`)
}

const sourceOf = (file: string): string => core.readText(file).text.replace(/^\uFEFF/, '')

/** JSON as bundlers give it, with an export for each key. What is no copy is the object in Node's own cache. */
function jsonModule(file: string, isCopy: boolean): string {
  const text = sourceOf(file)
  const value = core.parseJson(file, text)
  const keys = typeof value === 'object' && !Array.isArray(value) ? Object.keys(value ?? {}) : []
  const path = quote(normalize(file))
  return [
    isCopy
      ? `const data = JSON.parse(${quote(text)})`
      : `const data = process.getBuiltinModule('module').createRequire(${path})(${path})`,
    'export default data',
    ...keys
      .filter((key) => key !== 'default' && !/\p{Surrogate}/u.test(key))
      .map((key, at) => `const v${at} = data[${quote(key)}]; export { v${at} as ${quote(key)} }`),
  ].join('\n')
}
