export { assemble, type Assembled, type Assembly } from './assemble.js'
export { checkSize, digest } from './embed/assets.js'
export {
  buildEntry,
  checkEntry,
  type Built,
  type Chunk,
  type Job,
  type NestedBuilder,
} from './embed/built.js'
export { readCss } from './embed/css.js'
export { findMarks } from './embed/find-marks.js'
export { graphFrom, type ModuleGraph, type Waiting } from './lazy/graph.js'
export { LAZY_IMPORT, tagImports } from './lazy/tag-imports.js'
export { wrapLazyModules } from './lazy/wrap.js'
export { BUILT_URL, builtUrl, isLocalUrl, mark, splitUrl } from './marks.js'
export { isAbsentPackage, PACKAGE_SPECIFIER } from './node/absent.js'
export { isEmbeddedCommand } from './node/launcher.js'
export { GENERATED, loadGenerated, resolveGenerated } from './order/generated.js'
export type { OrderPlan } from './order/plan.js'
export { isPlanned, orderModule } from './order/transform.js'
export { refuseToReplaceInputs } from './overwrite.js'
export { notEmbeddable } from './problems.js'
export { addonModule, assetModule, styleStatement, workerModule } from './source/modules.js'
export { loadShim, resolveShim, shimSpecifier } from './source/shims.js'
export { markReferences } from './source/references.js'

/** A page for a bundler that reads pages itself. */
export async function readPage(bytes: Buffer, file: string, isStrict: boolean): Promise<string> {
  return (await import('./page/source.js')).preparePage(bytes, file, isStrict)
}
