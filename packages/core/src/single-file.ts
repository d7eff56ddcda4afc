// What modweave's own adapters need for single files. It is not a public interface.
export { embedHooks } from './hooks/embed.js'
export { lazyHooks } from './hooks/lazy.js'
export type { NestedBuild, NestedJob } from './hooks/nested-builds.js'
export { SingleFileHooks } from './hooks/single-file.js'
export {
  addonModule,
  assemble,
  assetModule,
  readPage,
  BUILT_URL,
  builtUrl,
  checkEntry,
  checkSize,
  digest,
  graphFrom,
  refuseToReplaceInputs,
  splitUrl,
  GENERATED,
  isAbsentPackage,
  isPlanned,
  PACKAGE_SPECIFIER,
  loadGenerated,
  orderModule,
  resolveGenerated,
  type OrderPlan,
  type Waiting,
  styleStatement,
  workerModule,
  type Built,
  type Job,
  type ModuleGraph,
} from './single-file/index.js'
export type { SingleFileOptions } from './single-file/api.js'
export { ASSET_EXTENSIONS, IMPORT_META, STYLESHEET } from './single-file/syntax.js'
export { singleFileOptionsOf } from './weave/options.js'
