import { anyOf, VIRTUAL_ID } from '../base/patterns.js'
import { wait, type Task } from '../base/task.js'
import { EXPORTS_IMPORT_SYNTAX, NAMED_IMPORT_SYNTAX } from '../direct/syntax.js'
import { FACTORY_SYNTAX, RUNTIME_ID, RUNTIME_SPECIFIER } from '../factory/syntax.js'
import { isFolder } from '../files/disk.js'
import { languageOf } from '../files/languages.js'
import { resolve, slash } from '../files/paths.js'
import { tryReadText } from '../files/text.js'
import { FOLDER_MODULE, TYPES_FOLDER } from '../folder/syntax.js'
import { DYNAMIC_IMPORT_SYNTAX, GLOB_SYNTAX } from '../glob/syntax.js'
import { COPY, FACTORY_COPY_ID, INSTANCE_COPY_ID, INSTANCE_SYNTAX } from '../instance/syntax.js'
import { tsconfigFolderOf } from '../resolve/tsconfig.js'
import type { SingleFileOptions } from '../single-file/api.js'
import {
  HOOK_SYNTAX,
  MAIN_SYNTAX,
  REFERENCE_SYNTAX,
  REQUIRE_METHOD,
  REQUIRE_SYNTAX,
  SHIM,
  URL_SYNTAX,
} from '../single-file/syntax.js'
import { syntaxOf, type Capability, type Rewrite, type VirtualModules } from './capability.js'
import { codeIfLoaded, codeOf } from './code.js'
import { directOptionsOf, singleFileOptionsOf, type Options } from './options.js'

/** The features that these options turn on, in the order in which they edit a file. */
export function capabilitiesFor(options: Options): Capability[] {
  const { barrels, singleFile, dynamicImports = singleFile } = options
  return [
    ...(barrels ? [barrelsIn(barrels === true ? ['.'] : barrels)] : []),
    folders,
    globs,
    instances,
    factories,
    directImports(directOptionsOf(options)?.trust),
    // What is not bundled cannot be inside a single file.
    ...(dynamicImports ? [variableImports] : []),
    ...(singleFile ? references(singleFileOptionsOf(options)) : []),
  ]
}

/** Matches every file that a rewrite could change. */
export function syntaxFor(
  options: Options,
  wants: (rewrite: Rewrite) => boolean = () => true,
): RegExp {
  const rewrites = capabilitiesFor(options).flatMap(({ rewrite }) => rewrite ?? [])
  return anyOf(rewrites.filter(wants).map(({ syntax }) => syntax))
}

const barrelsIn = (named: readonly string[]): Capability => ({
  *start(context) {
    const searched = named.map((folder) => resolve(context.root, folder))
    if (searched.length > 0) (yield* codeOf('barrel')).keepBarrelsCurrent(searched, context)
  },
})

const folders: Capability = {
  virtualModules: {
    specifier: FOLDER_MODULE,
    id: FOLDER_MODULE,
    *resolve(...args) {
      return yield* (yield* codeOf('folder')).resolveFolderId(...args)
    },
    *load(...args) {
      return (yield* codeOf('folder')).loadFolderModule(...args)
    },
  },
  *finish(context) {
    const { host, root, writesTypes } = context
    const isDevelopment = host.isServing && !host.mocksModules
    if (writesTypes && (isDevelopment || hasDeclarations(root)))
      context.state((yield* codeOf('folder')).TypeKeeper).sweep(context)
  },
}

/** Whether an earlier run wrote declarations. It reads no tsconfig, since every build asks. */
function hasDeclarations(root: string): boolean {
  return [root, tsconfigFolderOf(root) ?? root].some((each) =>
    isFolder(resolve(each, TYPES_FOLDER)),
  )
}

const globs: Capability = {
  rewrite: {
    syntax: GLOB_SYNTAX,
    runsLast: true,
    *apply(module, context) {
      yield* (yield* codeOf('editing')).expandGlobs(module, context)
    },
  },
}

const variableImports: Capability = {
  rewrite: {
    syntax: DYNAMIC_IMPORT_SYNTAX,
    *apply(module, context) {
      yield* (yield* codeOf('editing')).expandDynamicImports(module, context)
    },
  },
}

const instances: Capability = {
  rewrite: {
    syntax: INSTANCE_SYNTAX,
    makesCopies: true,
    *apply(module, context) {
      yield* (yield* codeOf('instance')).declareInstances(module, context)
    },
  },
  transforms: [
    {
      stage: 'loaded',
      filter: {
        id: { include: /\.(?:[cm]?[jt]sx?|vue|svelte)$/, exclude: anyOf([VIRTUAL_ID, /\?/]) },
        // An import that has lost its attributes is still an import.
        code: /import|from|require/,
      },
      *apply(code, id, { filter }) {
        const file = slash(id)
        const isSuspect = filter.accepts(file) && !INSTANCE_SYNTAX.test(code)
        const onDisk = (isSuspect && tryReadText(file)?.text) || ''
        if (INSTANCE_SYNTAX.test(onDisk)) (yield* codeOf('instance')).refuseIfStripped(file, onDisk)
        return undefined
      },
    },
    {
      stage: 'before-commonjs',
      filter: { id: INSTANCE_COPY_ID, code: /require|exports/ },
      *apply(code, id, context) {
        return yield* (yield* codeOf('instance')).redirectCopy(code, id, context, 'require')
      },
    },
    {
      stage: 'final',
      filter: { id: INSTANCE_COPY_ID },
      recall: (...args) => codeIfLoaded('instance')?.recallCopy(...args),
      *apply(code, id, context) {
        return yield* (yield* codeOf('instance')).redirectCopy(code, id, context)
      },
    },
    {
      stage: 'served',
      filter: {
        id: { include: /./, exclude: anyOf([VIRTUAL_ID, /\.html$/]) },
        code: INSTANCE_COPY_ID.include,
      },
      *apply(code, id, context) {
        return (yield* codeOf('instance')).importServedCommonJs(code, id, context)
      },
    },
  ],
  *finish(context) {
    if (codeIfLoaded('instance') && !context.host.isServing)
      context.state((yield* codeOf('instance')).Registry).warnOfUnusedSettings(context.host)
  },
}

const factories: Capability = {
  rewrite: {
    syntax: FACTORY_SYNTAX,
    needsWholeTree: true,
    makesCopies: true,
    *apply(module, context) {
      // Its registry of copies reports at the end of the build.
      yield* codeOf('instance')
      yield* (yield* codeOf('factory')).declareFactories(module, context)
    },
  },
  virtualModules: {
    specifier: RUNTIME_SPECIFIER,
    id: new RegExp(`${VIRTUAL_ID.source}${RUNTIME_ID}$`),
    isHidden: true,
    resolve: () => wait(`\0${RUNTIME_ID}`),
    *load() {
      return (yield* codeOf('factory')).runtimeModule()
    },
  },
  transforms: [
    {
      stage: 'before-commonjs',
      filter: { id: FACTORY_COPY_ID, code: /require|exports/ },
      *apply(code, id, context) {
        return yield* (yield* codeOf('factory')).defineCopy(code, id, context, true)
      },
    },
    {
      stage: 'final',
      filter: { id: FACTORY_COPY_ID },
      *apply(code, id, context) {
        return yield* (yield* codeOf('factory')).defineCopy(code, id, context, false)
      },
    },
  ],
}

/** @param trusted Nothing where only `$exports` is gone past. */
const directImports = (trusted: readonly string[] | undefined): Capability => ({
  rewrite: {
    syntax: trusted ? NAMED_IMPORT_SYNTAX : EXPORTS_IMPORT_SYNTAX,
    runsOnce: true,
    // Plugins for macros and styles know an import by the package that it names.
    runsLast: trusted !== undefined,
    *wants(code, file, context) {
      return (
        !trusted || (yield* (yield* codeOf('direct')).importsBarrel(code, file, context, trusted))
      )
    },
    *apply(module, context, id) {
      // An instance may share or replace the very barrel that would be skipped.
      yield* (yield* codeOf('direct')).importDirectly(
        module,
        context,
        COPY.test(id) ? undefined : trusted,
      )
    },
  },
})

function references(options: SingleFileOptions): Capability[] {
  const names = [options.embed ?? []]
    .flat()
    .flatMap((each) => /^(?:node_modules\/)?([\w@/.-]+)$/.exec(each)?.[1] ?? [])
  const imports = names.map((name) => `['"]${name.replaceAll('.', '\\.')}(?:/[^'"\\n]*)?['"]`)
  const commands = names.length > 0 ? ['^#!'] : []
  const sources = [REFERENCE_SYNTAX, REQUIRE_SYNTAX, MAIN_SYNTAX, HOOK_SYNTAX].map(
    ({ source }) => source,
  )
  const rewrite: Rewrite = {
    syntax: new RegExp([...sources, ...imports, ...commands].join('|')),
    readsPackages: true,
    browserSyntax: URL_SYNTAX,
    *wants(code, file, { host, root }) {
      const { hasInCode } = yield* codeOf('editing')
      return (
        (yield* codeOf('singleFile')).isEmbeddedCommand({ code, file }, options, root) ||
        hasInCode(code, syntaxOf(rewrite, host), languageOf(file), REQUIRE_METHOD)
      )
    },
    *apply(module, context) {
      yield* (yield* codeOf('singleFile')).markReferences(module, context, options)
    },
  }
  const virtualModules: VirtualModules = {
    specifier: SHIM,
    id: SHIM,
    *resolve(specifier, importer) {
      return (yield* codeOf('singleFile')).resolveShim(specifier, importer)
    },
    *load(id, context) {
      return (yield* codeOf('singleFile')).loadShim(id, context)
    },
  }
  // The output is read too, whether or not any source is.
  function* start(): Task<void> {
    yield* codeOf('singleFile')
  }
  return [{ start, rewrite, virtualModules }]
}
