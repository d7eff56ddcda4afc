// What modweave's own adapters need for single files. It is not a public interface.
export { embedHooks } from './plugin/embed-hooks.js'
export { lazyHooks } from './plugin/lazy-hooks.js'
export { pageOf } from './plugin/options.js'
export { SingleFileHooks, type NestedJob } from './plugin/single-file-hooks.js'
export { assemble } from './single-file/assemble.js'
export { graphFrom, type ModuleGraph } from './single-file/lazy/graph.js'
export { checkSize, digest } from './single-file/link/assets.js'
export type { Built, Job } from './single-file/link/built.js'
export { BUILT_URL, builtUrl, splitUrl } from './single-file/marks.js'
export { refuseToReplaceInputs } from './single-file/overwrite.js'
export { isNativeAddon, nativeAddon } from './single-file/problems.js'
export {
  assetModule,
  STAND_IN,
  standInModule,
  styleStatement,
  workerModule,
} from './single-file/source/modules.js'
export { ASSET_EXTENSIONS, NATIVE_ADDON, STYLESHEET } from './single-file/syntax.js'

export async function readPage(bytes: Buffer, file: string): Promise<string> {
  const { decodePage, tidyPage } = await import('./single-file/page/document.js')
  return tidyPage(decodePage(bytes, file))
}
