import { pathToFileURL } from 'node:url'
import { ModweaveError } from '#core'
import { ASSET_QUERY, FOLDER_IMPORT_SYNTAX, FOLDER_MODULE, GLOB_SYNTAX } from '#core/patterns'
import * as core from '#core/synchronous'
import { refuseCopies } from '../set-up.js'
import { jestHost, resolversFor, type Resolvers } from './host.js'
import type { JestOptions } from './options.js'
import { specifiersIn, specifiersToCompile, takesJust, type Use } from './specifiers.js'
import { Stubs } from './stubs.js'
import type { TransformContext } from './types.js'

const { quote, runSync } = core

const ASSET_SYNTAX = /\?(?:[^'"]*&)?(?:raw|url)\b/

/** What becomes of one file. */
export interface Plan {
  file: string
  isEsm: boolean
  /** What the compiler gets. It keeps its specifiers, so that ts-jest finds their types. */
  code: string
  /** By specifier: a stub that goes past a barrel, and the names that it has. */
  stubs: Map<string, { path: string; names: string[] }>
  /** By specifier: the stubs of folders and assets. */
  virtual: Map<string, string>
  isStub?: boolean
}

/** One of Jest's projects, for as long as this process lives. */
export class Project {
  static readonly #all = new Map<string, Project>()

  readonly #options: core.Options
  readonly #config: TransformContext['config']
  readonly #stubs: Stubs
  /** When each folder and file that a stub was made from was last changed. */
  readonly #versions = new Map<string, number | undefined>()
  /** What a barrel leads to differs between Jest's modes, and one project may use both. */
  #run: { pipelines: Map<boolean, core.Pipeline>; resolvers: Resolvers; start: number }
  #last: { source: string; plan: Plan } | undefined

  static of(options: JestOptions, { config, configString }: TransformContext): Project {
    const key = JSON.stringify([
      config.rootDir,
      options,
      config.moduleNameMapper,
      config.testEnvironment,
    ])
    return core.memo(Project.#all, key + configString, () => new Project(options, config, key))
  }

  /** In watch mode, Jest may run tests again without asking for their transforms again. */
  static refreshAll(): void {
    for (const project of Project.#all.values()) {
      const isStale = [...project.#versions].some(([path, time]) => versionOf(path) !== time)
      if (isStale || project.#stubs.isCleared) project.#refresh()
    }
  }

  private constructor(options: JestOptions, config: TransformContext['config'], key: string) {
    const { transformer: _, root = '.', ...common } = options
    // With `automock`, every barrel is mocked. A resolver of the user's may lead anywhere.
    const obstacle = config.automock ? 'automock on' : config.resolver && 'a custom resolver'
    if (obstacle && common.direct) core.logOff(`Jest has ${obstacle}`)
    this.#options = {
      ...common,
      ...(obstacle && { direct: false }),
      root: root.replace('<rootDir>', '.'),
      types: false,
    }
    this.#config = config
    this.#stubs = new Stubs(config.cacheDirectory, key)
    this.#run = this.#newRun()
  }

  planFor(
    source: string,
    filename: string,
    { supportsStaticESM: isEsm = false }: TransformContext,
  ): Plan {
    const file = core.slash(filename)
    const last = this.#last
    if (last?.source === source && last.plan.file === file && last.plan.isEsm === isEsm)
      return last.plan
    // A new mock may rule out going past a barrel.
    if (/mock|spyOn/i.test(source) && (versionOf(file) ?? 0) > this.#run.start) this.#refresh()

    const plan: Plan = { file, isEsm, code: source, stubs: new Map(), virtual: new Map() }
    if (file.startsWith(`${this.#stubs.folder}/`)) return { ...plan, isStub: true }
    if (core.isScript(file) && this.#pipelineFor(isEsm).filter.accepts(file)) this.#fill(plan)
    this.#last = { source, plan }
    return plan
  }

  /** Edits the compiler's output. No line moves, so its source map and its coverage hold. */
  pointAtStubs(compiled: string, { file, isEsm, stubs, virtual }: Plan): string {
    if (stubs.size + virtual.size === 0) return compiled
    const module = new core.SourceModule(file, compiled, 'jsx')
    const uses = specifiersIn(module)
    const fits = takesJust(module, uses, isEsm)
    for (const { specifier, node, isMock } of uses) {
      const direct = isMock ? undefined : stubs.get(specifier)
      // A compiler may have applied an alias.
      const stub =
        direct && fits(specifier, direct.names)
          ? direct.path
          : (virtual.get(specifier) ?? this.#virtual(specifier, file, isEsm))
      if (stub) module.replace(node, quote(stub))
    }
    return module.edits.toString()
  }

  #fill(plan: Plan): void {
    const { file, code, isEsm } = plan
    const module = new core.SourceModule(file, code)
    refuseCopies(
      module,
      'Jest keeps one copy of each module',
      'Use jest.isolateModules, with jest.doMock for a stand-in.',
    )

    if (GLOB_SYNTAX.test(code)) this.#replaceGlobs(module, isEsm)
    plan.code = module.finish(false)?.code ?? code

    const needsImports = FOLDER_IMPORT_SYNTAX.test(code) || ASSET_SYNTAX.test(code)
    const read = (): Use[] => specifiersToCompile(module, isEsm)
    // For `direct` alone, syntax that only the compiler knows, such as Flow's, leaves a file as it is.
    const found = needsImports
      ? read()
      : this.#options.direct && core.unlessError(core.attempt(read))
    const uses = new Map<string, Use[]>()
    for (const use of found || []) core.memo(uses, use.specifier, () => []).push(use)
    for (const [specifier, all] of uses) {
      const whole = this.#virtual(specifier, file, isEsm)
      if (whole) plan.virtual.set(specifier, whole)
      if (all.some(({ names }) => !names)) continue
      const names = [...new Set(all.flatMap((use) => use.names!))]
      const path = names.length > 0 && this.#pastBarrel(specifier, names, file, isEsm)
      if (path) plan.stubs.set(specifier, { path, names })
    }
  }

  #replaceGlobs(module: core.SourceModule, isEsm: boolean): void {
    const { file } = module
    const hasImports = isEsm || module.program.body.some(core.isImportOrExport)
    for (const { node, onlyKeys } of core.findGlobCalls(module, () => {})) {
      const call = `import.meta.glob(${node.arguments.map((each) => module.textOf(each)).join()})`
      const value = onlyKeys
        ? `Object.fromEntries(Object.keys(${call}).map((key) => [key, 0]))`
        : call
      const stub = this.#stubs.pathFor(`${file} ${value}`, file, isEsm, () => {
        const code = core.attempt(() => this.#rewrite(`export default () => ${value}`, file, isEsm))
        if (!(code instanceof ModweaveError)) return this.#withAbsoluteImports(code!, file, isEsm)
        // The file itself has the same fault, at its real position.
        this.#rewrite(core.readText(file).text, file, isEsm)
        throw code
      })

      const local = hasImports ? module.newName() : `require(${quote(stub)}).default`
      if (hasImports) module.addImport(`import ${local} from ${quote(stub)}`)
      if (core.isTypeScript(file)) this.#stubs.declare(stub)
      // The call stays, so that it keeps its types.
      if (core.isTypeScript(file))
        module.replaceExpression(node.callee, `${local} as ImportMeta['glob']`)
      else module.replaceExpression(node.callee, local)
    }
  }

  /** The stub that takes some names straight from their own modules. Nothing where the import must stay. */
  #pastBarrel(
    specifier: string,
    names: readonly string[],
    file: string,
    isEsm: boolean,
  ): string | undefined {
    const statement = `export { ${names.map(core.exportName).join(', ')} } from ${quote(specifier)}`
    const rewritten = this.#rewrite(statement, file, isEsm)
    if (!rewritten) return undefined
    const targets = core
      .clausesOf(new core.SourceModule(file, rewritten, 'js'))
      .map(({ source }) => source.value)
    // With one name that stays, the barrel loads all the same.
    if (targets.includes(specifier)) return undefined
    const stub = this.#stubs.pathFor(`${core.dirname(file)} ${statement}`, specifier, isEsm, () =>
      this.#withAbsoluteImports(this.#rewrite(statement, file, isEsm) ?? statement, file, isEsm),
    )
    // Jest maps our absolute paths too, where a pattern such as `src/(.*)` has no anchor.
    const paths = targets.map((path) => core.resolve(core.dirname(file), path))
    const { expandAlias } = this.#hostFor(file, isEsm)
    const isMapped = (path: string): boolean => (expandAlias(path, file) ?? path) !== path
    return [stub, ...paths].some(isMapped) && !FOLDER_MODULE.test(specifier) ? undefined : stub
  }

  /** The stub for a folder's module or an asset, if the specifier names one. */
  #virtual(specifier: string, importer: string, isEsm: boolean): string | undefined {
    const asset = ASSET_QUERY.exec(specifier)?.[1]
    if (!asset && !FOLDER_MODULE.test(specifier)) return undefined
    const host = this.#hostFor(importer, isEsm)
    const id = asset
      ? this.#resolve(specifier, importer, isEsm)
      : runSync(this.#pipelineFor(isEsm).resolve(specifier, importer, host))
    // A mapping of the user's may have put a module in the place of an asset.
    if (id === undefined || (asset && !ASSET_QUERY.test(id))) return undefined

    const [file] = core.splitQuery(id)
    return this.#stubs.pathFor(id, asset ? file : core.dirname(id), isEsm, () => {
      this.#watch([file])
      if (asset === 'raw') return core.rawModule(file, host)
      if (asset === 'url') return `export default ${quote(pathToFileURL(file).href)}`
      const code = runSync(this.#pipelineFor(isEsm).load(id, this.#hostFor(id, isEsm)))
      return this.#withAbsoluteImports(code ?? `import ${quote(id)}`, id, isEsm)
    })
  }

  #withAbsoluteImports(code: string, importer: string, isEsm: boolean): string {
    const module = new core.SourceModule(importer, code, 'js')
    for (const { specifier, node } of specifiersIn(module)) {
      const path = core.isRelative(specifier)
        ? core.resolve(core.dirname(importer), specifier)
        : undefined
      const target =
        this.#virtual(specifier, importer, isEsm) ??
        path ??
        this.#resolve(specifier, importer, isEsm)
      if (target) module.replace(node, quote(target))
    }
    return module.edits.toString()
  }

  #rewrite(code: string, file: string, isEsm: boolean): string | undefined {
    return runSync(this.#pipelineFor(isEsm).rewrite(code, file, this.#hostFor(file, isEsm)))?.code
  }

  #resolve(specifier: string, importer: string, isEsm: boolean): string | undefined {
    const resolved = this.#hostFor(importer, isEsm).resolve(specifier, importer)
    return (resolved as Awaited<typeof resolved>)?.id
  }

  #hostFor(file: string, isEsm: boolean): core.Host {
    return {
      ...jestHost(file, this.#config, this.#run.resolvers, isEsm),
      watchListing: ({ folders, files = [] }) => this.#watch([...folders, ...files]),
    }
  }

  #watch(paths: readonly string[]): void {
    for (const path of paths)
      if (!this.#versions.has(path)) this.#versions.set(path, versionOf(path))
  }

  #pipelineFor(isEsm: boolean): core.Pipeline {
    const make = (): core.Pipeline =>
      new core.Pipeline(this.#options, { root: this.#config.rootDir })
    return core.memo(this.#run.pipelines, isEsm, make)
  }

  #newRun() {
    const pipelines = new Map<boolean, core.Pipeline>()
    return { pipelines, resolvers: resolversFor(this.#config), start: Date.now() }
  }

  #refresh(): void {
    this.#run = this.#newRun()
    this.#last = undefined
    this.#versions.clear()
    this.#stubs.remakeAll()
  }
}

const versionOf = (path: string): number | undefined => core.stat(path)?.mtimeMs
