import { UsedFolders } from '../folder/used.js'
import { COPY, INSTANCE_SYNTAX } from '../instance/copy-id.js'
import type { Script } from '../shared/component.js'
import { ModweaveError } from '../shared/errors.js'
import { isFile, readBytes, realPath } from '../shared/files.js'
import { createContext, type Context, type Host, type State } from '../shared/host.js'
import { isComponent, isScript, type Language } from '../shared/languages.js'
import { isAbsolute, resolve, slash, splitQuery } from '../shared/paths.js'
import type { Edited } from '../shared/source-module.js'
import { FileFilter, type Area } from './filter.js'
import type { Options } from './options.js'
import { rewritesFor, type Rewrite } from './rewrites.js'
import { TypeKeeper } from './type-keeper.js'

/** modweave within one build or dev server, whichever bundler runs it. */
export class Weaver {
  readonly root: string
  readonly filter: FileFilter
  readonly #types: TypeKeeper
  readonly #rewrites: Rewrite[]
  readonly #warned = new Set<string>()
  /** Kept, since a build can have thousands of copies and each `import()` takes a while. */
  #copying: Promise<typeof import('../instance/copy.js')> | undefined
  readonly #states = new Map<object, State>()

  /** @param onlyScans It looks for the packages in use, and copies would only hide them. */
  constructor(options: Options, bundlerRoot: string, onlyScans = false) {
    this.root = realPath(resolve(bundlerRoot, options.root ?? '.'))
    this.filter = new FileFilter(options, this.root)
    this.#types = new TypeKeeper(options, this.root)
    this.#rewrites = rewritesFor(options).filter((each) => !onlyScans || !each.makesCopies)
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
    const id = await resolveFolderImport(path, file, this.#context(host))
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

  /** Edits a module before other plugins do, while positions are still the ones in the file. */
  async rewriteSource(code: string, id: string, host: Host): Promise<Edited | undefined> {
    const file = this.#searchedFile(id)
    if (file === undefined) return undefined
    if (isScript(file)) {
      // Another plugin may yet compile away syntax that we cannot read.
      return this.rewrite(code, file, host, { id }).catch(unlessSyntaxError)
    }
    // A component is edited once it is compiled, since its compiler compares what it is given
    // with the file on disk. This run only reports problems, at their true positions.
    if (isComponent(file) && !id.includes('?'))
      await this.rewriteScripts(code, file, host).catch(unlessSyntaxError)
    return undefined
  }

  /** Edits a module that other plugins have turned into JavaScript. */
  async rewriteCompiled(code: string, id: string, host: Host): Promise<Edited | undefined> {
    const file = this.#searchedFile(id)
    if (file === undefined) return undefined
    const edited = this.rewrite(code, file, host, { id, isSecond: isScript(file) })
    return isScript(file) ? edited : edited.catch(unlessSyntaxError)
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
    {
      language,
      id = file,
      isSecond,
    }: { language?: Language; id?: string; isSecond?: boolean } = {},
  ): Promise<Edited | undefined> {
    if (!this.#rewrites.some(({ syntax }) => syntax.test(code))) return undefined
    const context = this.#context(host)
    const needed: Rewrite[] = []
    for (const each of this.#rewritesFor(file)) {
      if (isSecond && each.runsOnce) continue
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
