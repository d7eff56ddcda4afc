import { UsedFolders } from '../folder/used.js'
import { COPY, INSTANCE_SYNTAX } from '../instance/copy-id.js'
import type { Script } from '../shared/component.js'
import { ModweaveError } from '../shared/errors.js'
import { isFile, readBytes, realPath } from '../shared/files.js'
import { createContext, type Context, type Host, type State } from '../shared/host.js'
import { isScript, type Language } from '../shared/languages.js'
import { isAbsolute, resolve, slash, splitQuery } from '../shared/paths.js'
import type { Edited } from '../shared/source-module.js'
import { FileFilter, type Area } from './filter.js'
import type { Options } from './options.js'
import { rewritesFor, type Rewrite } from './rewrites.js'
import { TypeKeeper } from './type-keeper.js'

/** When a module is edited: before other plugins, once they have compiled it, or after them all. */
export type Pass = 'source' | 'compiled' | 'last'

/** modweave within one build or dev server, whichever bundler runs it. */
export class Weaver {
  readonly root: string
  readonly filter: FileFilter
  readonly #options: Options
  readonly #preservesSymlinks: boolean
  readonly #types: TypeKeeper
  readonly #rewrites: Rewrite[]
  readonly #warned = new Set<string>()
  /** Kept, since a build can have thousands of copies and each `import()` takes a while. */
  #copying: Promise<typeof import('../instance/copy.js')> | undefined
  readonly #states = new Map<object, State>()

  /** @param isDependencyScan Vite's scan must see the original imports, so instances are not rewritten. */
  constructor(
    options: Options,
    bundlerRoot: string,
    isDependencyScan = false,
    preservesSymlinks = false,
  ) {
    const root = resolve(bundlerRoot, options.root ?? '.')
    this.root = preservesSymlinks ? root : realPath(root)
    this.#preservesSymlinks = preservesSymlinks
    this.#options = options
    this.filter = new FileFilter(options, this.root)
    this.#types = new TypeKeeper(options, this.root)
    this.#rewrites = rewritesFor(options).filter((each) => !isDependencyScan || !each.makesCopies)
  }

  /** Where the files that can be changed may lie. */
  get areas(): readonly Area[] {
    const readsAll = this.#rewrites.some(({ readsPackages }) => readsPackages)
    return readsAll ? [{ regExp: /./ }] : this.filter.areas
  }

  /** Forgets the build before, in watch mode. */
  start(): void {
    this.#warned.clear()
    this.#states.clear()
  }

  /** Once every module is loaded; in a dev server, which never gets there, at the start. */
  finish(host: Host): Promise<void> {
    if (!host.isServing) for (const state of this.#states.values()) state.finish?.(host)
    return this.#types.sweep(this.#context(host))
  }

  async resolveFolder(
    specifier: string,
    importer: string | undefined,
    host: Host,
  ): Promise<string | undefined> {
    const { resolveFolderImport } = await import('../folder/imports.js')
    const from = splitQuery(slash(importer ?? ''))[0]
    // An entry and a virtual module have no folder of their own.
    const file = isAbsolute(from) ? from : resolve(this.root, 'index.js')
    const [path, query] = splitQuery(slash(specifier))
    const resolving = resolveFolderImport(path, file, this.#context(host))
    // An error would tell a browser which folders exist.
    const isRequest = host.access?.isRequest(importer)
    const id = await (isRequest ? resolving.catch(() => undefined) : resolving)
    if (id !== undefined && !isRequest) host.access?.addImported(id)
    return id && id + query
  }

  async loadFolder(id: string, host: Host): Promise<string | undefined> {
    const { loadFolderModule } = await import('../folder/imports.js')
    const context = this.#context(host)
    const [path] = splitQuery(slash(id))
    const code = loadFolderModule(path, this.#types.isOn, context)
    if (code !== undefined) await this.#types.add(path, context)
    return code
  }

  /**
   * Makes the imports of a copy stay inside its instance.
   *
   * @param only `require` for a pass before a plugin that turns those calls into imports.
   */
  async redirectCopy(
    code: string,
    id: string,
    host: Host,
    only?: 'require',
  ): Promise<Edited | undefined> {
    const [file] = splitQuery(id)
    if (file.endsWith('.json') || (only && !isScript(file))) return undefined
    const { Copy } = await (this.#copying ??= import('../instance/copy.js'))
    const copy = new Copy(id, this.#context(host))
    if (!copy.instance.isFactory) return copy.redirect(code, only)
    return (await import('../factory/define.js')).defineCopy(copy, code, only === 'require')
  }

  /** For a dev server: a copy of a CommonJS file as an ES module. Nothing for any other copy. */
  async wrapCommonJsCopy(
    code: string,
    id: string,
    host: Host,
    isInNode: boolean,
  ): Promise<Edited | undefined> {
    const [{ Copy }, { asEsModule, isCommonJs }] = await Promise.all([
      import('../instance/copy.js'),
      import('../instance/commonjs.js'),
    ])
    const copy = new Copy(id, this.#context(host))
    return !copy.instance.isFactory && isCommonJs(copy.file)
      ? asEsModule(copy, code, id, isInNode)
      : undefined
  }

  /** Fails where a file has our attributes on disk, and not in the code that we are given. */
  async checkAttributesKept(code: string, id: string): Promise<void> {
    const file = slash(id)
    if (INSTANCE_SYNTAX.test(code) || !isFile(file)) return
    const onDisk = readBytes(file).toString()
    if (!INSTANCE_SYNTAX.test(onDisk) || !this.filter.accepts(file)) return
    const { refuseIfStripped } = await import('../instance/stripped.js')
    refuseIfStripped(file, onDisk)
  }

  /** Edits a script before other plugins do. Without a pass, it makes every edit at once. */
  async rewriteSource(
    code: string,
    id: string,
    host: Host,
    pass?: 'source',
  ): Promise<Edited | undefined> {
    const file = this.#searchedFile(id)
    if (file === undefined || !isScript(file)) return undefined
    // Another plugin may yet compile away syntax that we cannot read.
    return this.rewrite(code, file, host, { id, pass }).catch(unlessSyntaxError)
  }

  /** Edits a module that other plugins have turned into JavaScript. */
  async rewriteCompiled(
    code: string,
    id: string,
    host: Host,
    pass: Pass,
  ): Promise<Edited | undefined> {
    const file = this.#searchedFile(id)
    if (file === undefined) return undefined

    const warnings: ModweaveError[] = []
    const collecting = { ...host, warn: (warning: ModweaveError) => void warnings.push(warning) }
    try {
      return await this.rewrite(code, file, collecting, { id, pass })
    } catch (error) {
      if (!(error instanceof ModweaveError)) throw error
      if (error.code === 'SYNTAX_ERROR' && !isScript(file)) return undefined
      throw (await this.#inSource([error], file, host))[0]
    } finally {
      for (const warning of await this.#inSource(warnings, file, host)) host.warn(warning)
    }
  }

  /** Positions in compiled code mean nothing to the user, so each problem is looked for in the file itself. */
  async #inSource(problems: ModweaveError[], file: string, host: Host): Promise<ModweaveError[]> {
    if (problems.length === 0) return problems
    const found: ModweaveError[] = []
    const probe = new Weaver(
      { ...this.#options, root: this.root, types: false },
      this.root,
      false,
      this.#preservesSymlinks,
    )
    const quiet = {
      ...host,
      warn: (each: ModweaveError) => void found.push(each),
      watchListing() {},
    }
    const text = readBytes(file).toString()
    await (
      isScript(file) ? probe.rewrite(text, file, quiet) : probe.rewriteScripts(text, file, quiet)
    ).catch((error: unknown) => error instanceof ModweaveError && found.push(error))
    return problems.map((problem) => {
      const alike = found.filter(({ code }) => code === problem.code)
      return alike.find(({ reason }) => reason === problem.reason) ?? alike[0] ?? problem
    })
  }

  /** The scripts of a component or a page, each with its edits made. */
  async rewriteScripts(
    markup: string,
    file: string,
    host: Host,
  ): Promise<(Script & { imports: string[] })[]> {
    const [{ scriptsOf }, { shapeOf }] = await Promise.all([
      import('../shared/component.js'),
      import('../shared/exports/read.js'),
    ])
    const scripts = []
    for (const script of scriptsOf(markup)) {
      const { language } = script
      const code = (await this.rewrite(script.code, file, host, { language }))?.code ?? script.code
      const imports = shapeOf(file, code, language).requests.flatMap(({ specifier, typeOnly }) =>
        typeOnly ? [] : specifier,
      )
      scripts.push({ ...script, code, imports })
    }
    return scripts
  }

  async rewrite(
    code: string,
    file: string,
    host: Host,
    { language, id = file, pass }: { language?: Language; id?: string; pass?: Pass } = {},
  ): Promise<Edited | undefined> {
    if (!this.#rewrites.some(({ syntax }) => syntax.test(code))) return undefined
    const context = this.#context(host)
    const needed: Rewrite[] = []
    for (const each of this.#rewritesFor(file)) {
      if (pass && (pass === 'last') !== Boolean(each.runsLast)) continue
      if (pass === 'compiled' && each.runsOnce && isScript(file)) continue
      if (each.syntax.test(code) && (await each.wants?.(code, file, context)) !== false)
        needed.push(each)
    }
    if (needed.length === 0) return undefined

    const { SourceModule } = await import('../shared/source-module.js')
    const module = new SourceModule(file, code, language)
    for (const rewrite of needed) await (await rewrite.load())(module, context, COPY.test(id))
    const used = context.state(UsedFolders)
    for (const each of used) if (used.delete(each)) await this.#types.add(each, context)
    return module.finish()
  }

  /** Whether a module is a script whose globs are ours to expand. */
  searches(id: string): boolean {
    const file = this.#searchedFile(id)
    return file !== undefined && isScript(file) && this.filter.accepts(file)
  }

  /** The file behind a module, unless the module is virtual or the file is filtered out. */
  #searchedFile(id: string): string | undefined {
    const file = [slash(id), splitQuery(slash(id))[0]].find(
      (path) => isAbsolute(path) && isFile(path),
    )
    return file !== undefined && this.#rewritesFor(file).length > 0 ? file : undefined
  }

  #rewritesFor(file: string): Rewrite[] {
    if (this.filter.accepts(file)) return this.#rewrites
    return this.filter.excludes(file)
      ? []
      : this.#rewrites.filter(({ readsPackages }) => readsPackages)
  }

  #context(host: Host): Context {
    const warn = (warning: ModweaveError): void => {
      // A module can pass through twice, and its positions may differ the second time.
      const key = [warning.code, warning.file, warning.value].join('\0')
      if (!this.#warned.has(key)) host.warn(warning)
      this.#warned.add(key)
    }
    return createContext(this.root, { ...host, warn }, this.#states)
  }
}

function unlessSyntaxError(error: unknown): undefined {
  if (error instanceof ModweaveError && error.code === 'SYNTAX_ERROR') return undefined
  throw error
}
