// The pipeline for a host that cannot wait, with the code of its features imported up front. It is
// not a public interface.
import * as barrel from './barrel/index.js'
import * as direct from './direct/index.js'
import * as factory from './factory/index.js'
import * as folder from './folder/index.js'
import * as instance from './instance/index.js'
import * as exportReader from './syntax/exports/index.js'
import { provideCode } from './weave/code.js'
import * as editing from './weave/editing.js'

provideCode({ editing, exports: exportReader, folder, barrel, direct, instance, factory })

export { rawModule } from './asset/index.js'
export { attempt, placeIn, unlessError } from './base/errors.js'
export {
  standaloneHost,
  type Host,
  type ImportKind,
  type Resolved,
  type Watched,
} from './base/host.js'
export { preloadForPlugAndPlay } from './base/lazy.js'
export { memo } from './base/memo.js'
export { runSync } from './base/task.js'
export { clausesOf, logKept, logOff, requiredNames } from './direct/index.js'
export { isFile, realPath, stat } from './files/disk.js'
export { parseJson } from './files/json.js'
export { isScript, isTypeScript, languageOf } from './files/languages.js'
export {
  dirname,
  isAbsolute,
  isRelative,
  resolve,
  selfAndParents,
  slash,
  splitQuery,
  withoutExtension,
} from './files/paths.js'
export { readText } from './files/text.js'
export { findGlobCalls } from './glob/index.js'
export { afterCompiling, compileCopy, findInstanceImports, isCommonJs } from './instance/index.js'
export { conditionsOfProcess } from './resolve/conditions.js'
export { hostWithoutBundler } from './resolve/host.js'
export { enclosingPackage, findPackage, isInstalled, splitPackageName } from './resolve/packages.js'
export { Resolver } from './resolve/resolver.js'
export { findReserved } from './resolve/specifier.js'
export { isImportOrExport } from './syntax/bindings.js'
export { exportName, quote } from './syntax/codegen.js'
export { unchangedMap, type Edited } from './syntax/edits.js'
export { elisionUnder, namesInMetadata, namesUsedAsValues } from './syntax/elision.js'
export { ExportFollower } from './syntax/exports/follow.js'
export { importedBy } from './syntax/exports/from-syntax.js'
export { importSitesOf } from './syntax/import-sites.js'
export { mockedSpecifierIn } from './syntax/mock-calls.js'
export { walk } from './syntax/parse.js'
export { SourceModule } from './syntax/source-module.js'
export { checkOptions, type Options } from './weave/options.js'
export { Pipeline } from './weave/pipeline.js'
export { toCommonJs } from './weave/to-commonjs.js'
