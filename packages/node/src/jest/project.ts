import { pathToFileURL } from 'node:url'
import { ModweaveError } from '#core'
import { ASSET_QUERY, FOLDER_IMPORT_SYNTAX, FOLDER_MODULE, GLOB_SYNTAX } from '#core/patterns'
import * as core from '#core/synchronous'
import { refuseCopies } from '../set-up.js'
import { jestHost, resolversFor, type Resolvers } from './host.js'
import type { JestOptions } from './options.js'
import { specifiersIn, type Use } from './specifiers.js'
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
  /** By specifier: the stub for an import, and the one for a mock. */
  stubs: Map<string, [imported: string, mocked: string | undefined]>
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
  #run: { pipeline: core.Pipeline; resolvers: Resolvers; start: number }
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

    const plan: Plan = { file, isEsm, code: source, stubs: new Map() }
    if (file.startsWith(`${this.#stubs.folder}/`)) return { ...plan, isStub: true }
    if (core.isScript(file) && this.#run.pipeline.filter.accepts(file)) this.#fill(plan)
    this.#last = { source, plan }
    return plan
  }

  /** Edits the compiler's output. No line moves, so its source map and its coverage hold. */
  pointAtStubs(compiled: string, { file, isEsm, stubs }: Plan): string {
    if (stubs.size === 0) return compiled
    const module = new core.SourceModule(file, compiled, 'jsx')
    for (const { specifier, node, isMock } of specifiersIn(module)) {
      // A compiler may have applied an alias.
      const stub = stubs.get(specifier)?.[Number(isMock)] ?? this.#virtual(specifier, file, isEsm)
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
    // For `direct` alone, syntax that only the compiler knows, such as Flow's, leaves a file as it is.
    const found = needsImports
      ? specifiersIn(module)
      : this.#options.direct && core.unlessError(core.attempt(() => specifiersIn(module)))
    const uses = new Map<string, Use[]>()
    for (const use of found || []) core.memo(uses, use.specifier, () => []).push(use)
    for (const [specifier, all] of uses) {
      const whole = this.#virtual(specifier, file, isEsm)
      const stub = this.#pastBarrel(specifier, all, file, isEsm) ?? whole
      if (stub) plan.stubs.set(specifier, [stub, whole])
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
    uses: readonly Use[],
    file: string,
    isEsm: boolean,
  ): string | undefined {
    if (uses.some(({ names }) => !names)) return undefined
    const names = [...new Set(uses.flatMap((use) => use.names!))]
    const statement = `export { ${names.map(core.exportName).join(', ')} } from ${quote(specifier)}`
    const rewritten = names.length > 0 && this.#rewrite(statement, file, isEsm)
    if (!rewritten) return undefined
    const stub = this.#stubs.pathFor(`${core.dirname(file)} ${statement}`, specifier, isEsm, () =>
      this.#withAbsoluteImports(this.#rewrite(statement, file, isEsm) ?? statement, file, isEsm),
    )
    // Jest maps our absolute paths too, where a pattern such as `src/(.*)` has no anchor.
    const paths = Array.from(rewritten.matchAll(/ from "(\..*?)";/g), ([, path]) =>
      core.resolve(core.dirname(file), path!),
    )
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
      : runSync(this.#run.pipeline.resolve(specifier, importer, host))
    // A mapping of the user's may have put a module in the place of an asset.
    if (id === undefined || (asset && !ASSET_QUERY.test(id))) return undefined

    const [file] = core.splitQuery(id)
    return this.#stubs.pathFor(id, asset ? file : core.dirname(id), isEsm, () => {
      this.#watch([file])
      if (asset === 'raw') return core.rawModule(file, host)
      if (asset === 'url') return `export default ${quote(pathToFileURL(file).href)}`
      const code = runSync(this.#run.pipeline.load(id, this.#hostFor(id, isEsm)))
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
    return runSync(this.#run.pipeline.rewrite(code, file, this.#hostFor(file, isEsm)))?.code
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

  #newRun() {
    const pipeline = new core.Pipeline(this.#options, { root: this.#config.rootDir })
    return { pipeline, resolvers: resolversFor(this.#config), start: Date.now() }
  }

  #refresh(): void {
    this.#run = this.#newRun()
    this.#last = undefined
    this.#versions.clear()
    this.#stubs.remakeAll()
  }
}

const versionOf = (path: string): number | undefined => core.stat(path)?.mtimeMs
