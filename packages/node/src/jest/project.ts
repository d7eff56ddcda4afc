import { pathToFileURL } from 'node:url'
import { ModweaveError } from '#core'
import { ASSET_QUERY, FOLDER_IMPORT_SYNTAX, FOLDER_MODULE, GLOB_SYNTAX } from '#core/patterns'
import * as core from '#core/synchronous'
import { refuseCopies } from '../set-up.js'
import { barrelStubFor, bypassFor, type BarrelStub } from './barrels.js'
import type { JestOptions } from './options.js'
import { Run, versionOf, type Importer } from './run.js'
import { specifiersIn, specifiersToCompile, takesJust, type Use } from './specifiers.js'
import { Stubs } from './stubs.js'
import type { TransformContext } from './types.js'

const { quote, runSync } = core

const ASSET_SYNTAX = /\?(?:[^'"]*&)?(?:raw|url)\b/

/** What becomes of one file. */
export interface Plan extends Importer {
  /** What the compiler gets. It keeps its specifiers, so that ts-jest finds their types. */
  code: string
  /** By specifier. Nothing for one that stays as it is written. */
  stubs: Map<string, BarrelStub | undefined>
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
  #run: Run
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
      if (project.#run.isStale || project.#stubs.isCleared) project.#refresh()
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
    this.#run = new Run(this.#options, this.#config)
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
    if (core.isScript(file) && this.#run.pipelineFor(plan).filter.accepts(file)) this.#fill(plan)
    this.#last = { source, plan }
    return plan
  }

  /** Edits the compiler's output. No line moves, so its source map and its coverage hold. */
  pointAtStubs(compiled: string, plan: Plan): string {
    const { file, isEsm, stubs, virtual } = plan
    if (virtual.size === 0 && ![...stubs.values()].some(Boolean)) return compiled
    const module = new core.SourceModule(file, compiled, 'jsx')
    const uses = specifiersIn(module)
    const fits = takesJust(module, uses, isEsm)
    for (const { specifier, node, isMock } of uses) {
      const direct = isMock ? undefined : barrelStubFor(specifier, stubs, plan, this.#run)
      const isFitting = direct !== undefined && fits(specifier, direct.names)
      if (direct && !isFitting)
        core.logKept(file, specifier, 'the compiler has changed which names it takes')
      const stub = isFitting
        ? direct.path
        : (virtual.get(specifier) ?? this.#virtual(specifier, plan))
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
    const read = (): Use[] => specifiersToCompile(module, isEsm, this.#run.resolvers[0])
    // For `direct` alone, syntax that only the compiler knows, such as Flow's, leaves a file as it is.
    const found = needsImports
      ? read()
      : this.#options.direct && core.unlessError(core.attempt(read))
    const uses = new Map<string, Use[]>()
    for (const use of found || []) core.memo(uses, use.specifier, () => []).push(use)
    for (const [specifier, all] of uses) {
      const whole = this.#virtual(specifier, plan)
      if (whole) plan.virtual.set(specifier, whole)
      const names = all.every((use) => use.names)
        ? [...new Set(all.flatMap((use) => use.names!))]
        : []
      const path = this.#pastBarrel(specifier, names, { file, isEsm })
      plan.stubs.set(specifier, path ? { path, names } : undefined)
    }
  }

  #replaceGlobs(module: core.SourceModule, isEsm: boolean): void {
    const { file } = module
    const importer = { file, isEsm }
    const hasImports = isEsm || module.program.body.some(core.isImportOrExport)
    for (const { node, onlyKeys } of core.findGlobCalls(module, () => {})) {
      const call = `import.meta.glob(${node.arguments.map((each) => module.textOf(each)).join()})`
      const value = onlyKeys
        ? `Object.fromEntries(Object.keys(${call}).map((key) => [key, 0]))`
        : call
      const stub = this.#stubs.pathFor(`${file} ${value}`, file, isEsm, () => {
        const code = core.attempt(() =>
          this.#run.rewrite(`export default () => ${value}`, importer),
        )
        if (!(code instanceof ModweaveError)) return this.#withAbsoluteImports(code!, importer)
        // The file itself has the same fault, at its real position.
        this.#run.rewrite(core.readText(file).text, importer)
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
  #pastBarrel(specifier: string, names: readonly string[], importer: Importer): string | undefined {
    const { file, isEsm } = importer
    const run = this.#run
    const bypass = bypassFor(specifier, names, importer, run)
    if (!bypass) return undefined
    const { statement, rewritten, paths } = bypass
    const stub = this.#stubs.pathFor(`${core.dirname(file)} ${statement}`, specifier, isEsm, () => {
      const code = this.#run === run ? rewritten : this.#run.rewrite(statement, importer)
      return this.#withAbsoluteImports(code ?? statement, importer)
    })
    // Jest maps our absolute paths too, where a pattern such as `src/(.*)` has no anchor.
    const { expandAlias } = run.hostFor(importer)
    const isMapped = (path: string): boolean => (expandAlias(path, file) ?? path) !== path
    return [stub, ...paths].some(isMapped) && !FOLDER_MODULE.test(specifier) ? undefined : stub
  }

  /** The stub for a folder's module or an asset, if the specifier names one. */
  #virtual(specifier: string, importer: Importer): string | undefined {
    const asset = ASSET_QUERY.exec(specifier)?.[1]
    if (!asset && !FOLDER_MODULE.test(specifier)) return undefined
    const host = this.#run.hostFor(importer)
    const id = asset
      ? this.#run.resolve(specifier, importer)
      : runSync(this.#run.pipelineFor(importer).resolve(specifier, importer.file, host))
    // A mapping of the user's may have put a module in the place of an asset.
    if (id === undefined || (asset && !ASSET_QUERY.test(id))) return undefined

    const [file] = core.splitQuery(id)
    const own = { file: id, isEsm: importer.isEsm }
    return this.#stubs.pathFor(id, asset ? file : core.dirname(id), own.isEsm, () => {
      const run = this.#run
      run.watch([file])
      if (asset === 'raw') return core.rawModule(file, run.hostFor(importer))
      if (asset === 'url') return `export default ${quote(pathToFileURL(file).href)}`
      const code = runSync(run.pipelineFor(own).load(id, run.hostFor(own)))
      return this.#withAbsoluteImports(code ?? `import ${quote(id)}`, own)
    })
  }

  #withAbsoluteImports(code: string, importer: Importer): string {
    const module = new core.SourceModule(importer.file, code, 'js')
    for (const { specifier, node } of specifiersIn(module)) {
      const path = core.isRelative(specifier)
        ? core.resolve(core.dirname(importer.file), specifier)
        : undefined
      const target =
        this.#virtual(specifier, importer) ?? path ?? this.#run.resolve(specifier, importer)
      if (target) module.replace(node, quote(target))
    }
    return module.edits.toString()
  }

  #refresh(): void {
    this.#run = new Run(this.#options, this.#config)
    this.#last = undefined
    this.#stubs.remakeAll()
  }
}
